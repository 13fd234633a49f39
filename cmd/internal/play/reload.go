package play

import (
	"context"
	"io/fs"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/semantics"
)

// Reload loads another copy of a model from the text that it was loaded from, with
// the same options. Unless edit is nil, it gives the new text of each file.
func Reload(ctx context.Context, m *core.Model, opts semantics.Options, edit func(path, text string) string) (*core.Model, error) {
	opts.ReadFile = func(path string) ([]byte, error) {
		text, ok := m.Sources[path]
		if !ok {
			return nil, fs.ErrNotExist
		} else if edit != nil {
			text = edit(path, text)
		}
		return []byte(text), nil
	}
	model, err := semantics.Load(ctx, m.Path, opts)
	if err != nil {
		return nil, err
	}
	return core.Open(*model), nil
}
