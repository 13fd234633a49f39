// Package modeltest makes models for tests.
package modeltest

import (
	"testing"

	"github.com/codacheck/coda/semantics"
)

// Load loads source text as model.coda, and fails the test if it is refused.
func Load(t testing.TB, text string, opts semantics.Options) *semantics.Model {
	t.Helper()
	opts.ReadFile = func(string) ([]byte, error) { return []byte(text), nil }
	m, err := semantics.Load(t.Context(), "model.coda", opts)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return m
}
