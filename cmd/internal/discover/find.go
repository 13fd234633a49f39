// Package discover turns the paths of a run into the models to check.
package discover

import (
	"errors"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// A File is a model to check, or a path at which none could be found.
type File struct {
	Path  string
	Err   error
	Named bool // given by name, and not found in a folder
	// Imported means that a model of the run imports it. It is never set for a Named file.
	Imported bool

	outline *outline // nil if it was not read, or not wholly
}

// Find returns the files that the paths name, each once. A folder stands for
// the .coda files in it and below it, in order, but for hidden files and folders.
func Find(paths []string) []*File {
	var files []*File
	seen := map[string]*File{}
	for _, path := range paths {
		found := []*File{{Path: path, Named: true}}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			if found = walk(path); found == nil {
				found = []*File{fault(path, "there is no .coda file in this folder")}
			}
		}
		for _, f := range found {
			id := source.Identity(f.Path)
			if first := seen[id]; first != nil {
				first.Named = first.Named || f.Named
				continue
			}
			seen[id], files = f, append(files, f)
		}
	}
	return files
}

// walk follows links to files, but not to folders, which could lead in a circle.
func walk(folder string) (files []*File) {
	entries, err := os.ReadDir(folder)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		files = append(files, fault(folder, "cannot read the folder: "+pathErr.Err.Error()))
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir():
			files = append(files, walk(path)...)
		case !syntax.IsModel(path):
		case isSpecial(path):
			files = append(files, fault(path, "this is not a regular file"))
		default:
			files = append(files, &File{Path: path})
		}
	}
	return files
}

// isSpecial reports whether path is something like a pipe, which can be read only once, if ever.
func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

func fault(path, message string) *File {
	return &File{Path: path, Err: source.Diagnostics{{Pos: token.Position{Filename: path}, Message: message}}}
}
