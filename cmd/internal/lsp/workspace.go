package lsp

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// A file is the text of a buffer, or of a file on disk that no buffer has open.
type file struct {
	*text
	path, uri string // a built-in file has no uri
}

func (f *file) location(s syntax.Span) protocol.Location {
	return protocol.Location{URI: f.uri, Range: f.span(s)}
}

// isModel reports whether the file has declarations. An open buffer is taken
// for a model unless its name says otherwise.
func (f *file) isModel() bool {
	return !strings.EqualFold(filepath.Ext(f.path), ".dl") && !syntax.IsProlog(f.path)
}

// A stamp tells whether a file on disk has changed. That of a missing file is zero.
type stamp struct{ size, modified int64 }

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}
	}
	return stamp{info.Size(), info.ModTime().UnixNano()}
}

// outdated reports whether a file that was read from the disk, or missed there, has changed since.
func (w *workspace) outdated() bool {
	for path, old := range w.stamps {
		if stampOf(path) != old {
			return true
		}
	}
	return false
}

// A workspace is the files at one moment, for one piece of work.
type workspace struct {
	ctx    context.Context
	open   map[string]*file // by path
	disk   map[string]*file
	parsed map[string]*unit
	stamps map[string]stamp
	tables map[string]bool   // the paths that are imported with `as`
	bytes  map[string][]byte // of the files on disk that are not Unicode, whose import may name their encoding
}

// A unit is a file with as much of it as parses.
type unit struct {
	*file
	tree *syntax.File
	err  error
}

func (w *workspace) file(path string) (*file, error) {
	if f := w.open[path]; f != nil {
		return f, nil
	}
	if f := w.disk[path]; f != nil {
		return f, nil
	}
	w.stamps[path] = stampOf(path)
	// A pipe or a device could block the server, or be its own input.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a plain file")
	}
	data, err := source.ReadFile(w.ctx, path)
	if err != nil {
		return nil, err
	}
	raw, err := source.Decode(data)
	if err != nil {
		return nil, err
	}
	if utf8.Valid(data) && !strings.Contains(string(data), "\x00") { // an editor shows its accents as they are
		raw = strings.TrimPrefix(string(data), "\ufeff")
	}
	if !source.IsUnicode(data) {
		w.bytes[path] = data
	}
	w.disk[path] = &file{newText(raw), path, uriOf(path)}
	return w.disk[path], nil
}

// read is a ReadFile that prefers buffers.
func (w *workspace) read(path string) ([]byte, error) {
	f, err := w.file(path)
	if err != nil {
		return nil, err
	}
	if data, ok := w.bytes[path]; ok {
		return data, nil
	}
	if w.open[path] != nil { // the editor has decoded it, whatever encoding its import names
		return []byte("\ufeff" + f.decoded), nil
	}
	return []byte(f.decoded), nil
}

func (w *workspace) parse(f *file, model bool) *unit {
	if w.parsed[f.path] == nil {
		parse := syntax.ParseClauses
		if model {
			parse = syntax.Parse
		}
		u := &unit{file: f}
		u.tree, u.err = parse(w.ctx, source.NewFile(f.path, f.decoded))
		w.parsed[f.path] = u
	}
	return w.parsed[f.path]
}

// closure returns a file and all the declarations and clauses that it imports.
func (w *workspace) closure(root *file) []*unit {
	units := []*unit{w.parse(root, root.isModel())}
	open := func(t syntax.Target) *syntax.File {
		if t.Format == syntax.Rows {
			w.tables[t.File] = true
		}
		if t.Format == syntax.Rows || !t.Fresh() {
			return nil
		}
		f, err := w.file(t.File)
		if err != nil && t.Path.Name == core.StdTime && !has(units, core.StdTime) {
			f, t.Format = &file{text: newText(resolve.StdTime), path: core.StdTime}, syntax.Declarations
		} else if err != nil {
			return nil
		}
		units = append(units, w.parse(f, t.Format == syntax.Declarations))
		return units[len(units)-1].tree
	}
	syntax.Follow(units[0].tree, open, func(*syntax.File, syntax.Decl) {})
	return units
}

// models returns the closure of each open file that no other open file imports. A
// part of a model may use what its importer declares, so it is not judged on its own.
func (w *workspace) models() (models [][]*unit) {
	for _, path := range slices.Sorted(maps.Keys(w.open)) {
		if slices.ContainsFunc(models, func(units []*unit) bool { return has(units, path) }) {
			continue
		}
		units := w.closure(w.open[path])
		models = append(slices.DeleteFunc(models, func(other []*unit) bool { return has(units, other[0].path) }), units)
	}
	return slices.DeleteFunc(models, func(units []*unit) bool {
		ext := strings.ToLower(filepath.Ext(units[0].path))
		return w.tables[units[0].path] || ext == ".csv" || ext == ".tsv"
	})
}

func has(units []*unit, path string) bool {
	return slices.ContainsFunc(units, func(u *unit) bool { return u.path == path })
}
