package projection_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func show(m *core.Model, patterns string) *projection.Shown {
	var atoms []datalog.Atom
	for text := range strings.SplitSeq(patterns, ";") {
		atoms = append(atoms, must(resolve.Pattern(m, text)))
	}
	return must(projection.Show(m, atoms...))
}

// lines returns a line for each edge and for each node that violates or fails. A step is named by its line if places is set.
func lines(d *projection.Diagram, places bool) (all []string) {
	for _, n := range d.Nodes {
		if n.Marks&result.Failure != 0 {
			all = append(all, fmt.Sprint(n.Value, " fails"))
		}
		for _, name := range n.Violates {
			all = append(all, fmt.Sprint(n.Value, " violates ", name))
		}
		for _, e := range n.Out {
			cause := e.Event.String() + string(e.Axiom)
			if places && e.Axiom != "" {
				cause += fmt.Sprint(":", e.Pos.Line)
			}
			all = append(all, fmt.Sprint(n.Value, " ", cause, " ", d.Nodes[e.To].Value))
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

var engines = []string{result.Explicit, result.Symbolic}

func TestDiagrams(t *testing.T) {
	for _, c := range []struct{ name, model, show, want string }{
		{"an assignment is one edge, at the call that names the value",
			"context { s(a). }\nfun go v = retract(s(_)); tell(s(v))\nmain = go 'b';\ngo 'b';\ngo 'c'", "s",
			"[s(a)] Retract2:3 [s(b)] | [s(b)] Retract2:5 [s(c)]"},
		{"between two predicates too", "context { red. }\nmain = retract(red); tell(green)", "red; green", "[red] Retract2:2 [green]"},
		{"a longer absence is a node", "context { s(a). }\nmain = retract(s(a)); tell(x);\ntell(s(b))", "s(_)",
			"[] Tell2:3 [s(b)] | [s(a)] Retract2:2 []"},
		{"so is one at the start", "main = retract(s(_)); tell(s(b))", "s(_)", "[] Tell2:1 [s(b)]"},
		{"an event in the gap", "context { s(a). }\nevent e { tell(x) }\nmain = retract(s(a)); tell(s(b))\nnever none: not s(_), x", "s(_)",
			"[s(a)] Retract2:3 [s(b)] | [s(a)] violates none"},
		{"a race in the gap", "context { s(a). }\nevent e when not s(_) { tell(s(c)) }\nmain = retract(s(a)); tell(s(b))", "s(_)",
			"[s(a)] Retract2:3 [s(b)] | [s(a)] e [s(c)] | [s(c)] Tell2:3 [s(b) s(c)]"},
		{"a restart in the gap", "context { s(a). up. }\nevent e when not s(_) { retract(up) }\nmain = adapt { <- up. retract(s(a)); tell(s(b)) }", "s(_)",
			"[] fails | [s(a)] Retract2:3 [] | [s(a)] Retract2:3 [s(b)]"},
		{"a handler belongs to its event, also where it forks",
			"context { s(a). v(b). v(c). }\nevent e limit 1\non e => retract(s(_)); tell(s(z)); adapt { <- v(V). retract(s(_)); tell(s(V)) }", "s(_)",
			"[s(a)] e [s(b)] | [s(a)] e [s(c)]"},
		{"a handler that fails", "context { s(a). }\nevent e { retract(s(a)) }\non e => 1 / 0", "s(_)", "[s(a)] fails"},
		{"an undo", "context { up. }\nevent e when busy { retract(up) }\nmain = adapt {\n<- up. tell(busy); wait(false) undo retract(busy)\n<- true. () }", "busy",
			"[] Tell2:4 [busy] | [busy] Brk4:4 []"},
		{"derived facts and constants", "context { n(0). big(N, x) <- n(N), N > 0. big(N, y) <- n(N). }\nevent up(N) when n(N), N < 2 { retract(n(N)); tell(n(N + 1)) }", "big(_, x)",
			"[] up(0) [big(1, x)] | [big(1, x)] up(1) [big(2, x)]"},
	} {
		m := core.Open(*modeltest.Load(t, c.model, semantics.Options{}))
		for _, engine := range engines {
			states := must(search.Explore(t.Context(), m, result.Options{Engine: engine}))
			if got := strings.Join(lines(must(states.Project(t.Context(), show(m, c.show), 0)), true), " | "); got != c.want {
				t.Errorf("%s, %s:\n got %s\nwant %s", c.name, engine, got, c.want)
			}
		}
	}
}

// eachModel runs a test on the random models that have a small reduced graph.
func eachModel(t *testing.T, seeds uint64, test func(m *core.Model, states *search.States, shown *projection.Shown) bool) {
	tried := uint64(0)
	for seed := range seeds {
		text := modeltest.Random(seed)
		m := core.Open(*modeltest.Load(t, text, semantics.Options{Printed: seed%4 == 3}))
		states := must(search.Explore(t.Context(), m, result.Options{MaxStates: 500, Workers: 1}))
		if states.Complete && test(m, states, show(m, []string{"a; b", "p(_); c; a", "d; q(_)"}[seed%3])) {
			tried++
		}
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, text)
		}
	}
	if tried < seeds/2 {
		t.Errorf("only %d models were small enough", tried)
	}
}

func TestReductionChangesNoDiagram(t *testing.T) {
	eachModel(t, 60, func(m *core.Model, reduced *search.States, shown *projection.Shown) bool {
		literal := must(search.Explore(t.Context(), m, result.Options{Literal: true, Queue: 1, MaxStates: 3000, Workers: 1}))
		if literal.Complete {
			want, got := must(literal.Project(t.Context(), shown, 0)), must(reduced.Project(t.Context(), shown, 0))
			if diff := cmp.Diff(lines(want, false), lines(got, false)); diff != "" {
				t.Errorf("-literal +reduced:\n%s", diff)
			}
		}
		return literal.Complete
	})
}

func TestFindingsArePaths(t *testing.T) {
	eachModel(t, 60, func(m *core.Model, states *search.States, shown *projection.Shown) bool {
		d := must(states.Project(t.Context(), shown, 0))
		for _, p := range must(search.Check(t.Context(), m, result.Options{Workers: 1, Engine: result.Explicit})).Properties {
			for _, f := range p.Findings {
				hops := must(projection.Follow(t.Context(), shown, &f.Trace))
				at := slices.IndexFunc(d.Nodes, func(n projection.Node) bool { return n.Marks&result.Initial != 0 && n.Value.Equal(hops[0].To) })
				for _, hop := range hops[1:] {
					out := d.Nodes[at].Out
					i := slices.IndexFunc(out, func(e projection.Edge) bool { return e.Equal(hop.Cause) && d.Nodes[e.To].Value.Equal(hop.To) })
					if i < 0 {
						t.Errorf("%s: no edge from %v for %+v", p.Name, d.Nodes[at].Value, hop)
						return true
					}
					at = out[i].To
				}
				if (p.Name == "bad" || p.Name == "good") && !slices.Contains(d.Nodes[at].Violates, p.Name) {
					t.Errorf("%s ends in %v, which is not marked", p.Name, d.Nodes[at].Value)
				}
			}
		}
		return true
	})
}

func TestVariables(t *testing.T) {
	m := core.Open(*modeltest.Load(t, `
		context { id(1..2). mode(off). level(1, 0). level(2, 0). next(off, low). next(low, high). }
		event turn when mode(A), next(A, B) { retract(mode(A)); tell(mode(B)) }
		event fill(I) when level(I, 0) { retract(level(I, 0)); tell(level(I, 1)); tell(seen(I)); tell(any) }`, semantics.Options{}))
	for _, engine := range engines {
		var got []string
		for _, v := range must(projection.Variables(t.Context(), m, must(search.Explore(t.Context(), m, result.Options{Engine: engine})), 10, 10)) {
			got = append(got, v.Patterns[0].Atom.String())
		}
		if want := []string{"mode(_)", "level(1, _)", "level(2, _)"}; !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", engine, got, want)
		}
	}
}
