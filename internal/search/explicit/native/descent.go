package native

import (
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// Recursive rules mostly add up a chain or a tree, or follow one to its end. Given some columns, they then
// have one row, or it only matters whether they have any. So they are tried as a recursive function, which derives nothing else.
//
// That is a guess. If the function finds two rows or calls itself too often, as on a cycle, it leaves and says that
// it is refuted. Later code derives the rows of that atom from the bottom up.

// A Descent is a way to ask a recursive predicate.
type Descent struct {
	predicate *predicate
	known     uint64 // a bit for each column
	exists    bool
}

// A descent is the function for that. It returns noRow, or else the first of the unknown columns, and has the others in the memory.
type descent struct {
	*wasm.Func
	unknown []int
	others  int
}

const noRow = left + 1

// An atom may take so many calls.
const mostDescents = 1 << 8

// descentOf returns the way in which a step asks its predicate, if no other variable has a value.
func descentOf(s *step) Descent {
	d := Descent{predicate: s.Predicate, exists: s.Action != plans.Scan && len(s.Binds)+len(s.Checks) == 0}
	for _, k := range s.Key {
		d.known |= 1 << k.Index
	}
	return d
}

// inner reports whether a predicate would be asked from within its own descent.
func (f *function) inner(p *predicate) bool {
	return f.descending != nil && f.descending.predicate.Stratum == p.Stratum
}

// descendsWithin reports whether a predicate that has several rows may be unfolded once, since each recursive atom of its rules is then a descent.
func (f *function) descendsWithin(p *predicate, rules []*plan) bool {
	for _, pl := range rules {
		for i := range pl.Steps {
			if s := &pl.Steps[i]; s.Predicate != nil && s.Predicate.Stratum == p.Stratum && (len(s.Key) == 0 || f.Refuted[descentOf(s)]) {
				return false
			}
		}
	}
	return !f.inner(p)
}

// descend visits the row of a recursive atom, if it has one.
func (f *function) descend(way Descent, rules []*plan, q query, skip wasm.Label, visit rowVisitor) {
	d, values := f.descents[way], make([]value, way.predicate.Arity)
	if d == nil {
		d = f.descent(way, rules)
	}
	for _, k := range q.known {
		values[k.index] = k.value
	}
	var args []wasm.Expr
	for i, v := range values {
		if way.known>>i&1 != 0 {
			args = append(args, v.Expr)
		}
	}
	inner, budget := f.inner(way.predicate), f.Let(f.descentsLeft.Expr)
	if !inner {
		f.Set(f.descentsLeft, wasm.Const(mostDescents))
	} else if f.buffers > 0 {
		f.refute() // the inner call would write over rows that this one is reading
	}
	result := f.call(d.Func, args...)
	if !inner {
		f.Set(f.descentsLeft, budget)
	}
	f.BrIf(result.Eq(wasm.Const(int64(noRow))), skip)
	for i, column := range d.unknown {
		if i > 0 {
			result = f.Let(f.Static(d.others).At(i).Load())
		}
		values[column] = anything(result)
	}
	visit(rowOf(values), skip)
}

func (c *compiler) descent(way Descent, rules []*plan) *descent {
	var known []int
	d := &descent{others: c.Reserve(way.predicate.Arity)}
	for i := range way.predicate.Arity {
		if way.known>>i&1 != 0 {
			known = append(known, i)
		} else if !way.exists {
			d.unknown = append(d.unknown, i)
		}
	}
	d.Func, c.descents[way], c.refutations[way] = c.Func(len(known)), d, c.port()
	c.write(d.Func, func(f *function) {
		f.descending = &way
		f.Decrease(f.descentsLeft)(1)
		f.If(f.descentsLeft.Lt(wasm.Const(0)), f.refute)
		f.BrIf(f.fuel.Lt(wasm.Const(0)), f.leave)
		q := query{exists: true}
		for i, index := range known {
			q.known = append(q.known, column{index, anything(f.Param(i))})
		}
		f.onlyRow(d, f.ways(way.predicate, rules, q))
	})
	return d
}

// onlyRow returns the row that some ways give.
func (f *function) onlyRow(d *descent, ways []way) {
	found := []wasm.Var{f.Var(wasm.Const(int64(noRow)))}
	for len(found) < len(d.unknown) {
		found = append(found, f.Var(wasm.Const(0)))
	}
	for _, way := range ways {
		f.Block(func(end wasm.Label) {
			way(end, func(r row, _ wasm.Label) {
				if len(d.unknown) == 0 {
					f.Return(wasm.Const(0))
				}
				earlier, differs := f.Let(found[0].Expr), wasm.Const(0)
				for i, column := range d.unknown {
					v := r(column)
					differs = f.Let(differs.Or(found[i].Xor(v.Expr)))
					f.Set(found[i], v.Expr)
				}
				f.If(earlier.Ne(wasm.Const(int64(noRow))), func() { f.If(differs.Zero().Not(), f.refute) })
			})
		})
	}
	for i := 1; i < len(found); i++ {
		f.Store(f.Static(d.others).At(i), found[i].Expr)
	}
	f.Return(found[0].Expr)
}

func (f *function) refute() {
	f.put(f.refutations[*f.descending], wasm.Const(1))
	f.giveUp()
}
