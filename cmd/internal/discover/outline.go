package discover

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// An outline is what a model declares, with its imports.
type outline struct {
	consts, properties []string
	imports            map[string]bool // by identity; the model itself is among them
	hasMain            bool            // in its own file
	broken             bool            // a file could not be read or parsed, so names may be missing
}

// Outline reads what the file declares and imports. A fault in it is left for loading to report.
func (f *File) Outline(ctx context.Context) {
	if f.Err == nil {
		f.outline = &outline{properties: core.BuiltIn(), imports: map[string]bool{}}
		f.outline.read(ctx, f.Path)
	}
}

func (o *outline) read(ctx context.Context, path string) {
	root := o.parse(ctx, path)
	if root == nil {
		return
	}
	open := func(t syntax.Target) *syntax.File {
		if source.NoteInput(ctx, t.File); t.Format != syntax.Declarations || !t.Fresh() {
			return nil
		}
		return o.parse(ctx, t.File)
	}
	syntax.Follow(root, open, func(f *syntax.File, d syntax.Decl) {
		switch d := d.(type) {
		case *syntax.Const:
			o.consts = append(o.consts, d.Name.Name)
		case *syntax.Property:
			o.properties = append(o.properties, d.Name.Name)
		case *syntax.Main:
			o.hasMain = o.hasMain || f == root
		}
	})
}

func (o *outline) parse(ctx context.Context, path string) *syntax.File {
	o.imports[source.Identity(path)] = true
	if !isSpecial(path) {
		if data, err := source.ReadFile(ctx, path); err == nil {
			if src, err := source.DecodeFile(path, data); err == nil {
				file, err := syntax.Parse(ctx, src)
				o.broken = o.broken || err != nil
				return file
			}
		}
	}
	o.broken = true
	return nil
}

// MarkImports sets Imported, once the files have their outlines. Files that only
// import each other stay unmarked, so that their cycle is reported.
func MarkImports(files []*File) {
	byID := map[string]*File{}
	for _, f := range files {
		byID[source.Identity(f.Path)] = f
	}
	for own, importer := range byID {
		if importer.outline == nil {
			continue
		}
		for id := range importer.outline.imports {
			if f := byID[id]; f != nil && f.outline != nil && !f.Named && !f.outline.imports[own] {
				f.Imported = true
			}
		}
	}
}

// IsPart reports whether the file is only a part of other models: they import it, and it has no main.
func (f *File) IsPart() bool { return f.Imported && !f.outline.hasMain }

// A Choice is what the flags of a run ask for by name.
type Choice struct {
	Defines    map[string]string
	Only, Skip []string
}

// For returns the choice without the names that the file does not declare. It
// reports false if that leaves none of the properties asked for.
func (c Choice) For(f *File) (Choice, bool) {
	o := f.outline
	if o == nil || o.broken {
		return c, true
	}
	own := Choice{
		Defines: maps.Clone(c.Defines),
		Only:    slices.DeleteFunc(slices.Clone(c.Only), missingFrom(o.properties)),
		Skip:    slices.DeleteFunc(slices.Clone(c.Skip), missingFrom(o.properties)),
	}
	maps.DeleteFunc(own.Defines, func(name, _ string) bool { return missingFrom(o.consts)(name) })
	return own, len(own.Only) > 0 || len(c.Only) == 0
}

func missingFrom(names []string) func(string) bool {
	return func(name string) bool { return !slices.Contains(names, norm.NFC.String(name)) }
}

// Validate fails if the choice has a name that none of the files declares. A
// file that has no whole outline is given every name, and so will say it itself.
func (c Choice) Validate(files []*File) error {
	var consts, properties []string
	for _, f := range files {
		if f.outline == nil || f.outline.broken {
			return nil
		}
		consts, properties = append(consts, f.outline.consts...), append(properties, f.outline.properties...)
	}
	unknown := func(kind string, asked, declared []string) error {
		if i := slices.IndexFunc(asked, missingFrom(declared)); i >= 0 {
			return fmt.Errorf("no model has a %s %q%s", kind, asked[i], source.DidYouMean(asked[i], declared))
		}
		return nil
	}
	if err := unknown("const", slices.Sorted(maps.Keys(c.Defines)), consts); err != nil {
		return err
	}
	return unknown("property", slices.Concat(c.Only, c.Skip), properties)
}

// Properties returns the names of the properties of the outlined files, each once.
func Properties(files []*File) []string {
	names := core.BuiltIn()
	for _, f := range files {
		if f.outline != nil {
			names = append(names, f.outline.properties...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
