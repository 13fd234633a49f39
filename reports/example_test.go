package reports_test

import (
	"context"
	"log"
	"os"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/reports"
	"github.com/codacheck/coda/semantics"
)

func ExampleWrite() {
	const path = "../models/04-museum-mended.coda"
	ctx := context.Background()
	model, err := semantics.Load(ctx, path, semantics.Options{})
	if err != nil {
		log.Fatal(err)
	}
	report, err := explore.Check(ctx, model, explore.Options{Only: []string{"adaptation", "recovery"}})
	result := reports.Result{Path: "museum", Report: report, Err: err}
	if err := reports.Write(ctx, os.Stdout, reports.Summary, reports.Options{}, result); err != nil {
		log.Fatal(err)
	}
	// Output:
	// PASSED     museum  2 hold; 8 skipped
	//
	// 1 model: 1 passed
}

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
