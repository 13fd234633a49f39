package native

import (
	"encoding/binary"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// Rows that are known before the code runs: the facts that never change, and the slots of a table.
//
// Constants choose among them at once, and a column on which the rest agree is a constant itself. A loop
// over few rows is unrolled. Only what then remains becomes an array, in which the code finds its rows (array.go).

// A column is an argument of an atom whose value is known.
type column struct {
	index int
	value
}

// A row gives its columns on demand, within the visitor that it is given to.
type row func(index int) value

// A rowVisitor is a visitor that is given its row.
type rowVisitor func(r row, skip wasm.Label)

func (r row) values(arity int) []value {
	all := make([]value, arity)
	for i := range all {
		all[i] = r(i)
	}
	return all
}

func rowOf(values []value) row { return func(i int) value { return values[i] } }

// match goes on only where a row has the known values.
func (f *function) match(r row, known []column, skip wasm.Label) {
	for _, k := range known {
		f.require(datalog.Eq, r(k.index), k.value, skip)
	}
}

// hashes returns nil unless all the constants are representable.
func hashes(constants []datalog.Const) []int64 {
	all := make([]int64, len(constants))
	for i, c := range constants {
		if all[i] = hashOf(c); !representable(c) {
			return nil
		}
	}
	return all
}

// selected returns the rows that agree with the known constants, and the other known columns.
func selected(rows [][]int64, known []column) (_ [][]int64, open []column) {
	for _, k := range known {
		if n, ok := k.Constant(); ok {
			rows = slices.DeleteFunc(slices.Clone(rows), func(r []int64) bool { return r[k.index] != n })
		} else {
			rows, open = slices.DeleteFunc(slices.Clone(rows), func(r []int64) bool { return !k.may(r[k.index]) }), append(open, k)
		}
	}
	return rows, open
}

// bounds returns those of each column. It is a constant if the rows agree on it.
func bounds(rows [][]int64) (all []value, varying []int) {
	for i, first := range rows[0] {
		v, same := ofHash(first), true
		for _, r := range rows {
			v, same = v.or(ofHash(r[i])), same && r[i] == first
		}
		if all = append(all, v); !same {
			varying = append(varying, i)
		}
	}
	return all, varying
}

func constants(hashes []int64) row { return func(i int) value { return ofHash(hashes[i]) } }

// lookup visits those of some distinct rows that have the known values, in their order.
func (f *function) lookup(rows [][]int64, known []column, skip wasm.Label, visit rowVisitor) {
	f.size += len(rows) / 64 // to select them takes time too
	if rows, known = selected(rows, known); len(rows) == 0 {
		f.Br(skip)
		return
	}
	f.size += len(rows) / 8
	columns, varying := bounds(rows)
	var indexed []column
	for _, k := range known {
		if slices.Contains(varying, k.index) {
			indexed = append(indexed, k)
		} else {
			f.require(datalog.Eq, columns[k.index], k.value, skip)
		}
	}
	switch {
	case len(rows) == 1:
		visit(rowOf(columns), skip)
	case len(indexed) == 0 && f.unrolling(int64(len(rows))):
		f.unroll(len(rows), func(i int, skip wasm.Label) { visit(constants(rows[i]), skip) })
	case len(indexed) == 0:
		t := f.array(rows)
		f.count(wasm.Const(0), wasm.Const(len(rows)), 1, func(n wasm.Expr, skip wasm.Label) { visit(f.pick(t, n), skip) })
	default:
		f.search(rows, indexed, skip, visit)
	}
}

// search is lookup by columns that vary. It finds the group of rows with those values, which is mostly one row.
func (f *function) search(rows [][]int64, known []column, skip wasm.Label, visit rowVisitor) {
	groups := groupBy(rows, known)
	if f.spend(2 + len(known)); len(groups) == len(rows) {
		visit(f.find(rows, known, skip), skip)
		return
	}
	t, arity := f.array(slices.Concat(groups...)), len(rows[0])
	var extents [][]int64 // each has the known columns in their places, and then where the group starts and ends
	start := 0
	for _, g := range groups {
		extent := make([]int64, arity, arity+2)
		for _, k := range known {
			extent[k.index] = g[0][k.index]
		}
		end := start + len(g)
		extents, start = append(extents, append(extent, int64(start), int64(end))), end
	}
	extent := f.find(extents, known, skip)
	f.count(extent(arity).Expr, extent(arity+1).Expr, 1, func(n wasm.Expr, skip wasm.Label) { visit(f.pick(t, n), skip) })
}

// groupBy keeps the order of the rows, and puts the groups in that of their first ones.
func groupBy(rows [][]int64, known []column) (groups [][][]int64) {
	places := map[string]int{}
	for _, r := range rows {
		var key []byte
		for _, k := range known {
			key = binary.LittleEndian.AppendUint64(key, uint64(r[k.index]))
		}
		at, ok := places[string(key)]
		if !ok {
			at, places[string(key)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], r)
	}
	return groups
}
