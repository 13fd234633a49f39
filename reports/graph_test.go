package reports_test

import (
	"context"
	"log"
	"os"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/reports"
	"github.com/codacheck/coda/semantics"
)

func ExampleWriteGraph() {
	const lamp = `
event switchOn when not lit { tell(lit) }
event switchOff when lit { retract(lit) }`
	ctx := context.Background()
	model, err := semantics.Load(ctx, "lamp.coda", semantics.Options{ReadFile: func(string) ([]byte, error) { return []byte(lamp), nil }})
	if err != nil {
		log.Fatal(err)
	}
	graph, err := explore.Explore(ctx, model, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := reports.WriteGraph(ctx, os.Stdout, reports.GraphAldebaran, graph); err != nil {
		log.Fatal(err)
	}
	// Output:
	// des (0, 2, 2)
	// (0, "Eman(switchOn)", 1)
	// (1, "Eman(switchOff)", 0)
}
