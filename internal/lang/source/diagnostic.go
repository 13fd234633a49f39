package source

import (
	"cmp"
	"errors"
	"go/token"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// MaxErrors is the most errors that one run reports.
const MaxErrors = 20

// A Diagnostic is an error or a warning. Its Pos may have only a Filename, or nothing.
type Diagnostic struct {
	Pos     token.Position
	Message string
	Line    string // the line of source at Pos, if it is known
}

// At returns a diagnostic with its Line taken from text, the decoded file that pos is in.
func At(text string, pos token.Position, message string) Diagnostic {
	d := Diagnostic{Pos: pos, Message: message}
	if pos.IsValid() && pos.Offset <= len(text) {
		d.Line, _, _ = strings.Cut(text[strings.LastIndexByte(text[:pos.Offset], '\n')+1:], "\n")
	}
	return d
}

// Error returns "file:line:col: message" on one line, safe for a terminal.
func (d Diagnostic) Error() string {
	if d.Pos == (token.Position{}) {
		return Sanitize(d.Message)
	}
	return Sanitize(d.Pos.String() + ": " + d.Message)
}

// Render returns Error, then the line of source and a caret. It ends in a newline.
func (d Diagnostic) Render() string {
	if strings.TrimSpace(d.Line) == "" || d.Pos.Column < 1 {
		return d.Error() + "\n"
	}
	const reach = 80 // characters shown on each side of the caret
	before, after := splitAfter(d.Line, d.Pos.Column-1)
	if extra := utf8.RuneCountInString(before) - reach; extra > 0 {
		_, before = splitAfter(before, extra)
		before = "…" + before
	}
	if shown, rest := splitAfter(after, reach); rest != "" {
		after = shown + "…"
	}
	show := func(s string) string { return Sanitize(strings.ReplaceAll(s, "\t", "    ")) }
	return d.Error() + "\n    " + show(before+after) + "\n    " + strings.Repeat(" ", Width(show(before))) + "^\n"
}

func splitAfter(s string, runes int) (before, after string) {
	for i := range s {
		if runes--; runes < 0 {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// Diagnostics is the error for a file with one fault or more.
type Diagnostics []Diagnostic

// Error returns one line for each diagnostic.
func (l Diagnostics) Error() string {
	lines := make([]string, len(l))
	for i, d := range l {
		lines[i] = d.Error()
	}
	return strings.Join(lines, "\n")
}

// Full reports whether any further diagnostic would be left out by Err.
func (l Diagnostics) Full() bool { return len(l) > MaxErrors }

// Err returns nil if l is empty, and otherwise l in order of position, without
// repeats and cut off after MaxErrors.
func (l Diagnostics) Err() error {
	if len(l) == 0 {
		return nil
	}
	l = slices.Clone(l)
	slices.SortStableFunc(l, func(a, b Diagnostic) int { return Compare(a.Pos, b.Pos) })
	if l = slices.Compact(l); l.Full() {
		l = append(l[:MaxErrors], Diagnostic{Pos: l[MaxErrors].Pos, Message: "too many errors; the rest are not shown"})
	}
	return l
}

// Compare orders positions by file, line and column.
func Compare(a, b token.Position) int {
	return cmp.Or(cmp.Compare(a.Filename, b.Filename), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
}

// Render returns any error as text for a terminal, ending in a newline.
// Diagnostics show their lines of source.
func Render(err error) string {
	var out strings.Builder
	if list, ok := errors.AsType[Diagnostics](err); ok {
		for _, d := range list {
			out.WriteString(d.Render())
		}
		return out.String()
	}
	for line := range strings.SplitSeq(err.Error(), "\n") {
		out.WriteString(Sanitize(line) + "\n")
	}
	return out.String()
}

// Sanitize makes text safe to show on one line of a terminal. Control characters
// (newline and tab too) and marks that reorder text become escapes such as \x1b.
// So does a sign in whatever a CI runner that reads the output would take for a command.
func Sanitize(text string) string {
	if strings.Contains(text, "##") {
		text = runnerCommands.Replace(text)
	}
	if rest := strings.TrimLeftFunc(text, unicode.IsSpace); strings.HasPrefix(rest, "::") {
		text = text[:len(text)-len(rest)] + `:\x3a` + rest[2:]
	}
	if utf8.ValidString(text) && !strings.ContainsFunc(text, isControl) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if isControl(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

var runnerCommands = strings.NewReplacer("##[", `##\x5b`, "##vso[", `##vso\x5b`)

func isControl(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Width returns the number of terminal cells that text takes.
func Width(text string) (cells int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case r < utf8.RuneSelf:
			cells++
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}
