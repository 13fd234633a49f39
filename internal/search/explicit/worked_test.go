package explicit

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/gates"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// The worked example of docs/architecture.md must be what the engine does.
func TestTheWorkedKeyAndCircuit(t *testing.T) {
	page, err := os.ReadFile("../../../docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, text, _ := strings.Cut(string(page), "```coda\n")
	text, _, _ = strings.Cut(text, "```")
	m := core.Open(*modeltest.Load(t, text, semantics.Options{}))
	g, err := Explore(t.Context(), m, result.Options{Workers: 1}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for id := range g.Len() {
		s := g.State(int64(id))
		lines = append(lines, fmt.Sprintf("%08b  %v", g.s.log.Keys(nil, id, id+1)[0], m.Datalog.Facts(s.Context)))
	}

	names := []string{"true", "door(open)", "door(shut)", "lit"}
	open := []*datalog.Fact{m.Datalog.Fact("door", datalog.Symbol("open")), m.Datalog.Fact("door", datalog.Symbol("shut")), m.Datalog.Fact("lit")}
	circuit, err := m.Properties[0].Goal.Ground(t.Context(), datalog.Context{}, open, nil, 100)
	if err != nil {
		t.Fatal(err)
	}
	name := func(w gates.Wire) string {
		text := fmt.Sprint("g", int(w>>1)-len(open))
		if int(w>>1) < len(names) {
			text = names[w>>1]
		}
		return strings.Repeat("^", int(w&1)) + text
	}
	for _, layer := range gates.Open(circuit).Layers {
		for _, p := range layer.Products {
			var wires []string
			for _, w := range p.Wires {
				wires = append(wires, name(w))
			}
			lines = append(lines, name(gates.Wire(p.Node<<1))+" |= "+strings.Join(wires, " & "))
		}
	}
	for _, line := range lines {
		if !strings.Contains(string(page), "\n"+line) {
			t.Errorf("the page lacks the line %s", line)
		}
	}
}
