package native

import (
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// Between the values of a point and its number, where it lies in a box (points/box.go).

// pointValues returns those of a lane's point. They follow from its number if that has a tag, and otherwise the Machine has placed them.
func (f *function) pointValues(t *points.Template, lane wasm.Expr) []value {
	placed := f.Pointer(f.values, lane.Mul(wasm.Const(wasm.Word*t.Arity)), t.Arity)
	variables, values := make([]wasm.Var, t.Arity), make([]value, t.Arity)
	for i := range variables {
		variables[i] = f.Var(placed.At(i).Load())
		values[i] = anything(variables[i].Expr)
	}
	if f.spend(t.Arity / 2); t.Box == nil {
		return values
	}
	control := f.layout.Control
	id := f.Let(f.key[control.Word].Shr(wasm.Const(control.Shift)))
	f.If(id.And(wasm.Const(t.Box.Tag)).Zero().Not(), func() {
		for i, a := range t.Box.Axes {
			place := id.Shr(wasm.Const(a.Shift)).And(wasm.Const(a.Mask))
			f.Set(variables[i], place.Add(wasm.Const(a.Least)))
			for k, c := range a.Listed {
				f.Set(variables[i], place.Eq(wasm.Const(k)).Select(f.constant(c).Expr, variables[i].Expr))
			}
			f.spend(1 + len(a.Listed))
		}
	})
	return values
}

// pointNumber branches for a point that is outside its box.
func (f *function) pointNumber(b *points.Box, values []value, outside wasm.Label) wasm.Expr {
	id, fields := wasm.Const(b.Tag), map[uint]wasm.Expr{}
	for i, a := range b.Axes {
		place := values[i].Sub(wasm.Const(a.Least))
		if a.Listed != nil {
			place = wasm.Const(-1)
		}
		for k, c := range a.Listed {
			place = f.Let(values[i].Eq(f.constant(c).Expr).Select(wasm.Const(k), place))
		}
		f.spend(1 + len(a.Listed))
		if shared, ok := fields[a.Shift]; ok && a.Mask != 0 {
			f.Func.BrIf(place.Ne(shared), outside)
		} else if f.Func.BrIf(wasm.Const(a.Mask).Below(place), outside); a.Mask != 0 {
			id, fields[a.Shift] = id.Or(place.Shl(wasm.Const(a.Shift))), place
		}
	}
	return id
}
