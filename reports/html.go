package reports

import (
	"context"
	"io"

	"github.com/codacheck/coda/reports/internal/page"
)

func writeHTML(ctx context.Context, w io.Writer, results []Result, opts Options) error {
	entries := make([]page.Entry, len(results))
	for i, r := range results {
		entries[i] = page.Entry{Path: r.Path, Status: r.status(opts), Gist: r.gist(opts), Report: r.report(), Err: r.Err}
	}
	return page.Write(ctx, w, entries)
}
