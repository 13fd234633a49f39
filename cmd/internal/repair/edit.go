package repair

import (
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
	"github.com/codacheck/coda/internal/search/result"
)

// file returns the syntax of one of the model's files.
func (r *repairer) file(name string) *syntax.File {
	if r.files[name] == nil {
		parse := syntax.ParseClauses
		if name == r.model.Path || isModelFile(name) {
			parse = syntax.Parse
		}
		src := source.NewFile(name, r.model.Sources[name])
		file, err := parse(r.ctx, src)
		if err != nil { // it has parsed before, so the context has ended
			file = &syntax.File{File: src}
		}
		r.files[name] = file
	}
	return r.files[name]
}

// enclosing returns the innermost node of type N that has the given place in it.
func enclosing[N syntax.Node](r *repairer, pos token.Position) (file *syntax.File, node N, ok bool) {
	file = r.file(pos.Filename)
	for _, d := range file.Decls {
		syntax.Walk(d, func(n syntax.Node) bool {
			span := n.Extent()
			if pos.Offset < span.Start || pos.Offset >= span.End {
				return false
			}
			if inner, is := n.(N); is {
				node, ok = inner, true
			}
			return true
		})
	}
	return file, node, ok
}

func insert(file *syntax.File, offset int, text string) result.Edit {
	return result.Edit{Pos: file.Position(offset), New: text}
}

func replace(file *syntax.File, span syntax.Span, text string) result.Edit {
	return result.Edit{Pos: file.Position(span.Start), Old: file.Text[span.Start:span.End], New: text}
}

// byLine joins edits that share a line, so that each can be shown as whole lines before and after.
func (r *repairer) byLine(edits []result.Edit) (joined []result.Edit) {
	for _, e := range slices.SortedStableFunc(slices.Values(edits), func(a, b result.Edit) int { return source.Compare(a.Pos, b.Pos) }) {
		if n := len(joined); n > 0 && joined[n-1].Pos.Filename == e.Pos.Filename {
			last := &joined[n-1]
			if between := r.model.Sources[e.Pos.Filename][last.Pos.Offset+len(last.Old) : e.Pos.Offset]; !strings.Contains(between, "\n") {
				last.Old, last.New = last.Old+between+e.Old, last.New+between+e.New
				continue
			}
		}
		joined = append(joined, e)
	}
	return joined
}

// declare adds declarations at the end of the model.
func (r *repairer) declare(lines ...string) result.Edit {
	file := r.file(r.model.Path)
	text := strings.Join(lines, "\n") + "\n"
	if !strings.HasSuffix(file.Text, "\n") {
		text = "\n" + text
	}
	return insert(file, len(file.Text), text)
}

// indentation returns the space before an offset, if nothing else comes before it on its line.
func indentation(file *syntax.File, offset int) (string, bool) {
	before := file.Text[strings.LastIndexByte(file.Text[:offset], '\n')+1 : offset]
	return before, strings.TrimSpace(before) == ""
}

// before puts text in front of a node, on a line of its own if the node starts one.
func before(file *syntax.File, offset int, text string) result.Edit {
	if indent, ok := indentation(file, offset); ok {
		return insert(file, offset, text+"\n"+indent)
	}
	return insert(file, offset, text+" ")
}

// after puts text behind a node in the same way, and behind any comment on its last line.
func after(file *syntax.File, span syntax.Span, text string) result.Edit {
	indent, ok := indentation(file, span.Start)
	if !ok {
		return insert(file, span.End, "  "+text)
	}
	rest, _, _ := strings.Cut(file.Text[span.End:], "\n")
	if comment := strings.TrimSpace(rest); strings.HasPrefix(comment, "%") || strings.HasPrefix(comment, "//") {
		span.End += len(rest)
	}
	return insert(file, span.End, "\n"+indent+text)
}

func isModelFile(name string) bool {
	return strings.EqualFold(filepath.Ext(name), ".coda") || name == core.StdTime
}

// bodies returns the parts of a node that are statements as they stand.
func bodies(n syntax.Node) []syntax.Expr {
	switch n := n.(type) {
	case *syntax.Main:
		return []syntax.Expr{n.Body}
	case *syntax.Fun:
		return []syntax.Expr{n.Body}
	case *syntax.Fn:
		return []syntax.Expr{n.Body}
	case *syntax.Let:
		return []syntax.Expr{n.Body}
	case *syntax.LetFun:
		return []syntax.Expr{n.Body}
	case *syntax.Dlet:
		return []syntax.Expr{n.Body}
	case *syntax.Case:
		return []syntax.Expr{n.Body}
	}
	return nil
}
