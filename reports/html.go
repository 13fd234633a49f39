package reports

import (
	"context"
	"io"

	"github.com/codacheck/coda/reports/internal/page"
)

func writeHTML(ctx context.Context, w io.Writer, results []Result, opts Options) error {
	var entries []page.Entry
	for _, whole := range results {
		first := len(entries)
		for r := range combinations([]Result{whole}, opts, mostPages) {
			entries = append(entries, page.Entry{Path: r.label(r.Path), Status: r.status(opts), Gist: r.gist(opts), Report: r.report(), Err: r.Err})
		}
		if whole.Sweep != nil {
			entries[first].Sweep = whole.sweepLines(opts)
		}
	}
	return page.Write(ctx, w, entries)
}
