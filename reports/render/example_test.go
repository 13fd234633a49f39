package render_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/codacheck/coda/reports/render"
)

// The DOT may come from reports.WriteGraph.
func ExampleDraw() {
	var svg strings.Builder
	if err := render.Draw(context.Background(), &svg, []byte("digraph { dark -> lit }"), render.SVG); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Count(svg.String(), `class="node"`), "nodes")
	// Output: 2 nodes
}
