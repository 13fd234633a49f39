package resolve

import (
	"context"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
)

// Files returns the bytes of each file that Load would read, whatever the consts.
// If one cannot be read or parsed, it gives the error that Load would.
func Files(ctx context.Context, path string) (map[string][]byte, error) {
	files := map[string][]byte{}
	r := newResolver(ctx, &core.Model{Path: path, Sources: map[string]string{}})
	r.read(path, func(path string) ([]byte, error) {
		data, err := source.ReadFile(ctx, path)
		if err == nil {
			files[path] = data
		}
		return data, err
	})
	if err := context.Cause(ctx); err != nil {
		return nil, err
	}
	return files, r.errors.Err()
}
