package source

import (
	"context"
	"maps"
	"slices"
	"sync"
)

type inputsKey struct{}

type inputs struct {
	sync.Mutex
	paths map[string]bool
}

// WithInputs returns a context that remembers the files read under it, so that no output replaces one.
func WithInputs(ctx context.Context) context.Context {
	return context.WithValue(ctx, inputsKey{}, &inputs{paths: map[string]bool{}})
}

// NoteInput adds a file to the Inputs of ctx. ReadFile does so by itself.
func NoteInput(ctx context.Context, path string) {
	if in, ok := ctx.Value(inputsKey{}).(*inputs); ok {
		in.Lock()
		defer in.Unlock()
		in.paths[path] = true
	}
}

// Inputs returns the files that have been read or imported under a context from WithInputs.
func Inputs(ctx context.Context) []string {
	in, ok := ctx.Value(inputsKey{}).(*inputs)
	if !ok {
		return nil
	}
	in.Lock()
	defer in.Unlock()
	return slices.Sorted(maps.Keys(in.paths))
}
