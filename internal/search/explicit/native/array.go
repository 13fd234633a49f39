package native

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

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
