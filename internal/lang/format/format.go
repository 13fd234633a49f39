// Package format lays out models in one canonical way.
//
// It prints the tokens of the file in their order, and decides only what goes in
// the gaps between them, so neither the meaning nor a comment can be lost. The
// syntax tree says where a line may break (layout.go), and the printer breaks
// those groups that do not fit on a line (print.go). Of the old layout, only
// blank lines count, and whether a comment had a line to itself.
package format

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// Source returns a model in the canonical layout, as UTF-8. A file named *.dl or
// *.pl holds bare clauses, and keeps its Prolog spellings. An error is a source.Diagnostics.
func Source(filename string, data []byte) ([]byte, error) {
	file, err := parse(filename, data)
	if err != nil {
		return nil, err
	}
	l := &layout{file: file, tokens: tokens(file)}
	l.declarations()
	return render(file, l.tokens), nil
}

func parse(filename string, data []byte) (*syntax.File, error) {
	src, err := source.DecodeFile(filename, data)
	if err != nil {
		return nil, err
	}
	if offset, doubt := source.EncodingDoubt(src, data); doubt != "" { // writing it as UTF-8 would make the damage last
		return nil, source.Diagnostics{src.Errorf(offset, "%s: save it as UTF-8 first", doubt)}
	}
	if strings.EqualFold(filepath.Ext(filename), ".dl") || syntax.IsProlog(filename) {
		return syntax.ParseClauses(context.Background(), src)
	}
	return syntax.Parse(context.Background(), src)
}

// A token is a word or sign, with the gap before it. The last is the empty end of the file.
type token struct {
	syntax.Span
	text     string
	comments []syntax.Span
	tight    bool     // no space before it
	gap      *gap     // nil where a line cannot break
	opens    []*group // the groups that start here
}

// A group is a run of tokens that stays on one line if it fits.
type group struct {
	first, last int
	broken      bool
	indent      int // of the line on which it starts
}

// A gap is a place where a line can break.
type gap struct {
	group  *group
	indent int  // beyond the group's
	item   int  // if not 0, the last token of an item: the line breaks only if that does not fit
	hard   bool // it always breaks
	blank  bool // a blank line here is kept
}

// tokens returns those of the file, respelt, without the optional ones, and with their comments.
func tokens(file *syntax.File) (list []token) {
	directives := map[int]syntax.Span{}
	ends := map[int]bool{}
	for _, d := range file.Decls {
		ends[d.Extent().End] = true
		if block, ok := d.(*syntax.Context); ok {
			for _, c := range block.Clauses {
				if c.Kind == syntax.Directive {
					directives[c.Start] = c.Span
				}
			}
		}
	}
	last := token{}
	for span, sign := range file.Tokens() {
		t := token{Span: span, text: spelling(file, span, sign)}
		if span.Start < last.End || t.text == "." && ends[last.End] {
			continue
		}
		if whole, ok := directives[span.Start]; ok { // it is Prolog, and stays as written
			t = token{Span: whole, text: file.Text[whole.Start:whole.End]}
		}
		if t.text == "}" && last.text == ";" {
			list = list[:len(list)-1]
		}
		t.tight = isOneOf(t.text, ")", ",", ";", ":", ".", "..") || isOneOf(last.text, "(", "#", "~", "..")
		if file.Bare && t.text == "(" && isOneOf(last.text, "not", `\+`, "-") {
			t.tight = last.End == t.Start // to Prolog, not(a, b) and not (a, b) are different
		}
		list, last = append(list, t), t
	}
	list = append(list, token{Span: syntax.Span{Start: len(file.Text), End: len(file.Text)}})
	i := 0
	for _, c := range file.Comments {
		for list[i].End <= c.Start {
			i++
		}
		if c.End <= list[i].Start {
			list[i].comments = append(list[i].comments, c)
		}
	}
	return list
}

func isOneOf(text string, these ...string) bool { return slices.Contains(these, text) }

func spelling(file *syntax.File, span syntax.Span, sign string) string {
	text := source.Plain(file.Text[span.Start:span.End])
	switch {
	case file.Bare && syntax.IsProlog(file.Name) && strings.ContainsAny(file.Text[span.Start:span.Start+1], `'"`):
		return file.Text[span.Start:span.End] // a curly quote inside it would end it, if made straight
	case file.Bare:
	case sign != "":
		return sign
	case text[0] == '\'' && !strings.ContainsAny(text, `"\`):
		return `"` + text[1:len(text)-1] + `"`
	}
	return text
}
