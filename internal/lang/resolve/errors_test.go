package resolve

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/codacheck/coda/internal/lang/source"
)

// files is a folder in memory.
type files map[string]string

func (f files) read(path string) ([]byte, error) {
	text, ok := f[filepath.ToSlash(path)]
	if !ok {
		return nil, fs.ErrNotExist
	}
	return []byte(text), nil
}

func archives(t testing.TB) (all []files) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no test data")
	}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		folder := files{}
		for _, f := range archive.Files {
			folder[f.Name] = string(f.Data)
		}
		all = append(all, folder)
	}
	return all
}

var expectation = regexp.MustCompile(`% (error|warning): (.*)`)

// TestDiagnostics holds each model in testdata to the errors and warnings written on its lines.
func TestDiagnostics(t *testing.T) {
	for _, folder := range archives(t) {
		for name := range folder {
			if !strings.HasPrefix(name, "lib/") {
				t.Run(name, func(t *testing.T) { checkDiagnostics(t, folder, name) })
			}
		}
	}
}

func checkDiagnostics(t *testing.T, folder files, name string) {
	want := map[string]string{}
	m, err := Load(t.Context(), name, Options{ReadFile: func(path string) ([]byte, error) {
		data, err := folder.read(path)
		for i, line := range strings.Split(string(data), "\n") {
			if match := expectation.FindStringSubmatch(line); match != nil {
				want[fmt.Sprintf("%s:%d: %s", path, i+1, match[1])] = match[2]
			}
		}
		return data, err
	}})
	kind := "error"
	got, _ := errors.AsType[source.Diagnostics](err)
	if err == nil {
		kind = "warning"
		for _, w := range m.Warnings {
			got = append(got, source.Diagnostic{Pos: w.Pos, Message: w.Message})
		}
	}
	for _, d := range got {
		key := fmt.Sprintf("%s:%d: %s", d.Pos.Filename, d.Pos.Line, kind)
		if text, ok := want[key]; !ok || !strings.Contains(filepath.ToSlash(d.Message), text) {
			t.Errorf("%s: %s; want %q", key, d.Message, text)
		}
		delete(want, key)
	}
	for key, text := range want {
		t.Errorf("%s: missing %q", key, text)
	}
}
