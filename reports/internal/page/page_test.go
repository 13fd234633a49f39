package page

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func check(t *testing.T, text string, opts explore.Options) Entry {
	t.Helper()
	sealed, err := explore.Check(t.Context(), modeltest.Load(t, text, semantics.Options{}), opts)
	if err != nil {
		t.Fatal(err)
	}
	r := core.Open(*sealed)
	return Entry{Path: "model.coda", Status: result.StatusOf(r, nil, false), Report: r}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

const cases = "../../../explore/testdata/cases"

func example(t *testing.T, name string) Entry {
	t.Helper()
	e := check(t, read(t, filepath.Join(cases, name+".coda")), explore.Options{})
	e.Path = name + ".coda"
	return e
}

func write(t *testing.T, entries ...Entry) []byte {
	t.Helper()
	var page bytes.Buffer
	if err := Write(t.Context(), &page, entries); err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}

// factsAfter returns the stored facts as the page works them out, from the changes of its steps.
func factsAfter(t *testing.T, m *model, steps []int) []string {
	t.Helper()
	if m.UnlistedFacts > 0 || m.FixedCount > len(m.FixedFacts) {
		t.Fatal("the page does not list every fact")
	}
	stored := map[int]bool{}
	for _, id := range m.StoredAtFirst {
		stored[id] = true
	}
	for _, s := range steps {
		for _, id := range m.Steps[s].Retracted {
			delete(stored, id)
		}
		for _, id := range m.Steps[s].Told {
			stored[id] = true
		}
	}
	facts := slices.Clone(m.FixedFacts)
	for id := range stored {
		facts = append(facts, m.Facts[id])
	}
	return slices.Sorted(slices.Values(facts))
}

func factsOf(s *core.State) (facts []string) {
	for _, f := range s.Model.Datalog.Facts(s.Context) {
		facts = append(facts, f.String())
	}
	return slices.Sorted(slices.Values(facts))
}

// wantTrace checks each entry of a trace on the page against the state that it stands for.
func wantTrace(t *testing.T, m *model, shown finding, f *result.Finding) {
	t.Helper()
	n, used := 0, 0 // steps of the finding, and uses of a rule on the page less those in them
	for i, id := range shown.Steps {
		if i > 0 {
			for used += 1 + m.Steps[id].Folded; used > 0; n++ {
				used -= 1 + f.Steps[n].Folded
			}
		}
		if diff := cmp.Diff(factsOf(f.At(n)), factsAfter(t, m, shown.Steps[:i+1])); diff != "" {
			t.Fatalf("the facts after step %d (-want +got):\n%s", n, diff)
		}
		if got, want := m.Controls[m.Steps[id].Control].Program, plain(f.At(n).Program()); got != want {
			t.Fatalf("the program after step %d is %s, want %s", n, got, want)
		}
		if (i == shown.Loop) != (n == f.Loop) {
			t.Fatalf("the loop starts at entry %d, but at step %d", shown.Loop, f.Loop)
		}
		if i == shown.NoReturn && n != f.NoReturn+1 {
			t.Fatalf("step %d is marked as that of no return, want %d", n, f.NoReturn+1)
		}
	}
	if n != len(f.Steps) {
		t.Errorf("the page has %d steps, want %d", n, len(f.Steps))
	}
}

func TestTracesShowTheirStates(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(cases, "*.coda"))
	findings := 0
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			e := check(t, read(t, path), explore.Options{})
			m := describe(t.Context(), e, bounds{traceSteps: 4000, branchBytes: 1 << 20, effort: 2000, nodes: 400})
			for i, p := range e.Report.Properties {
				for j, f := range p.Findings {
					findings++
					shown := m.Properties[i].Findings[j]
					wantTrace(t, m, shown, f)
					for _, v := range m.Views {
						for _, state := range shown.States {
							if state != none && !m.States[state].Busy && v.NodeOf[state] == none && !slices.Contains(v.Assigning, state) {
								t.Errorf("a state of the trace of %s is not in the view %s", p.Name, v.Name)
							}
						}
					}
				}
			}
		})
	}
	if findings < 20 {
		t.Errorf("only %d findings were tried", findings)
	}
}

