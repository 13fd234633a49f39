package native

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// Rows that are known before the code runs: the facts that never change, and the slots of a table.
//
// Constants choose among them at once, and a column on which the rest agree is a constant itself. Only
// what then remains goes into the memory, in the order of the positions that the known values have.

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

// An array is some rows that the code picks from by their numbers.
type array struct {
	columns []value
	packed  []packed // by column
	stored  []int    // the others that vary, which lie in the memory
	address int
}

// packed is a column whose values, less the least, all fit into one word. That needs no memory.
type packed struct {
	least, word int64
	bits        int // of each; 0 for any other column
}

func (f *function) array(rows [][]int64) *array {
	columns, varying := bounds(rows)
	t := &array{columns: columns, packed: make([]packed, len(columns))}
	for _, i := range varying {
		least, most := rows[0][i], rows[0][i]
		for _, r := range rows {
			least, most = min(least, r[i]), max(most, r[i])
		}
		p := packed{least: least, bits: bits.Len64(uint64(most - least))}
		if p.bits*len(rows) > 64 {
			t.stored = append(t.stored, i)
			continue
		}
		for k, r := range rows {
			p.word |= (r[i] - least) << (k * p.bits)
		}
		t.packed[i] = p
	}
	var words []int64
	for _, r := range rows {
		for _, i := range t.stored {
			words = append(words, r[i])
		}
	}
	t.address = f.Data(words)
	return t
}

// pick returns the row with a number, which must be in the array.
func (f *function) pick(t *array, n wasm.Expr) row {
	var record wasm.Pointer
	if n = f.Let(n); len(t.stored) > 0 {
		record = f.Pointer(t.address, n.Mul(wasm.Const(wasm.Word*len(t.stored))), len(t.stored))
	}
	return func(i int) value {
		if at := slices.Index(t.stored, i); at >= 0 {
			return t.columns[i].computed(f.Let(record.At(at).Load()))
		} else if p := t.packed[i]; p.bits > 0 {
			return t.columns[i].computed(f.Let(wasm.Const(p.word).Shr(n.Mul(wasm.Const(p.bits))).And(wasm.Const(1<<p.bits - 1)).Add(wasm.Const(p.least))))
		}
		return t.columns[i]
	}
}

func constants(hashes []int64) row { return func(i int) value { return ofHash(hashes[i]) } }

// lookup visits those of some distinct rows that have the known values, in their order.
func (f *function) lookup(rows [][]int64, known []column, skip wasm.Label, visit rowVisitor) {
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
			for shift := 0; shift < 64; shift += 8 {
				key = append(key, byte(r[k.index]>>shift))
			}
		}
		at, ok := places[string(key)]
		if !ok {
			at, places[string(key)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], r)
	}
	return groups
}

// find returns the one row with the known values, and branches if there is none. How it does so has no say in the counted work.
func (f *function) find(rows [][]int64, known []column, none wasm.Label) row {
	if r := f.findInGrid(rows, known, none); r != nil {
		return r
	}
	return f.findByHash(rows, known, none)
}

// spread returns rows at their positions in an array, each with one more column that is 0 at the other positions.
func spread(rows [][]int64, positions []int, size int) [][]int64 {
	all := slices.Repeat([][]int64{append(slices.Clone(rows[0]), 0)}, size)
	for i, r := range rows {
		all[positions[i]] = append(slices.Clone(r), 1)
	}
	return all
}

// findInGrid takes the known values as coordinates. It returns nil unless they are integers that lie close together.
func (f *function) findInGrid(rows [][]int64, known []column, none wasm.Label) row {
	columns, _ := bounds(rows)
	size, positions := 1, make([]int, len(rows))
	for _, k := range known {
		axis := columns[k.index]
		if axis.other || axis.most-axis.least >= int64(16+4*len(rows))/int64(size) {
			return nil
		}
		size *= int(axis.most-axis.least) + 1
	}
	var position wasm.Expr
	for _, k := range known {
		axis := columns[k.index]
		extent, offset := axis.most-axis.least+1, f.Let(k.Sub(wasm.Const(axis.least)))
		if k.other || k.least < axis.least || k.most > axis.most {
			f.Func.BrIf(offset.Below(wasm.Const(extent)).Not(), none)
		}
		position = position.Mul(wasm.Const(extent)).Add(offset)
		for i, r := range rows {
			positions[i] = positions[i]*int(extent) + int(r[k.index]-axis.least)
		}
	}
	t := f.array(spread(rows, positions, size))
	r := f.pick(t, position)
	f.Func.BrIf(r(len(rows[0])).Zero(), none)
	return r
}

// mix hashes some values into the highest bits of a word.
func mix(values []wasm.Expr, seed uint64) (h wasm.Expr) {
	for _, v := range values {
		h = h.Add(v).Mul(wasm.Const(0x9e3779b97f4a7c15 + seed*0xbf58476d1ce4e5ba))
	}
	return h
}

// findByHash uses open addressing. Of some multipliers it takes the one with the fewest collisions, which for few rows is none.
func (f *function) findByHash(rows [][]int64, known []column, none wasm.Label) (found row) {
	order := bits.Len(uint(2 * len(rows)))
	home := func(values row, seed uint64) wasm.Expr {
		var key []wasm.Expr
		for _, k := range known {
			key = append(key, values(k.index).Expr)
		}
		return mix(key, seed).Shr(wasm.Const(64 - order))
	}
	var best []int
	bestSeed, fewest := uint64(0), 0
	for seed := uint64(0); best == nil || fewest > 0 && int(seed)*len(rows) < 512; seed++ {
		positions, taken, collisions := make([]int, len(rows)), make([]bool, 1<<order+len(rows)), 0
		for i, r := range rows {
			at, _ := home(constants(r), seed).Constant()
			for ; taken[at]; at++ {
				collisions++
			}
			positions[i], taken[at] = int(at), true
		}
		if best == nil || collisions < fewest {
			best, bestSeed, fewest = positions, seed, collisions
		}
	}
	t := f.array(spread(rows, best, max(1<<order, slices.Max(best)+2)))
	wanted := func(i int) value {
		return known[slices.IndexFunc(known, func(k column) bool { return k.index == i })].value
	}
	at := f.Var(home(wanted, bestSeed))
	probe := func(other wasm.Label) {
		found = f.pick(t, at.Expr)
		f.Func.BrIf(found(len(rows[0])).Zero(), none)
		for _, k := range known {
			f.Func.BrIf(found(k.index).Ne(k.Expr), other)
		}
	}
	if fewest == 0 {
		probe(none)
		return found
	}
	f.Set(at, at.Sub(wasm.Const(1)))
	f.Loop(func(again wasm.Label) {
		f.Set(at, at.Add(wasm.Const(1)))
		probe(again)
	})
	return found
}
