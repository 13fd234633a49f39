package explore_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"gonum.org/v1/gonum/graph/path"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/semantics"
)

func ExampleCheck() {
	ctx := context.Background()
	model, err := semantics.Load(ctx, "../models/03-museum.coda", semantics.Options{})
	if err != nil {
		log.Fatal(err)
	}
	report, err := explore.Check(ctx, model, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range report.Properties() {
		if report.Verdict(name) == explore.Violated {
			fmt.Println(name, "is violated after", report.Trace(name).Events())
		}
	}
	// Output:
	// adaptation is violated after [signalLost]
	// recovery is violated after [signalLost]
}

// The graph works with gonum's algorithms. This finds the shortest way to a failure.
func ExampleExplore() {
	ctx := context.Background()
	model, err := semantics.Load(ctx, "../models/03-museum.coda", semantics.Options{})
	if err != nil {
		log.Fatal(err)
	}
	g, err := explore.Explore(ctx, model, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	failed := int64(0)
	for g.Marks(failed)&explore.Failed == 0 {
		failed++
	}
	nodes, _ := path.DijkstraFrom(g.Node(0), g).To(failed)
	fmt.Println(len(nodes)-1, "transitions lead to", g.State(failed).Facts())
	// Output:
	// 7 transitions lead to [europe(italy) prefers(text) user_age(30) user_country(italy)]
}

// A test of your own can assert that a model holds. OK is false for a search that was cut off.
func TestTheMendedMuseumHolds(t *testing.T) {
	model, err := semantics.Load(t.Context(), "../models/04-museum-mended.coda", semantics.Options{})
	if err != nil {
		t.Fatal(err)
	}
	report, err := explore.Check(t.Context(), model, explore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if !report.OK() {
		for _, name := range report.Properties() {
			t.Errorf("%s: %s", name, report.Verdict(name))
		}
	}
}