// The reader's choices lead to all the contexts of the model, and to no other.
func TestBranchesReachEveryContext(t *testing.T) {
	for _, name := range []string{"museum", "flapping", "double-charge-undone", "handler-loop", "die-hard"} {
		e := example(t, name)
		m := describe(t.Context(), e, boundsFor(1))
		if m.Beyond != "" || m.MoreStarts {
			t.Fatalf("%s is cut: %s", name, m.Beyond)
		}
		got, seen := map[string]bool{}, map[int]bool{}
		var walk func(path []int, moves []move)
		walk = func(path []int, moves []move) {
			for _, move := range moves {
				path, to := slices.Concat(path, m.Chains[move[0]]), m.States[move[1]]
				if !to.Busy {
					got[fmt.Sprint(factsAfter(t, m, path))] = true
				}
				if !seen[move[1]] {
					seen[move[1]] = true
					walk(path, to.Moves)
				}
			}
		}
		walk(nil, m.Starts)

		g, err := explore.Explore(t.Context(), new(core.Seal[semantics.Model](e.Report.Model)), explore.Options{})
		if err != nil {
			t.Fatal(err)
		}
		want := map[string]bool{}
		for id := range int64(g.Len()) {
			if s := core.Open(g.State(id)); s.Stable() {
				want[fmt.Sprint(factsOf(s))] = true
			}
		}
		if !maps.Equal(got, want) {
			t.Errorf("%s (-want +got):\n%s", name, cmp.Diff(want, got))
		}
	}
}

func TestSameBytes(t *testing.T) {
	text := read(t, filepath.Join(cases, "museum.coda"))
	one, four := check(t, text, explore.Options{Workers: 1}), check(t, text, explore.Options{Workers: 4})
	if first := write(t, one); !bytes.Equal(first, write(t, four)) || !bytes.Equal(first, write(t, one)) {
		t.Error("the pages of one model differ")
	}
}

const counter = `context { c(0). }
event tick when c(N), N < %d { retract(c(N)); tell(c(N + 1)) }
never far: c(%[1]d)`

func TestSize(t *testing.T) {
	var facts strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&facts, "context { link(%d). }\n", i)
	}
	for _, c := range []struct {
		name, text string
		most       int
		says       string
	}{
		{"unchanging facts", facts.String() + "main = adapt { <- link(-1). 1 }", 150 << 10, `"fixedCount":100000`},
		{"one step changes them all", "context { p(1..100000). } event wipe limit 1 { retract(p(_)) } always some: p(1)", 150 << 10, `"unlisted":99800`},
		{"a long trace", fmt.Sprintf(counter, 34_000), 2 << 20, "steps left out"},
	} {
		t.Run(c.name, func(t *testing.T) {
			page := write(t, check(t, c.text, explore.Options{}))
			if len(page) > c.most {
				t.Errorf("the page has %d bytes, want at most %d", len(page), c.most)
			}
			if !bytes.Contains(page, []byte(c.says)) {
				t.Errorf("the page does not say %s", c.says)
			}
		})
	}
}

func TestAbridgedTraceKeepsItsStates(t *testing.T) {
	e := check(t, `context { up. }
		event drop when up, half { retract(up) }
		fun count n = if n > 0 then count (n - 1)
		main = count 100; tell(half); count 100; adapt { <- up. 1 }`+"\n"+fmt.Sprintf(counter, 300), explore.Options{Only: []string{"adaptation", "far"}})
	m := describe(t.Context(), e, bounds{traceSteps: 120, branchBytes: 1000, effort: 100, nodes: 10})
	for i, p := range e.Report.Properties {
		for j, f := range p.Findings {
			shown := m.Properties[i].Findings[j]
			wantTrace(t, m, shown, f)
			if len(shown.Steps) > 70 || len(f.Steps) < 500 {
				t.Errorf("%s: %d of %d steps are shown", p.Name, len(shown.Steps), len(f.Steps))
			}
		}
	}
	if !slices.ContainsFunc(m.Properties[0].Findings[0].Steps, func(id int) bool { return m.Steps[id].Text == "tells half" }) {
		t.Error("a step that matters was left out with the routine ones around it")
	}
}

func TestCostlyGoalsCountAgainstTheBounds(t *testing.T) {
	const text = `context { n(1..%d). pair <- n(X), n(Y), X + Y = 0, not off(X). }
		event flip(X) when n(X), X < 4, not pair { tell(off(X)) }`
	for n, cut := range map[int]bool{5: false, 200: true} {
		m := describe(t.Context(), check(t, fmt.Sprintf(text, n), explore.Options{}), bounds{traceSteps: 100, branchBytes: 1 << 20, effort: 400, nodes: 20})
		if got := m.Beyond != ""; got != cut {
			t.Errorf("with %d nodes the branches are cut: %t, want %t", n, got, cut)
		}
		if got := slices.ContainsFunc(m.Views[0].Nodes, func(n node) bool { return slices.Contains(n.Marks, "cut") }); got != cut {
			t.Errorf("with %d nodes the graph is cut: %t, want %t", n, got, cut)
		}
	}
}

func TestEndedContextLeavesTheTraces(t *testing.T) {
	e := example(t, "museum")
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(errors.New("interrupted"))
	m := describe(ctx, e, boundsFor(1))
	wantTrace(t, m, m.Properties[0].Findings[0], e.Report.Properties[0].Findings[0])
	if !strings.Contains(m.NoGraph, "interrupted") || !strings.Contains(m.Beyond, "interrupted") {
		t.Errorf("the page says %q and %q", m.NoGraph, m.Beyond)
	}
}
