package reports

import (
	"context"
	"io"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/diagram"
	"github.com/codacheck/coda/internal/present/view"
)

// A GraphFormat is a text format for state graphs.
type GraphFormat string

// The graph formats. Package render makes a picture of DOT.
const (
	GraphDOT       = GraphFormat(diagram.DOT)
	GraphJSON      = GraphFormat(diagram.JSON)
	GraphMermaid   = GraphFormat(diagram.Mermaid)
	GraphAldebaran = GraphFormat(diagram.Aldebaran)
)

// WriteGraph writes every state and transition of a graph, without holding the text in memory.
func WriteGraph(ctx context.Context, w io.Writer, format GraphFormat, g *explore.Graph) error {
	v, err := view.Of(ctx, core.Open(*g), view.Steps, view.Cut{})
	if err != nil {
		return err
	}
	return diagram.Write(ctx, w, v, diagram.Format(format))
}
