package native

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// The stored facts of a predicate, read from the key. Package layout says how they lie there.

// A word is one of the key, whose index may be known only within bounds.
type word value

// The key is in globals, which spares a check of the memory's bounds for each use.
func (f *function) load(w word) wasm.Expr {
	e := f.key[w.least].Expr
	for i := w.least + 1; i <= w.most; i++ {
		f.spend(1)
		e = w.Eq(wasm.Const(i)).Select(f.key[i].Expr, e)
	}
	return e
}

// flip changes some bits of the key.
func (f *function) flip(w word, bits wasm.Expr) {
	bits = f.Let(bits)
	for i := w.least; i <= w.most; i++ {
		f.spend(1)
		f.Set(f.key[i], f.key[i].Xor(w.Eq(wasm.Const(i)).Select(bits, wasm.Const(0))))
	}
}

// A slot is one that the code has come to.
type slot struct {
	key                row
	word               word
	shift, mask, start wasm.Expr
}

func (f *function) code(s *slot) wasm.Expr {
	return f.Let(f.load(s.word).Shr(s.shift).And(s.mask).Xor(s.start))
}

// byShape sorts columns into those of a slot's key, by their places in it, and those of its code.
func byShape(known []column, t *layout.Table) (keys []column, fields []field) {
	for _, k := range known {
		if at, c := t.Locate(k.index); c == nil {
			keys = append(keys, column{at, k.value})
		} else {
			fields = append(fields, field{c, k.value})
		}
	}
	return keys, fields
}

// slots has a row for each of a table's: its key, and then its word, shift, mask and code at the start.
// It fails for a tree, and for a table with a vast integer.
func (c *compiler) slots(t *layout.Table) (rows [][]int64, ok bool) {
	if rows, ok = c.slotRows[t]; ok || t.Tree != nil {
		return rows, ok
	}
	for i := range t.Values {
		listed, _ := t.Values[i].Listed()
		if r, _ := t.Values[i].Integers(); hashes(listed) == nil || r.Least+int64(r.Span) > limit || r.Least < -limit {
			return nil, false
		}
	}
	for _, s := range t.Slots {
		key, at := hashes(s.Key), s.Word
		if key == nil {
			return nil, false
		} else if s.Mask == 0 && len(t.Moving) > 0 {
			at = t.Moving[0].Word // any will do, and then all may agree
		}
		rows = append(rows, append(key, int64(at), int64(s.Shift), int64(s.Mask), int64(s.Start)))
	}
	c.slotRows[t] = rows
	return rows, true
}

// eachSlot visits those whose keys have the known values.
func (f *function) eachSlot(t *layout.Table, keys []column, skip wasm.Label, visit func(s *slot, skip wasm.Label)) {
	rows, ok := f.slots(t)
	if !ok {
		f.giveUp()
		return
	}
	f.lookup(rows, keys, skip, func(r row, skip wasm.Label) { visit(f.slot(t, r), skip) })
}

func (f *function) slot(t *layout.Table, r row) *slot {
	n := len(t.Keys)
	f.spend(2)
	return &slot{r, word(r(n)), r(n + 1).Expr, r(n + 2).Expr, r(n + 3).Expr}
}

// eachFact visits those that answer a query.
func (f *function) eachFact(t *layout.Table, q query, skip wasm.Label, visit rowVisitor) {
	keys, fields := byShape(q.known, t)
	take := func(key row, code wasm.Expr, skip wasm.Label) {
		visit(func(i int) value {
			at, c := t.Locate(i)
			if c == nil {
				return key(at)
			}
			return f.decode(c, code)
		}, skip)
	}
	// Unrolling makes the keys constants, which is of no use where there are none, or nothing follows.
	sifting := len(fields) > 0 && (t.List || q.exists)
	if spans, slots := f.spans(t, keys, sifting); spans != nil && (sifting || !f.unrolling(int64(slots))) {
		f.eachOccupied(t, spans, keys, fields, skip, take)
		return
	}
	f.eachSlot(t, keys, skip, func(s *slot, skip wasm.Label) {
		code := f.code(s)
		f.BrIf(code.Zero(), skip)
		f.having(fields, code, skip)
		take(s.key, code, skip)
	})
}

