package syntax

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
)

// MaxImportDepth bounds a chain of imports. One is this long only if links make one file look like many.
const MaxImportDepth = 1000

// A Format is how an imported file is read.
type Format uint8

// The formats.
const (
	Declarations Format = iota // by Parse
	Clauses                    // by ParseClauses
	Rows                       // by ParseTable
)

// IsModel reports whether a path is that of a file of declarations.
func IsModel(path string) bool { return strings.EqualFold(filepath.Ext(path), ".coda") }

// A Target is the file that an import names.
type Target struct {
	*Import
	From   *source.File
	File   string // its path
	Format Format

	// A target that is Repeated or TooDeep, or closes a Cycle, is not followed.
	Repeated, TooDeep bool
	Cycle             []string // the paths from the target's own to From's
}

// Fresh reports whether the target is to be read. A table always is, since each import names its rows anew.
func (t Target) Fresh() bool { return !t.Repeated && !t.TooDeep && t.Cycle == nil }

// Follow goes through the declarations of a file in order, with those of each imported file in the
// place of its first import. It gives each import to open, which reads the target if it wants to,
// and returns nil or the file to go into. It gives every other declaration to visit.
func Follow(root *File, open func(Target) *File, visit func(*File, Decl)) {
	var paths, identities []string // of the files being read, outermost first
	seen := map[string]bool{}
	var enter func(f *File)
	enter = func(f *File) {
		depth := len(paths)
		paths, identities = append(paths, f.Name), append(identities, source.Identity(f.Name))
		for _, d := range f.Decls {
			imp, ok := d.(*Import)
			if !ok {
				visit(f, d)
				continue
			}
			t := Target{Import: imp, From: f.File, File: source.Beside(f.Name, imp.Path.Name), Format: Clauses, TooDeep: depth >= MaxImportDepth}
			id := source.Identity(t.File)
			if start := slices.Index(identities, id); start >= 0 {
				t.Cycle = slices.Clone(paths[start:])
			}
			if imp.As != nil {
				t.Format = Rows
			} else if t.Repeated, seen[id] = seen[id], true; IsModel(t.File) {
				t.Format = Declarations
			}
			if next := open(t); next != nil && t.Fresh() {
				enter(next)
			}
		}
		paths, identities = paths[:depth], identities[:depth]
	}
	enter(root)
}
