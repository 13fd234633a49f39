package packed

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A routine is a template with what has been learnt of its moves, for any values. It runs one
// lane at a time, and leads to the same points as the programs that it stands for.
type routine struct {
	*points.Template
	program             // stands in a batch for all the points of a wide template
	steps, interruption tree
	entries             map[*core.Handler]*tree
	unmoved             bool // by an event without a handler
}

// A tree is the traces of a routine from one entry, joined where they have passed the same tests.
type tree struct {
	from  *routine
	entry points.Entry
	root  *branch
}

// A branch is some instructions, and then a test or the moves.
type branch struct {
	code      []points.Instruction
	goal      *join.Goal
	inputs    []points.Operand
	question  *question // the goal, if its inputs are the same at all points
	condition int
	next      [2]*branch // if the test fails, and if it passes
	answers   []bool     // to the goals before it
	depth     int

	end   *points.End
	moves []openMove
}

type openMove struct {
	*points.Move
	label *space.Label
	change
	to *routine
	id points.ID // of the point that it leads to, plus one, if that is always the same
}

// A landing is the end of a move. Its key and its values lie in the worker's buffers.
type landing struct {
	*openMove
	key, values int
	ways        int // of its step
}

// A walk is the state in which a routine runs.
type walk struct {
	key   []uint64
	batch *batch // unless nil, the key is a lane of this
	lane  int
	dry   bool // only whether there is a move matters
	asked bool // see reduce.Merging

	registers []datalog.Const // a stack
	landings  []landing
	keys      []uint64
	values    []datalog.Const
	operands  []datalog.Const
}

// unusual is the result of a run that must be left to the reference.
const unusual = ^core.Stuck(0)

const (
	instructionCost = 4
	numberCost      = 30
)

func (w *worker) routine(t *points.Template) *routine {
	if t.Index >= len(w.routines) {
		w.routines = append(w.routines, make([]*routine, t.Index+1-len(w.routines))...)
	}
	if w.routines[t.Index] == nil {
		r := &routine{Template: t, program: program{Control: t.Control, point: point{stable: t.Stable()}, finished: t.Finished(), template: t}}
		r.routine, r.steps, r.interruption = r, tree{from: r}, tree{from: r, entry: points.Entry{Event: true}}
		w.routines[t.Index] = r
		w.remembered++
	}
	return w.routines[t.Index]
}

func (r *routine) entry(h *core.Handler) *tree {
	if r.entries[h] == nil {
		if r.entries == nil {
			r.entries = map[*core.Handler]*tree{}
		}
		r.entries[h] = &tree{from: r, entry: points.Entry{Event: true, Handler: h}}
	}
	return r.entries[h]
}

// start runs a tree with the values in the first registers. Its moves are then the landings.
func (w *worker) start(t *tree, values, args []datalog.Const) core.Stuck {
	x := &w.walk
	x.registers = append(append(x.registers[:0], values...), args...)
	x.landings, x.keys, x.values = x.landings[:0], x.keys[:0], x.values[:0]
	return w.follow(t, nil, 0, 0, 1)
}

// follow goes on from one way out of a branch, or from the root if that is nil. The registers start at base.
func (w *worker) follow(t *tree, parent *branch, way, base, ways int) core.Stuck {
	for x := &w.walk; ; {
		n := t.root
		if parent != nil {
			n = parent.next[way]
		}
		if n == nil {
			if n = w.trace(t, parent, way, x.registers[base:]); n == nil {
				return unusual
			}
		}
		for i := range n.code {
			in, registers := &n.code[i], x.registers[base:]
			result, err := in.Op.Apply(in.Left.Get(registers), in.Right.Get(registers))
			if err != nil {
				return unusual
			}
			x.registers = append(x.registers, result)
		}
		if parent, way = n, 0; n.end == nil && n.goal == nil {
			if passed, ok := x.registers[base+n.condition].Bool(); !ok {
				return unusual
			} else if passed {
				way = 1
			}
		}
		// A branch that fails is no work, since another worker may not have it yet.
		switch w.machine.Work += instructionCost * int64(len(n.code)); {
		case n.end != nil:
			return w.land(n, base, ways)
		case n.goal != nil:
			found := w.answer(n, base)
			if w.machine.Err != nil {
				return unusual
			} else if found.N > 1 {
				return w.fork(t, n, base, found)
			}
			x.registers, way = append(x.registers, found.Cells...), found.N
		}
	}
}

func (w *worker) answer(n *branch, base int) *rows.Set {
	x := &w.walk
	if n.question != nil && x.batch != nil {
		return w.solveLane(x.batch, n.question, x.lane)
	}
	return n.goal.Solve(x.key, x.load(n.inputs, base))
}

