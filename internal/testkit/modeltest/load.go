// Package modeltest makes models for tests.
package modeltest

import (
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/semantics"
)

// Load loads source text as model.coda, and fails the test if it is refused.
func Load(t testing.TB, text string, opts semantics.Options) *semantics.Model {
	t.Helper()
	opts.ReadFile = Reader(text)
	m, err := semantics.Load(t.Context(), "model.coda", opts)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return m
}

// Reader is a ReadFile that gives the text for any file but the built-in ones.
func Reader(text string) func(path string) ([]byte, error) {
	return func(path string) ([]byte, error) {
		if strings.HasSuffix(filepath.ToSlash(path), core.StdTime) {
			return nil, fs.ErrNotExist
		}
		return []byte(text), nil
	}
}
