package native

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// The steps of main are compiled from the traces of a template, with a lane's values as the first registers.
// The code leaves where no trace has gone yet. It numbers only the points that lie in a box.

// A position is what the code knows at a branch of a tree.
type position struct {
	registers []value
	asked     bool   // see reduce.Merging
	stuck     func() // unless nil, what is done where the application has no move
}

func (s position) with(values ...value) position {
	s.registers = append(slices.Clip(s.registers), values...)
	return s
}

func (f *function) operands(operands []points.Operand, s position) []value {
	values := make([]value, len(operands))
	for i, o := range operands {
		if o.Register < 0 {
			values[i] = f.constant(o.Constant)
		} else {
			values[i] = s.registers[o.Register]
		}
	}
	return values
}

func (f *function) execute(code []points.Instruction, s position) position {
	for _, in := range code {
		args := f.operands([]points.Operand{in.Left, in.Right}, s)
		s = s.with(f.operate(in.Op, args[0], args[1]))
	}
	return s
}

// follow adds the results of the moves below a branch, and leaves the key as it was.
func (f *function) follow(b *points.Branch, s position) {
	switch {
	case f.stopped():
	case b == nil || b.End != nil && b.End.Unusual:
		f.giveUp()
	case b.End != nil:
		f.charging(func() { f.conclude(b.End, f.execute(b.End.Code, s)) })
	default:
		s := f.execute(b.Code, s)
		f.Block(func(done wasm.Label) {
			f.Block(func(failed wasm.Label) {
				if b.Goal != nil {
					f.followSolutions(b, s, failed)
				} else {
					f.truthful(s.registers[b.Condition], failed)
					f.follow(b.Next[1], s)
				}
				f.Br(done)
			})
			f.follow(b.Next[0], s)
		})
	}
}

// followSolutions branches if a goal has none. Those that a loop finds are collected first, so that what follows is written once.
func (f *function) followSolutions(b *points.Branch, s position, failed wasm.Label) {
	found, loops := f.relation(len(b.Goal.Vars()), false), f.loops
	if found.arity > 0 {
		s.stuck = func() { f.giveUp() } // a dispatch that has a solution is not
	}
	f.Block(func(done wasm.Label) {
		f.Block(func(end wasm.Label) {
			f.solutions(b.Goal, f.operands(b.Inputs, s), end, func(theta []value, skip wasm.Label) {
				if f.loops > loops {
					f.add(found, theta, skip)
					return
				}
				f.follow(b.Next[1], s.with(theta...))
				f.Br(done)
			})
		})
		f.BrIf(found.size.Zero(), failed)
		f.scan(found, nil, func(r row, _ wasm.Label) { f.follow(b.Next[1], s.with(r.values(found.arity)...)) })
	})
}

func (f *function) conclude(end *points.End, s position) {
	switch {
	case end.Stuck == core.NotStuck:
	case s.stuck != nil:
		s.stuck()
	case end.Stuck != core.Waiting: // the caller has a fault to report
		f.giveUp()
	}
	for i := range end.Moves {
		m := &end.Moves[i]
		land := func() { f.land(m, s) }
		if joins, asked := m.Merging.Joins(s.asked); joins {
			f.follow(m.To.Steps, position{f.operands(m.Values, s), asked, land})
		} else {
			land()
		}
	}
}

func (f *function) land(m *points.Move, s position) {
	if !m.To.Stable() {
		f.giveUp()
		return
	}
	before, values := f.words(), f.operands(m.Values, s)
	f.change(m.Effects, m.Names, f.operands(m.Inputs, s))
	head, key := f.Param(0).Or(wasm.Const(len(f.moves)<<8)), f.words()
	f.setKey(before)
	f.moves = append(f.moves, m)
	f.Block(func(done wasm.Label) {
		if box, control := m.To.Box, f.layout.Control; box != nil {
			f.Block(func(outside wasm.Label) {
				id, words := f.pointNumber(box, values, outside), append([]wasm.Expr{head.Or(wasm.Const(numbered))}, key...)
				words[1+control.Word] = key[control.Word].And(wasm.Const(^(control.Mask << control.Shift))).Or(id.Shl(wasm.Const(control.Shift)))
				f.result(words...)
				f.Br(done)
			})
			f.likely /= 8
		}
		f.storeAll(f.result(append([]wasm.Expr{head}, key...)...), values)
	})
}

// numbered marks the first word of a result.
const numbered = 1 << 7
