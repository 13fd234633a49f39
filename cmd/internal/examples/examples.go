// Package examples finds the embedded models by name, and holds the starter model.
package examples

import (
	"context"
	_ "embed"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
	"github.com/codacheck/coda/models"
)

//go:embed starter.coda
var starter string

// Starter returns a small commented model that passes every check.
func Starter() string { return starter }

// An Example is a model, or a file that one imports.
type Example struct {
	File    string // such as 03-museum.coda
	Number  int    // 0 for an imported file
	Name    string // such as museum; for an imported file, the same as File
	Summary string // a model's first line
	Text    string
}

// All returns the models in order, and then the files that they import.
func All() []Example {
	// Embedded files can always be read.
	entries, _ := fs.ReadDir(models.Files(), ".")
	var all []Example
	for _, entry := range entries {
		data, _ := fs.ReadFile(models.Files(), entry.Name())
		e := Example{File: entry.Name(), Name: entry.Name(), Text: string(data)}
		if path.Ext(e.File) == ".coda" {
			number, name, _ := strings.Cut(strings.TrimSuffix(e.File, ".coda"), "-")
			first, _, _ := strings.Cut(e.Text, "\n")
			e.Number, _ = strconv.Atoi(number)
			e.Name, e.Summary = name, strings.Trim(first, "%. \r")
		}
		all = append(all, e)
	}
	return all
}

// Find returns the example with the given name, number or both, with or without ".coda".
func Find(name string) (Example, error) {
	number, _ := strconv.Atoi(name)
	var names []string
	for _, e := range All() {
		if number > 0 && number == e.Number || fold(name) == fold(e.Name) || fold(name) == fold(e.File) {
			return e, nil
		}
		names = append(names, e.Name)
	}
	hint := source.DidYouMean(strings.TrimSuffix(strings.TrimLeft(name, "0123456789-"), ".coda"), names)
	if plain := strings.TrimLeft(name, "0123456789-"); plain != name {
		// The name may be right and only its number wrong.
		if e, err := Find(plain); err == nil {
			hint = "; did you mean " + e.Name + "?"
		}
	}
	return Example{}, fmt.Errorf("no example is called %q%s", name, hint)
}

// fold makes PhoneAdapter and phone-adapter.coda the same, and 3-museum and 03-museum.
func fold(name string) string {
	name = strings.TrimSuffix(strings.ToLower(name), ".coda")
	return strings.NewReplacer("-", "", "_", "").Replace(strings.TrimLeft(name, "0"))
}

// Imports returns the names of the files that must lie beside the model.
func (e Example) Imports() (names []string) {
	tree, _ := syntax.Parse(context.Background(), source.NewFile(e.File, e.Text)) // a file of data has no imports
	syntax.Follow(tree, func(t syntax.Target) *syntax.File {
		if t.Fresh() && t.Path.Name != core.StdTime {
			names = append(names, t.File)
		}
		return nil
	}, func(*syntax.File, syntax.Decl) {})
	slices.Sort(names)
	return slices.Compact(names)
}
