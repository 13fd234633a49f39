package syntax

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/codacheck/coda/internal/lang/source"
)

// A scanner holds one token. It is a plain value: a copy is a place to go back to.
type scanner struct {
	src      string
	bare     bool // it is a file of clauses, in which a quote may be doubled inside quotes
	prolog   bool // and is named as Prolog
	slashes  bool // `//` divides, as it does after Prolog's `is`
	comments []Span

	tok     Token
	text    string // of a word, an integer or a sign; the content of quotes
	at      Span
	lastEnd int // of the token before

	// In a file of clauses, `//` after a term divides.
	endsTerm bool
	ofAtoms  uint64 // a bit for each open parenthesis, set if it holds the arguments of an atom
}

func (s *scanner) scan() {
	before, beforeText := s.tok, s.text
	s.lastEnd = s.at.End
	start, closed := s.skipSpace(s.at.End)
	rest := s.src[start:]
	r, size := utf8.DecodeRuneInString(rest)
	switch plain := source.PlainRune(r); {
	case !closed:
		s.tok, s.text, size = illegal, "this comment is never closed: `*/` is missing", len(rest)
	case rest == "":
		s.tok, s.text = eof, ""
	case r == '_' || unicode.IsLetter(r):
		size = s.word(rest)
	case isDigit(r):
		size = s.number(rest)
	case s.prolog && (r == '"' || r == '\''):
		size = s.prologQuote(rest)
	case plain == '"' || plain == '\'':
		size = s.quote(rest, plain, size)
	default:
		size = s.sign(rest, r, size)
	}
	if s.at = (Span{start, start + size}); s.bare {
		s.follow(before, beforeText)
	}
}

// skipSpace passes spaces and comments. It stops at a comment that is not closed.
func (s *scanner) skipSpace(i int) (next int, closed bool) {
	for i < len(s.src) {
		rest := s.src[i:]
		r, size := utf8.DecodeRuneInString(rest)
		switch {
		case unicode.IsSpace(source.PlainRune(r)):
			i += size
			continue
		case r == '%' || strings.HasPrefix(rest, "//") && !s.divides(rest):
			size = prefix(rest, func(r rune) bool { return !source.EndsLine(r) })
		case strings.HasPrefix(rest, "/*"):
			inside, _, found := strings.Cut(rest[2:], "*/")
			if !found {
				return i, false
			}
			size = len(inside) + len("/**/")
		default:
			return i, true
		}
		s.comments = append(s.comments, Span{i, i + size})
		i += size
	}
	return i, true
}

// prefix returns the length of the longest start of text whose characters all pass the test.
func prefix(text string, test func(rune) bool) int {
	for i, r := range text {
		if !test(r) {
			return i
		}
	}
	return len(text)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func (s *scanner) word(rest string) int {
	switch s.text = rest[:prefix(rest, inWord)]; {
	case s.text == "not":
		s.tok = not
	case s.text == "mod":
		s.tok = mod
	case IsVariable(s.text):
		s.tok = variable
	default:
		s.tok = name
	}
	return len(s.text)
}

func (s *scanner) number(rest string) int {
	size := prefix(rest, isDigit)
	if after, ok := strings.CutPrefix(rest[size:], "."); ok && prefix(after, isDigit) > 0 {
		size += 1 + prefix(after, isDigit)
		s.tok, s.text = illegal, excerpt(rest[:size])+" is not an integer, and there are only integers: count in a smaller unit"
		return size
	}
	s.tok, s.text = integer, rest[:size]
	return size
}

// quote scans a symbol in quotes, from offset i. It knows Go's escapes, which is
// how symbols are printed; any other backslash stands for itself.
func (s *scanner) quote(rest string, mark rune, i int) int {
	var text strings.Builder
	peek := func() (rune, int) {
		r, size := utf8.DecodeRuneInString(rest[i:])
		return source.PlainRune(r), size
	}
	for i < len(rest) && rest[i] != '\n' {
		r, size := peek()
		i += size
		next, nextSize := peek()
		switch {
		case r == mark && next == mark && s.bare, r == '\\' && (next == '"' || next == '\''):
			r, i = next, i+nextSize
		case r == mark:
			s.tok, s.text = quoted, norm.NFC.String(text.String())
			return i
		case r == '\\':
			if value, _, tail, err := strconv.UnquoteChar(rest[i-1:], 0); err == nil {
				r, i = value, len(rest)-len(tail)
			}
		}
		text.WriteRune(r)
	}
	s.tok, s.text = illegal, unclosed(mark)
	return i
}

func unclosed(mark rune) string {
	return fmt.Sprintf("this quote is never closed: %c is missing before the end of the line", mark)
}

func (s *scanner) sign(rest string, r rune, size int) int {
	if strings.HasPrefix(rest, "//") { // a comment has been skipped
		s.tok, s.text = divide, "//"
		return 2
	}
	for i := range signs {
		if sign := &signs[i]; sign.text[0] == rest[0] && strings.HasPrefix(rest, sign.text) {
			s.tok, s.text = sign.token, sign.text
			return len(sign.text)
		}
	}
	s.tok, s.text = illegal, stray(r)
	return size
}

// stray explains a character that is no part of the language.
func stray(r rune) string {
	switch r {
	case '[', ']':
		return "lists are beyond Datalog: store one fact for each element"
	case '!':
		return "`!` is not an operator: the cut is beyond Datalog, and negation is written `not`"
	case '@':
		return "the ordering of terms (`@<`) is beyond Datalog: only integers are ordered"
	case '?':
		return "unexpected `?`: a query cannot stand in a file; ask it with `coda query`"
	case '&', '∧':
		return fmt.Sprintf("unexpected `%c`: \"and\" is `,` in a goal and `&&` in an expression", r)
	case '|', '∨':
		return fmt.Sprintf("unexpected `%c`: \"or\" is `||` in an expression, and a second rule in a context", r)
	case '∀', '∃':
		return QuantifierHint(string(r))
	case '–', '—':
		return fmt.Sprintf("unexpected dash `%c`: write the minus sign `-`", r)
	case '…':
		return "unexpected `…`: a range is written with two full stops, as in 1..5"
	}
	if r < utf8.RuneSelf && unicode.IsPrint(r) {
		return fmt.Sprintf("unexpected `%c`", r)
	}
	return fmt.Sprintf("unexpected character %#U", r)
}

// excerpt shortens a token that would swamp a message.
func excerpt(text string) string {
	const most = 40
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*s…", most, text)
	}
	return text
}
