package page

import (
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// A long file is mostly facts. Of that the page keeps the top, and the lines around each place that it names.
const (
	wholeBytes  = 100 << 10
	wholeLines  = 2000
	topLines    = 30
	aroundLines = 4
	longestLine = 1000 // characters
)

type place struct {
	File   int `json:"file"`
	Line   int `json:"line"`
	Column int `json:"column"`
}

type file struct {
	Name   string  `json:"name"`
	Length int     `json:"length"` // in lines
	Chunks []chunk `json:"chunks"`
}

// A chunk is some lines in a row.
type chunk struct {
	First int      `json:"first"`
	Lines []string `json:"lines"`
}

// sources are the files of a model, its own first.
type sources struct {
	model *core.Model
	names []string
	named map[place]bool // without their columns
}

func newSources(m *core.Model) *sources {
	imports := slices.DeleteFunc(slices.Sorted(maps.Keys(m.Sources)), func(name string) bool { return name == m.Path })
	return &sources{m, append([]string{m.Path}, imports...), map[place]bool{}}
}

// place returns a position as the page has it, or nil, and sees to it that its line is kept.
func (s *sources) place(pos token.Position) *place {
	i := slices.Index(s.names, pos.Filename)
	if i < 0 || !pos.IsValid() {
		return nil
	}
	s.named[place{File: i, Line: pos.Line}] = true
	return &place{i, pos.Line, pos.Column}
}

func (s *sources) files() (files []file) {
	for i, name := range s.names {
		text := s.model.Sources[name]
		lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
		keep := make([]bool, len(lines))
		for n := range keep {
			keep[n] = n < topLines || len(text) <= wholeBytes && len(lines) <= wholeLines
		}
		for p := range s.named {
			for n := max(p.Line-1-aroundLines, 0); p.File == i && n < min(p.Line+aroundLines, len(lines)); n++ {
				keep[n] = true
			}
		}
		f := file{Name: source.Sanitize(name), Length: len(lines)}
		for n, line := range lines {
			if !keep[n] {
				continue
			}
			if n == 0 || !keep[n-1] {
				f.Chunks = append(f.Chunks, chunk{First: n + 1})
			}
			last := &f.Chunks[len(f.Chunks)-1]
			last.Lines = append(last.Lines, visible(line))
		}
		files = append(files, f)
	}
	return files
}

// visible is plain for a line of source: each character keeps its column.
func visible(line string) string {
	return strings.Map(func(r rune) rune {
		if (r < ' ' || r > '~') && r != '\t' && source.Sanitize(string(r)) != string(r) {
			return '\uFFFD'
		}
		return r
	}, story.Clip(line, longestLine))
}

// An edit has whole lines before and after, as a diff does, so that they can be pasted.
type edit struct {
	Place *place `json:"place,omitempty"`
	Old   string `json:"old"`
	New   string `json:"new"`
}

func (s *sources) edit(e result.Edit) edit {
	pos, before, after := story.Diff(s.model, e)
	show := func(lines []string) string {
		for i, line := range lines {
			lines[i] = visible(line)
		}
		return strings.Trim(strings.Join(lines, "\n"), "\n")
	}
	return edit{s.place(pos), show(before), show(after)}
}
