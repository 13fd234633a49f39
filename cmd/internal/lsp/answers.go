package lsp

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/format"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
	"github.com/codacheck/coda/internal/present/story"
)

// A question is about one place in an open file.
type question struct {
	*workspace
	cursor
}

func newQuestion(w *workspace, f *file, offset int) *question {
	models := w.models()
	q := &question{workspace: w, cursor: cursor{unit: w.parse(f, f.isModel()), offset: offset}}
	if i := slices.IndexFunc(models, func(units []*unit) bool { return has(units, f.path) }); i >= 0 {
		q.globals = symbols(models[i])
	}
	for _, d := range q.unit.tree.Decls {
		syntax.Walk(d, q.visit)
	}
	return q
}

func (q *question) definition() []protocol.Location {
	const most = 100
	locations := []protocol.Location{}
	if q.name.space == files {
		if f, err := q.file(q.name.text); err == nil {
			locations = append(locations, f.location(syntax.Span{}))
		}
	}
	found := q.lookup(q.name)
	defined := slices.ContainsFunc(found, func(s symbol) bool { return !s.minor })
	for _, s := range found {
		if (!s.minor || !defined) && s.unit.uri != "" && len(locations) < most {
			locations = append(locations, s.unit.location(s.at))
		}
	}
	return locations
}

// hover shows the source of each definition, with the comment above it. All of
// it is inside a code fence, so nothing from a model is read as Markdown.
func (q *question) hover() *protocol.Hover {
	const most = 8
	found := q.lookup(q.name)
	if len(found) == 0 {
		return nil
	}
	heading := found[0].role
	if q.name.space == predicates && q.name.arity != anyArity {
		heading += " with " + story.Count(q.name.arity, "argument")
	}
	var excerpts []string
	for i, s := range found {
		if excerpt := s.excerpt(); len(excerpts) == most {
			excerpts = append(excerpts, fmt.Sprintf("%% and %d more", len(found)-i))
			break
		} else if !slices.Contains(excerpts, excerpt) {
			excerpts = append(excerpts, excerpt)
		}
	}
	code, fence := strings.Join(excerpts, "\n"), "```"
	for strings.Contains(code, fence) {
		fence += fence
	}
	return &protocol.Hover{
		Contents: protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: heading + "\n" + fence + "coda\n" + code + "\n" + fence},
		Range:    new(q.unit.span(q.span)),
	}
}

func (s symbol) excerpt() string {
	const mostLines, mostColumns = 16, 200
	text, start := s.unit.decoded, s.whole.Start
	alone := func(at int) bool { return strings.TrimSpace(text[strings.LastIndexByte(text[:at], '\n')+1:at]) == "" }
	for _, c := range slices.Backward(s.unit.tree.Comments) {
		if c.End > start {
			continue
		}
		if gap := text[c.End:start]; strings.TrimSpace(gap) != "" || strings.Count(gap, "\n") > 1 || !alone(c.Start) {
			break
		}
		start = c.Start
	}
	indent := text[strings.LastIndexByte(text[:start], '\n')+1 : start]
	lines := strings.SplitN(strings.TrimSpace(text[start:s.whole.End]), "\n", mostLines+1)
	if len(lines) > mostLines {
		lines[mostLines] = "…"
	}
	for i, line := range lines {
		lines[i] = source.Sanitize(story.Clip(strings.ReplaceAll(strings.TrimPrefix(line, indent), "\t", "  "), mostColumns))
	}
	return strings.Join(lines, "\n")
}

// lead matches what decides the kind of the word being typed.
var lead = regexp.MustCompile(`(?:^\s*(on)\s+|\b(fair|expect)\s+|(~))[\pL\pM\pN_]*$`)

