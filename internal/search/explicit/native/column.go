package native

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// Between the values of a fact and its code.

// A field is a value column whose value is known.
type field struct {
	*layout.Column
	value value
}

// having goes on only where the code of a fact has the known values.
func (f *function) having(fields []field, code wasm.Expr, skip wasm.Label) {
	for _, k := range fields {
		f.require(datalog.Eq, f.decode(k.Column, code), k.value, skip)
	}
}

// decode returns a column of the fact with a code.
func (f *function) decode(c *layout.Column, code wasm.Expr) (v value) {
	if n, ok := code.Constant(); ok && n != 0 {
		return f.constant(c.Value(uint64(n)))
	}
	r, _ := c.Integers()
	listed, first := c.Listed()
	part := f.Let(code.Shr(wasm.Const(r.Shift)).And(wasm.Const(r.Mask)))
	ranged := integers(part.Add(wasm.Const(r.Offset)), r.Least, r.Least+int64(r.Span)-1)
	var rows [][]int64
	for _, h := range hashes(listed) {
		rows = append(rows, []int64{h})
	}
	switch index := part.Sub(wasm.Const(first)); {
	case r.Span == 0 && rows == nil: // no fact has had a value
		return f.giveUp()
	case rows == nil:
		v = ranged.computed(f.Let(ranged.Expr))
	case r.Span == 0:
		v = f.pick(f.array(rows), index)(0)
	default:
		isListed := index.Below(wasm.Const(len(listed)))
		v = f.pick(f.array(rows), isListed.Select(index, wasm.Const(0)))(0)
		v = v.or(ranged).computed(f.Let(isListed.Select(v.Expr, ranged.Expr)))
	}
	f.spend(1)
	v.coded = &coded{c, part}
	return v
}

// encode returns the code of a fact, and branches if it has none.
func (f *function) encode(fields []field, none wasm.Label) wasm.Expr {
	if len(fields) == 0 {
		return wasm.Const(1)
	}
	var code wasm.Expr
	for _, k := range fields {
		r, _ := k.Integers()
		code = code.Or(f.number(k, r, none).Shl(wasm.Const(r.Shift)))
	}
	return f.Let(code)
}

// number returns a field's part of a code.
func (f *function) number(k field, r layout.Range, none wasm.Label) wasm.Expr {
	v := k.value
	if v.coded != nil && v.coded.column == k.Column {
		return v.coded.part
	}
	ranged := func() wasm.Expr {
		if v.other || v.least < r.Least || v.most >= r.Least+int64(r.Span) {
			f.BrIf(v.Sub(wasm.Const(r.Least)).Below(wasm.Const(r.Span)).Not(), none)
		}
		return v.Sub(wasm.Const(r.Offset))
	}
	f.spend(1)
	listed, first := k.Listed()
	var rows [][]int64
	for i, h := range hashes(listed) {
		if n, constant := v.Constant(); constant && n == h {
			return wasm.Const(first + uint64(i))
		} else if !constant && v.may(h) {
			rows = append(rows, []int64{h, int64(first) + int64(i)})
		}
	}
	if rows == nil {
		return ranged()
	}
	part := f.Var(wasm.Const(0))
	f.Block(func(done wasm.Label) {
		f.Block(func(unlisted wasm.Label) {
			f.lookup(rows, []column{{0, v}}, unlisted, func(r row, _ wasm.Label) {
				f.Set(part, r(1).Expr)
				f.Br(done)
			})
		})
		f.Set(part, ranged())
	})
	return part.Expr
}
