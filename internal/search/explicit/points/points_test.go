package points_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// controls returns those that the literal rules reach first, some of them many times.
func controls(t *testing.T, text string) (m *core.Model, all []core.Control) {
	t.Helper()
	m = core.Open(*modeltest.Load(t, text, semantics.Options{}))
	g, err := explicit.Explore(t.Context(), m, result.Options{Literal: true, Queue: 1, Workers: 1, MaxStates: 1000}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for id := range int64(g.Len()) {
		all = append(all, g.State(id).Control)
	}
	return m, all
}

func TestControlsAreEqualJustIfTheirNumbersAre(t *testing.T) {
	t.Parallel()
	for seed := range uint64(40) {
		text := []func(uint64) string{modeltest.Values, modeltest.Random}[seed%2](seed)
		m, all := controls(t, text)
		table, whole := points.NewTable(m), intern.Table[core.Control]{}
		for _, c := range all {
			id := table.Number(table.Split(c))
			if want, _ := whole.Add(c); id != points.ID(want) || !table.Control(id).Equal(c) {
				t.Fatalf("control %d is point %d, or comes back as another\n%s", want, id, text)
			}
		}
	}
}

func TestTemplatesDoNotGrowWithTheValues(t *testing.T) {
	t.Parallel()
	count := func(top string) (templates, numbered int) {
		m, all := controls(t, "fun loop k = set(at(k)); loop ((k + 1) mod "+top+") main = loop 0")
		table := points.NewTable(m)
		for _, c := range all {
			templates = max(templates, 1+table.Index(table.Number(table.Split(c))))
		}
		return templates, table.Len()
	}
	few, some := count("4")
	if still, many := count("40"); still != few || many < 5*some {
		t.Errorf("%d templates for %d points, and %d for %d", few, some, still, many)
	}
}

func TestWorkersGetOneNumberForEachPoint(t *testing.T) {
	t.Parallel()
	const n = 5000
	m, _ := controls(t, "main = ()")
	table := points.NewTable(m)
	template, _ := table.Split(core.Control{App: core.Thread{Focus: core.Constant(datalog.Int(0))}, Env: core.Constant(datalog.Int(0))})
	values := func(i int) []datalog.Const {
		return []datalog.Const{datalog.Int(int64(i / 7)), datalog.Int(int64(i % 7))}
	}
	var wg sync.WaitGroup
	var numbers [4][n]points.ID
	for w := range numbers {
		wg.Go(func() {
			for k := range n {
				i := []int{k, k, n - 1 - k, k * 3 % n}[w]
				numbers[w][i] = table.Number(template, values(i))
				if got := table.Values(nil, numbers[w][i], template); !slices.Equal(got, values(i)) {
					t.Errorf("the point for %v has %v", values(i), got)
					return
				}
			}
		})
	}
	if wg.Wait(); table.Len() != n || len(slices.Compact(numbers[:])) != 1 {
		t.Errorf("%d numbers for %d points, or the workers disagree", table.Len(), n)
	}
}
