package story

import (
	"fmt"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/result"
)

// Reasons writes an explanation, with each reason indented under what it explains.
func (p Printer) Reasons(reasons []result.Reason) {
	inner := p
	inner.Indent += "  "
	for _, r := range reasons {
		line := p.Indent + source.Sanitize(r.Text)
		if r.Pos.IsValid() {
			line += "   " + p.Style.Dim(source.Sanitize(Place(p.Model, r.Pos)))
		}
		fmt.Fprintln(p.W, line)
		inner.Reasons(r.Because)
	}
}