func (q *question) completion() []protocol.CompletionItem {
	text := q.unit.decoded
	items, seen := []protocol.CompletionItem{}, map[string]bool{}
	add := func(label, detail string, kind protocol.CompletionItemKind) {
		if !seen[label] {
			seen[label], items = true, append(items, protocol.CompletionItem{Label: label, Kind: &kind, Detail: &detail})
		}
	}
	if slices.ContainsFunc(q.unit.tree.Comments, func(c syntax.Span) bool { return c.Start < q.offset && q.offset <= c.End }) {
		return items
	}
	spaces, words := []space{values, predicates}, append(syntax.Reserved(), "maybe", "oneof", "limit", "priority", "calm", "fair", "weakly", "eventually", "until", "leadsto",
		"set", "atomic", "for", "count", "sum", "min", "max", core.Finished, core.Deadlock)
	match := lead.FindStringSubmatch(text[strings.LastIndexByte(text[:q.offset], '\n')+1 : q.offset])
	switch {
	case match == nil:
	case match[1] != "":
		spaces, words = []space{events}, nil
	case match[2] == "fair":
		spaces, words = []space{events}, []string{"app"}
	case match[2] == "expect":
		spaces, words = []space{properties}, core.BuiltIn()
	default:
		spaces, words = []space{parameters}, nil
	}
	kinds := map[string]protocol.CompletionItemKind{
		"fun": protocol.CompletionItemKindFunction, "const": protocol.CompletionItemKindConstant, "val": protocol.CompletionItemKindValue,
		"variable": protocol.CompletionItemKindVariable, "parameter": protocol.CompletionItemKindVariable,
		"predicate": protocol.CompletionItemKindStruct, "event": protocol.CompletionItemKindEvent, "property": protocol.CompletionItemKindProperty,
	}
	for _, s := range slices.Concat(q.scope, q.globals) {
		// The word being typed does not define itself.
		if slices.Contains(spaces, s.space) && s.role != "handler" && (s.unit != q.unit || !q.in(s.at)) {
			add(s.text, s.role, kinds[s.role])
		}
	}
	for _, keyword := range words {
		add(keyword, "keyword", protocol.CompletionItemKindKeyword)
	}
	for _, w := range q.unparsed(match == nil) {
		add(w, "", protocol.CompletionItemKindText)
	}
	return items
}

var parameter = regexp.MustCompile(`~\s*(` + word.String() + `)`)

// unparsed returns the words before the cursor, or only the parameters, in a
// declaration that does not parse yet. Its variables are among them.
func (q *question) unparsed(all bool) (words []string) {
	from := 0
	for _, d := range q.unit.tree.Decls {
		if q.in(d) {
			return nil
		} else if d.Extent().End < q.offset {
			from = d.Extent().End
		}
	}
	pattern, text := parameter, q.unit.decoded[from:q.offset]
	if all {
		pattern = word
	}
	for _, at := range pattern.FindAllStringSubmatchIndex(text, -1) {
		inComment := slices.ContainsFunc(q.unit.tree.Comments, func(c syntax.Span) bool { return c.Start <= from+at[0] && from+at[0] < c.End })
		if at[1] < len(text) && !inComment {
			words = append(words, text[at[len(at)-2]:at[1]])
		}
	}
	return words
}

// formatting replaces the lines that change, so the editor keeps its marks on the others.
// A file that does not parse is left alone: its diagnostics say why.
func (q *question) formatting() []protocol.TextEdit {
	edits := []protocol.TextEdit{}
	formatted, err := format.Source(q.unit.path, []byte(q.unit.raw))
	old, now := q.unit.lines, strings.Split(string(formatted), "\n")
	if err != nil || slices.Equal(old, now) {
		return edits
	}
	first, last, shortest := 0, 0, min(len(old), len(now))
	for first < shortest-1 && old[first] == now[first] {
		first++
	}
	for first+last < shortest-1 && old[len(old)-1-last] == now[len(now)-1-last] {
		last++
	}
	end := len(old) - 1 - last
	_, column := q.unit.advance(end, func(int, int) bool { return true })
	ending := "\n"
	if strings.Contains(q.unit.raw, "\r\n") {
		ending = "\r\n"
	}
	return append(edits, protocol.TextEdit{
		Range: protocol.Range{
			Start: protocol.Position{Line: protocol.UInteger(first)},
			End:   protocol.Position{Line: protocol.UInteger(end), Character: protocol.UInteger(column)},
		},
		NewText: strings.Join(now[first:len(now)-last], ending),
	})
}