func (x *walk) load(operands []points.Operand, base int) []datalog.Const {
	x.operands = x.operands[:0]
	for _, o := range operands {
		x.operands = append(x.operands, o.Get(x.registers[base:]))
	}
	return x.operands
}

// fork follows each solution of a dispatch, which cannot be stuck.
func (w *worker) fork(t *tree, n *branch, base int, found *rows.Set) (result core.Stuck) {
	x, arity, bottom := &w.walk, found.Arity, len(w.solutions)
	top, solutions := len(x.registers), found.N
	w.solutions = append(w.solutions, found.Cells...)
	for rest := w.solutions[bottom:]; len(rest) > 0 && result != unusual && w.machine.Spend(solutionCost); rest = rest[arity:] {
		x.registers = append(x.registers[:top], rest[:arity]...)
		result = w.follow(t, n, 1, base, solutions)
	}
	w.solutions = w.solutions[:bottom]
	return result
}

// land takes the moves at a leaf, and the moves after those that merge.
func (w *worker) land(n *branch, base, ways int) core.Stuck {
	x := &w.walk
	if n.end.Unusual {
		return unusual
	}
	for i := 0; i < len(n.moves) && !x.dry; i++ {
		m := &n.moves[i]
		if joins, asked := m.Merging.Joins(x.asked); joins {
			top, before := len(x.registers), x.asked
			x.registers, x.asked = append(x.registers, x.load(m.Values, base)...), asked
			result := w.follow(&m.to.steps, nil, 0, top, 1)
			if x.registers, x.asked = x.registers[:top], before; result == unusual {
				return unusual
			} else if result == core.NotStuck {
				continue
			} // else a state in which the application cannot step must stay
		}
		first := len(x.keys)
		x.keys = append(x.keys, x.key...)
		switch w.alter(m, x.keys[first:], base) {
		case join.Unusual:
			return unusual
		case join.Missed:
			w.miss()
			continue
		}
		x.landings = append(x.landings, landing{m, first, len(x.values), ways})
		for _, o := range m.Values {
			x.values = append(x.values, o.Get(x.registers[base:]))
		}
	}
	return n.end.Stuck
}

// alter applies a move's effects to a key.
func (w *worker) alter(m *openMove, key []uint64, base int) join.Outcome {
	if w.machine.Work += moveCost; len(m.effects) == 0 {
		return join.Done
	}
	if len(m.Inputs) == 0 && w.masked(&m.change, key) {
		copy(key, w.next)
		return join.Done
	}
	if m.compiled == nil {
		m.compiled = w.machine.Effects(m.effects, m.Names)
	}
	return m.compiled.Apply(key, w.walk.load(m.Inputs, base), nil)
}

// reached returns the point of a landing.
func (w *worker) reached(l *landing) point {
	if l.id != 0 {
		return point{l.id - 1, l.to.stable}
	}
	id := w.number(l.To, w.walk.values[l.values:][:l.To.Arity])
	switch {
	case !points.Open(l.Values):
		l.id = id + 1
	case w.points.Tag(id) == 0:
		w.lookedUp(1)
	default:
		w.machine.Work += numberCost
	}
	return point{id, l.to.stable}
}

// trace grows a tree from one way out of a branch. It returns nil if the registers make an error before the next test.
func (w *worker) trace(t *tree, parent *branch, way int, registers []datalog.Const) *branch {
	place, depth, answers := &t.root, 0, []bool(nil)
	descend := func(n *branch, way int) {
		place, depth, answers = &n.next[way], n.depth+1, n.answers
		if n.goal != nil {
			answers = append(slices.Clip(answers), way == 1)
		}
	}
	if parent != nil {
		descend(parent, way)
	}
	first := place
	trace, err := w.points.Trace(w.machine.Ctx, w.Reducer, t.from.Template, t.entry, registers, answers)
	if w.fail(err); err != nil {
		return nil
	}
	for _, test := range trace.Tests[depth:] {
		n := &branch{code: test.Code, inputs: test.Inputs, condition: test.Condition, answers: answers, depth: depth}
		if test.Goal != nil {
			if n.goal = w.machine.Goal(test.Goal); !points.Open(test.Inputs) {
				n.question = w.question(test.Goal, slices.Clone(w.walk.load(test.Inputs, 0)))
			}
		}
		w.remembered++
		*place = n
		descend(n, points.Way(test.Passed))
	}
	if trace.End != nil {
		*place = w.leaf(trace.End)
	}
	return *first
}

func (w *worker) leaf(end *points.End) *branch {
	n := &branch{code: end.Code, end: end}
	for i := range end.Moves {
		m := &end.Moves[i]
		w.coverage.Step(&m.Label)
		n.moves = append(n.moves, openMove{Move: m, label: &space.Label{Label: m.Label}, change: change{effects: m.Effects}, to: w.routine(m.To)})
	}
	w.remembered++
	return n
}