// spans returns nil unless the known keys leave many slots, all of which have bits. It then has a row for
// the slots of each word that agree on those keys: the keys in their places, and then the word, the mask, the bits at the start and the lowest bit of each slot.
func (f *function) spans(t *layout.Table, keys []column, sifting bool) (spans [][]int64, slots int) {
	rows, _ := f.slots(t)
	rows, _ = selected(rows, keys)
	n, few := len(t.Keys), 8
	if len(t.Values) == 0 || sifting {
		few = 2
	}
	if len(rows) <= few*len(groupBy(rows, keys)) || len(t.Slots) != len(t.Moving) {
		return nil, 0
	}
	for _, group := range groupBy(rows, append(slices.Clone(keys), column{index: n})) {
		span := make([]int64, n+4)
		for _, k := range keys {
			span[k.index] = group[0][k.index]
		}
		for _, r := range group {
			span[n], span[n+1], span[n+2] = r[n], span[n+1]|r[n+2]<<r[n+1], span[n+2]|r[n+3]<<r[n+1]
			span[n+3] |= 1 << r[n+1]
		}
		spans = append(spans, span)
	}
	return spans, len(rows)
}

// sift keeps those of the codes in a word that have the wanted bits under a mask. It compares all at once, and no sum carries
// out of its slot (Lamport, "Multiple Byte Processing with Full-Word Instructions", 1975). The slots have the ones as their lowest bits.
func (f *function) sift(codes, ones wasm.Expr, size int, wanted wasm.Expr, mask uint64) wasm.Expr {
	f.spend(4)
	top := wasm.Const(size - 1)
	high := f.Let(ones.Shl(top))
	low, differences := f.Let(high.Sub(ones)), f.Let(codes.Xor(ones.Mul(wanted)).And(ones.Mul(wasm.Const(mask))))
	alike := f.Let(differences.And(low).Add(low).Or(differences).And(high).Xor(high))
	return codes.And(alike.Sub(alike.Shr(top)).Or(alike))
}

// eachOccupied finds the slots that hold a fact with some values from the bits that are set.
func (f *function) eachOccupied(t *layout.Table, spans [][]int64, keys []column, fields []field, skip wasm.Label, visit func(key row, code wasm.Expr, skip wasm.Label)) {
	rows, _ := f.slots(t)
	n, first, last := len(t.Keys), t.Spans[0].Word, t.Spans[len(t.Spans)-1].Word
	byBit := slices.Repeat(rows[:1], 64*(last-first+1))
	for i, s := range t.Slots {
		for bit := range bits.Len64(s.Mask) {
			byBit[64*(s.Word-first)+int(s.Shift)+bit] = rows[i]
		}
	}
	slots, mask := f.array(byBit), wasm.Const(t.Slots[0].Mask)
	wanted, compared := f.encode(fields, skip), uint64(0)
	for _, k := range fields {
		compared |= k.Bits()
	}
	f.lookup(spans, keys, skip, func(span row, _ wasm.Label) {
		at := word(span(n))
		rest := f.Var(f.load(at).And(span(n + 1).Expr).Xor(span(n + 2).Expr))
		if len(fields) > 0 {
			f.Set(rest, f.sift(rest.Expr, span(n+3).Expr, bits.Len64(t.Slots[0].Mask), wanted, compared))
		}
		f.while(rest.Zero().Not(), func(skip wasm.Label) {
			f.spend(3)
			bit := f.Let(rest.TrailingZeros())
			r := f.pick(slots, at.Sub(wasm.Const(first)).Shl(wasm.Const(6)).Add(bit))
			if len(t.Values) == 0 {
				f.Set(rest, rest.And(rest.Sub(wasm.Const(1))))
				visit(r, wasm.Const(1), skip)
				return
			}
			shift := r(n + 1).Expr
			code := f.Let(rest.Shr(shift).And(mask))
			f.Set(rest, rest.Xor(code.Shl(shift)))
			visit(r, code, skip)
		}, func() {})
	})
}
