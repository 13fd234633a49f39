package view

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// folded is a settled space without its routine steps. A step is routine if it
// makes no difference whether an event comes before or after it. The state before
// it can then go, and every path that remains is still a run of the model.
type folded struct {
	settled
	// hasty also folds the steps, other than choices and restarts, before which no event can come.
	hasty bool
	// dynamic means that a handler may read a parameter, so that it can tell where a dlet begins and ends.
	dynamic bool
	starves bool // some state is known to
	written map[datalog.Predicate]bool

	pinned  map[int]bool // states that must stay
	stands  map[int]int  // the state that stands for each one met so far
	twins   intern.Table[twin]
	first   []int // of each class of twins
	initial []int
	// inherited has the marks that a state takes from those that it stands for.
	inherited map[int]explore.Marks
}

// A twin is a state without what cannot matter: a flag that restarts nothing, or
// how far a case had come when nothing is left but to restart it.
type twin struct {
	*core.State
	doomed *core.Site
}

func (t twin) Equal(u twin) bool { return t.doomed == u.doomed && t.State.Equal(u.State) }

func newFolded(m *core.Model, base space, hasty bool, pinned ...int) *folded {
	f := &folded{settled: settled{base}, dynamic: handlersReadParameters(m), written: writtenPredicates(m),
		pinned: map[int]bool{}, stands: map[int]int{}, inherited: map[int]explore.Marks{}}
	if whole, ok := base.(*searched); ok && m.Main.Kind != core.Unit {
		for id := 0; id < whole.graph.Len() && !f.starves; id++ {
			f.starves = whole.marks(id)&explore.Starving != 0
		}
	}
	for _, id := range pinned {
		f.pinned[id] = true
	}
	// Not yet hasty, so that an initial node shows the facts that a run starts with.
	for _, id := range base.starts() {
		if id = f.standIn(id); f.inherited[id]&explore.Initial == 0 {
			f.inherited[id] |= explore.Initial
			f.initial, f.pinned[id] = append(f.initial, id), true
		}
	}
	f.hasty = hasty
	return f
}

func handlersReadParameters(m *core.Model) bool {
	var todo []*core.Expr
	for _, e := range m.Events {
		for _, h := range e.Handlers {
			todo = append(todo, h.Body)
		}
	}
	seen := map[*core.Expr]bool{}
	for i := 0; i < len(todo); i++ {
		for e := range todo[i].Walk {
			if e.Kind == core.Param {
				return true
			}
			if e.Kind == core.Global && !seen[e.Site.Def] {
				seen[e.Site.Def], todo = true, append(todo, e.Site.Def)
			}
		}
	}
	return false
}

func (f *folded) starts() []int { return f.initial }

func (f *folded) marks(id int) explore.Marks {
	return f.settled.marks(id) | f.inherited[id]
}

func (f *folded) out(id int) []arc {
	arcs := f.settled.out(id)
	for i := range arcs {
		arcs[i].to = f.standIn(arcs[i].to)
	}
	return arcs
}

// standIn returns the state at the end of the routine steps from a state.
func (f *folded) standIn(id int) int {
	var path []int
	var onPath map[int]bool
	end, known := f.stands[id]
	for ; !known; end, known = f.stands[id] {
		next, routine := f.routine(id)
		if path = append(path, id); !routine || onPath[id] || len(path) > longestFold {
			end = f.twinOf(id)
			break
		}
		if onPath == nil {
			onPath = map[int]bool{}
		}
		onPath[id], id = true, next
	}
	for _, id := range path {
		if f.stands[id] = end; id != end && f.space.marks(id)&explore.Starving != 0 {
			f.inherited[end] |= explore.Starving
		}
	}
	return end
}

// ownStep returns the application's first step in a state, if it has any.
func ownStep(arcs []arc) (arc, bool) {
	if i := slices.IndexFunc(arcs, func(a arc) bool { return a.label.Rule == core.Eexpr }); i >= 0 {
		return arcs[i], true
	}
	return arc{}, false
}

func (f *folded) routine(id int) (next int, ok bool) {
	if _, steps := ownStep(f.space.out(id)); !steps || f.pinned[id] {
		return 0, false
	}
	arcs := f.settled.out(id)
	step, _ := ownStep(arcs)
	marks := f.settled.marks(id)
	if role(step.label) != Step || marks&explore.Cut != 0 {
		return 0, false
	}
	if f.hasty && len(arcs) == 1 {
		return step.to, true
	}
	// An application that has stopped cannot starve, so its last step matters if any state does.
	if f.starves || marks&explore.Starving != 0 {
		if _, steps := ownStep(f.space.out(step.to)); !steps {
			return 0, false
		}
	}
	return step.to, f.commutes(step.label, f.state(id), f.state(step.to))
}

func (f *folded) commutes(l *core.Label, from, to *core.State) bool {
	// A case at its value can no longer be restarted, and just before that it can.
	if focus := to.App.Focus; focus.Kind == core.Running && f.fragile(focus) && !from.Model.Printed {
		return false
	}
	switch l.Axiom {
	case core.Dlet1, core.Dlet3:
		return !f.dynamic
	case core.Brk2: // until then, a restart further out would run its undo
		left := from.App.Focus
		const withUndo = 5
		return left.Kind == core.Running && len(left.Kids) < withUndo && (!from.Model.Printed || !f.fragile(left))
	}
	return l.Pure()
}

// fragile reports whether the goal of a running case can cease to hold.
func (f *folded) fragile(running *core.Expr) bool {
	return slices.ContainsFunc(running.Kids[1].Site.Goal.Reads(), func(p datalog.Predicate) bool { return f.written[p] })
}

// writtenPredicates returns those that an event or the program may tell or retract.
func writtenPredicates(m *core.Model) map[datalog.Predicate]bool {
	written := map[datalog.Predicate]bool{}
	for _, e := range m.Events {
		for _, effect := range e.Effects {
			written[effect.Atom.Predicate()] = true
		}
	}
	for _, body := range m.Bodies {
		for e := range body.Walk {
			if e.Kind == core.Fact {
				written[e.Site.Atom.Predicate()] = true
			}
		}
	}
	return written
}

// twinOf returns the first state met that behaves as this one does.
func (f *folded) twinOf(id int) int {
	s := f.state(id)
	if s.Model.Printed || !s.Stable() {
		return id
	}
	t := twin{State: new(*s)}
	if step, ok := ownStep(f.space.out(id)); !ok || step.label.Axiom != core.Brk4 {
		t.Flag = false
	} else if len(f.settled.out(id)) == 1 && !f.pinned[id] {
		t = twin{f.state(step.to), step.label.Case}
	}
	class, fresh := f.twins.Add(t)
	if fresh {
		f.first = append(f.first, id)
	}
	return f.first[class]
}
