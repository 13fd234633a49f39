package syntax

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/codacheck/coda/internal/lang/source"
)

// A file of clauses may use Prolog's spellings. One that is named as Prolog is also
// scanned as SWI-Prolog would scan it, and package resolve holds it to Prolog's meaning.

// IsProlog reports whether a file's name says that it is Prolog.
func IsProlog(path string) bool {
	return slices.Contains([]string{".pl", ".pro", ".prolog"}, strings.ToLower(filepath.Ext(path)))
}

// divisor matches what follows `//` in arithmetic, and hardly ever starts a comment.
var divisor = regexp.MustCompile(`^//[-(\s]*(\d+\s*:|(\d+|[\p{Lu}_][\pL\pN_]*)[ \t]*([-+*/,.)=<>!\\%\n]|(mod|is|in)\b))`)

// divides reports whether the `//` that starts rest is the operator.
func (s *scanner) divides(rest string) bool {
	return s.slashes || s.bare && s.endsTerm && (s.prolog || divisor.MatchString(rest[:min(len(rest), 1<<10)]))
}

// follow notes whether the token just scanned, which came after another, ends a term.
func (s *scanner) follow(before Token, beforeText string) {
	operator := before.Op() != 0 || before == name && beforeText == "is"
	s.endsTerm = s.tok == variable || s.tok == integer || s.tok == name && operator || s.tok == rparen && s.ofAtoms&1 == 0
	switch {
	case s.tok == lparen && (before == name || before == quoted) && !operator:
		s.ofAtoms = s.ofAtoms<<1 | 1
	case s.tok == lparen:
		s.ofAtoms <<= 1
	case s.tok == rparen:
		s.ofAtoms >>= 1
	}
}

var numericEscape = regexp.MustCompile(`^(?:x([[:xdigit:]]+)\\?|([0-7]+)\\?|u([[:xdigit:]]{4})|U([[:xdigit:]]{8}))`)

// prologEscape reads what follows a backslash in quotes. A size of 0 means that Prolog has no such escape.
func prologEscape(rest string) (text string, size int) {
	if m := numericEscape.FindStringSubmatch(rest); m != nil {
		base := 16
		if m[2] != "" {
			base = 8
		}
		if code, err := strconv.ParseInt(strings.Join(m[1:], ""), base, 32); err == nil && utf8.ValidRune(rune(code)) {
			return string(rune(code)), len(m[0])
		}
		return "", 0
	}
	const letters, meanings = "abefnrstv\\'\"`", "\a\b\x1b\f\n\r \t\v\\'\"`"
	switch {
	case rest == "":
	case rest[0] == 'c' || rest[0] == '\n':
		blank := " \t"
		if rest[0] == 'c' {
			blank += "\n"
		}
		return "", len(rest) - len(strings.TrimLeft(rest[1:], blank))
	case strings.IndexByte(letters, rest[0]) >= 0:
		return meanings[strings.IndexByte(letters, rest[0]):][:1], 1
	}
	return "", 0
}

// prologQuote scans an atom or a string. Only the straight quote that opens it can close it.
func (s *scanner) prologQuote(rest string) int {
	var text strings.Builder
	mark, i, fault := rest[0], 1, ""
	for i < len(rest) && rest[i] != '\n' {
		c := rest[i]
		switch i++; {
		case c == '\\':
			escaped, size := prologEscape(rest[i:])
			if size == 0 && fault == "" {
				fault = fmt.Sprintf("Prolog has no escape `\\%.1s`: for a backslash, write two", rest[i:])
			}
			text.WriteString(escaped)
			i += size
		case c != mark:
			r, size := utf8.DecodeRuneInString(rest[i-1:])
			text.WriteRune(source.PlainRune(r)) // as in the model, which could not name the symbol otherwise
			i += size - 1
		case i < len(rest) && rest[i] == mark:
			text.WriteByte(c)
			i++
		case fault != "":
			s.tok, s.text = illegal, fault
			return i
		default:
			s.tok, s.text = quoted, norm.NFC.String(text.String())
			return i
		}
	}
	s.tok, s.text = illegal, unclosed(rune(mark))
	return i
}

// atEndOfFile reports whether the clause `end_of_file.` stands here, after which Prolog reads no more.
func (p *parser) atEndOfFile() bool { return p.prolog && p.is("end_of_file") && p.peek() == dot }

// foreignOperator matches the operators of Prolog that have no meaning here.
var foreignOperator = regexp.MustCompile(`^(@(=<|>=|<|>)|\\?=@=|>>|<<|/\\|\\/|\^|#(\\?=|=<|>=|<|>)|(rem|div|xor|rdiv)\b)`)

// refuseOperator fails if the token at a place is such an operator.
func (p *parser) refuseOperator(at Span) {
	switch op := foreignOperator.FindString(p.src[at.Start:]); {
	case op == "" || !p.bare && op[0] != '@':
	case op[0] == '@':
		p.failAt(at.Start, "the ordering of terms (`%s`) is beyond Datalog: only integers are ordered", op)
	default:
		p.failAt(at.Start, "Prolog's operator `%s` is not supported: arithmetic has `+`, `-`, `*`, `//` and `mod`", op)
	}
}
