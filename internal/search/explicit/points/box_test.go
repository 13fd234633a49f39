package points_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/points"
)

// withValues returns a table that has its start, and a template of four values.
func withValues(t *testing.T) (*points.Table, *points.Template) {
	t.Helper()
	m, _ := controls(t, "main = ()")
	table, zero := points.NewTable(m), core.Constant(datalog.Int(0))
	table.Number(table.Split(m.Rules.Told().Control))
	template, _ := table.Split(core.Control{App: core.Thread{Focus: core.New(core.If, &core.Site{}, zero, zero, zero)}, Env: zero})
	return table, template
}

// randomRow returns values that spread as the stages go on. The kind of a column says how, with rare exceptions.
func randomRow(r *rand.Rand, kinds []int, stage int) (row []datalog.Const) {
	for i, kind := range kinds {
		n := r.Int64N(2 << stage)
		if r.IntN(200) == 0 {
			kind = r.IntN(9)
		}
		before := datalog.Int(3)
		if i > 0 {
			before = row[i-1]
		}
		next, _ := datalog.Add.Apply(before, datalog.Int(1))
		row = append(row, []datalog.Const{datalog.Int(n), datalog.Int(1000 - n), datalog.Int(-n), before, next, datalog.Int(int64(stage / 3)),
			datalog.Symbol(fmt.Sprint("s", n%int64(1+stage))), datalog.Bool(n%2 == 0), datalog.Int(n << 55)}[kind])
	}
	return row
}

func all(int) bool { return true }

func TestPointsKeepTheirValuesWhenBoxesGrow(t *testing.T) {
	t.Parallel()
	boxed, total := 0, 0
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		table, template := withValues(t)
		reversed, twin := withValues(t)
		kinds := []int{r.IntN(8), r.IntN(8), r.IntN(8), r.IntN(8)}
		var rows [][]datalog.Const
		var ids []points.ID
		for stage := range 6 {
			for range 30 {
				rows = append(rows, randomRow(r, kinds, stage))
				ids = append(ids, table.Number(template, rows[len(rows)-1]))
			}
			for _, row := range slices.Backward(rows) {
				reversed.Number(twin, row)
			}
			translate := table.Renumber(table.Plan(all, 30))
			reversed.Renumber(reversed.Plan(all, 30))
			if table.Len() != reversed.Len() || table.Room() != reversed.Room() {
				t.Fatalf("seed %d: the boxes depend on the order of the points", seed)
			}
			for i, row := range rows {
				ids[i] = translate(ids[i])
				got := table.Values(nil, ids[i], template)
				if !slices.Equal(got, row) || table.Number(template, row) != ids[i] || table.Template(ids[i]) != template {
					t.Fatalf("seed %d, stage %d: %v has become %v, or has two numbers", seed, stage, row, got)
				}
				if tabled, fixed := table.Bits(); bits.Len64(ids[i]) > max(tabled, fixed) {
					t.Fatalf("seed %d: %d has more than %d and %d bits", seed, ids[i], tabled, fixed)
				}
				if total++; table.Tag(ids[i]) != 0 {
					boxed++
				}
			}
		}
	}
	if 2*boxed < total || boxed == total {
		t.Errorf("%d of %d points were in boxes", boxed, total)
	}
}

func TestCopiesOfAValueShareItsBits(t *testing.T) {
	t.Parallel()
	table, template := withValues(t)
	for n := range int64(16) {
		table.Number(template, []datalog.Const{datalog.Int(n), datalog.Int(n + 1), datalog.Symbol("idle"), datalog.Int(n)})
	}
	if table.Renumber(table.Plan(all, 30)); table.Room() != 1+16 || table.Len() != 1 {
		t.Errorf("room for %d points, and %d in the table", table.Room(), table.Len())
	}
}

func TestAMapTellsAllPointsApart(t *testing.T) {
	t.Parallel()
	table, template := withValues(t)
	number := func(n int64) points.ID {
		return table.Number(template, []datalog.Const{datalog.Int(n), datalog.Int(0), datalog.Int(0), datalog.Int(0)})
	}
	number(0)
	number(1 << 16)
	table.Renumber(table.Plan(all, 30))
	var m points.Map[int64]
	for n := int64(-50); n < 1<<16; n += 7 {
		m.Put(table, number(n), n)
	}
	for n := int64(-50); n < 1<<16; n += 7 {
		if got, absent := m.Get(table, number(n)), m.Get(table, number(n+1)); got != n || absent != 0 {
			t.Fatalf("point %d has %d, and the next %d", n, got, absent)
		}
	}
}
