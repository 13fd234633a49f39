package story

import (
	"go/token"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// Diff returns the whole lines that an edit changes, before and after, and the place of the first.
func Diff(m *core.Model, e result.Edit) (first token.Position, before, after []string) {
	before, after = []string{e.Old}, []string{e.New}
	first = e.Pos
	if text := m.Sources[e.Pos.Filename]; e.Pos.IsValid() && e.Pos.Offset+len(e.Old) <= len(text) {
		head := text[strings.LastIndexByte(text[:e.Pos.Offset], '\n')+1 : e.Pos.Offset]
		tail, _, _ := strings.Cut(text[e.Pos.Offset+len(e.Old):], "\n")
		before, after = strings.Split(head+e.Old+tail, "\n"), strings.Split(head+e.New+tail, "\n")
	}
	for len(before) > 0 && len(after) > 0 && before[0] == after[0] {
		before, after = before[1:], after[1:]
		first.Line++
	}
	for len(before) > 0 && len(after) > 0 && before[len(before)-1] == after[len(after)-1] {
		before, after = before[:len(before)-1], after[:len(after)-1]
	}
	return first, before, after
}
