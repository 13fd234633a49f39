package native

import (
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// Writing to a list, whose codes are in falling order (layout/list.go). It is read like any other table.

// listFunctions are each given a code.
type listFunctions struct {
	insert *wasm.Func
	remove *wasm.Func // the code must be there
}

func (c *compiler) list(t *layout.Table) listFunctions {
	if known, ok := c.lists[t]; ok {
		return known
	}
	l := listFunctions{c.Func(1), c.Func(1)}
	c.lists[t] = l
	c.write(l.insert, func(f *function) {
		code := f.Param(0)
		f.rewrite(t, func(old []wasm.Expr) (codes []wasm.Expr) {
			for i := range old {
				f.If(old[i].Eq(code), func() { f.Return(wasm.Const(0)) })
				moved := code
				if i > 0 {
					moved = old[i-1].Lt(code).Select(old[i-1], code)
				}
				codes = append(codes, code.Lt(old[i]).Select(old[i], moved))
			}
			f.BrIf(old[len(old)-1].Zero().Not(), f.leave)
			return codes
		})
	})
	c.write(l.remove, func(f *function) {
		f.rewrite(t, func(old []wasm.Expr) (codes []wasm.Expr) {
			for i, next := range append(slices.Clone(old[1:]), wasm.Const(0)) {
				codes = append(codes, f.Param(0).Lt(old[i]).Select(old[i], next))
			}
			return codes
		})
	})
	return l
}

// rewrite gives each slot a code that follows from the old ones, and returns.
func (f *function) rewrite(t *layout.Table, change func(old []wasm.Expr) []wasm.Expr) {
	slots, old := make([]*slot, len(t.Slots)), make([]wasm.Expr, len(t.Slots))
	for i, s := range t.Slots {
		slots[i] = &slot{word: word(ofHash(int64(s.Word))), shift: wasm.Const(s.Shift), mask: wasm.Const(s.Mask), start: wasm.Const(s.Start)}
		old[i] = f.code(slots[i])
	}
	for i, code := range change(old) {
		f.spend(2)
		f.store(slots[i], old[i], code)
	}
	f.Return(wasm.Const(0))
}

// drop retracts facts from a list. It goes from the last slot, so that none moves before it has been looked at.
func (f *function) drop(t *layout.Table, fields []field, skip wasm.Label) {
	rows, ok := f.slots(t)
	if !ok {
		f.giveUp()
		return
	}
	rows = slices.Clone(rows)
	slices.Reverse(rows)
	f.lookup(rows, nil, skip, func(r row, skip wasm.Label) {
		s := f.slot(t, r)
		old := f.code(s)
		if len(fields) == 0 {
			f.store(s, old, wasm.Const(0))
			return
		}
		f.BrIf(old.Zero(), skip)
		f.having(fields, old, skip)
		f.call(f.list(t).remove, old)
	})
}
