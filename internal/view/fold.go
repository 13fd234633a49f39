package view

import (
	"slices"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/core"
	"github.com/codacheck/coda/internal/intern"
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

	pinned  map[int]bool // states that must stay
	stands  map[int]int  // the state that stands for each one met so far
	twins   intern.Table[twin]
	first   []int // of each class of twins
	initial []int
	isStart map[int]bool
}

// A twin is a state without what cannot matter: a flag that restarts nothing, or
// how far a case had come when nothing is left but to restart it.
type twin struct {
	*core.State
	doomed *core.Site
}

func (t twin) Equal(u twin) bool { return t.doomed == u.doomed && t.State.Equal(u.State) }

func newFolded(m *core.Model, base space, hasty bool, pinned ...int) *folded {
	f := &folded{settled: settled{base}, dynamic: handlersReadParameters(m),
		pinned: map[int]bool{}, stands: map[int]int{}, isStart: map[int]bool{}}
	for _, id := range pinned {
		f.pinned[id] = true
	}
	// Not yet hasty, so that an initial node shows the facts that a run starts with.
	for _, id := range base.starts() {
		if id = f.standIn(id); !f.isStart[id] {
			f.initial, f.isStart[id], f.pinned[id] = append(f.initial, id), true, true
		}
	}
	f.hasty = hasty
	return f
}

func handlersReadParameters(m *core.Model) bool {
	var todo []*core.Expr
	for _, e := range m.Events {
		if e.Handler != nil {
			todo = append(todo, e.Handler)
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
	if f.isStart[id] {
		return f.settled.marks(id) | explore.Initial
	}
	return f.settled.marks(id)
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
		f.stands[id] = end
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
	const lasting = explore.Starving | explore.Unrecoverable
	marks := f.settled.marks(id)
	if role(step.label) != Step || marks&explore.Cut != 0 || marks&^f.space.marks(step.to)&lasting != 0 {
		return 0, false
	}
	if f.hasty && len(arcs) == 1 {
		return step.to, true
	}
	if axiom := step.label.Axiom; !step.label.Pure() && (f.dynamic || axiom != core.Dlet1 && axiom != core.Dlet3) {
		return 0, false
	}
	// A case at its value can no longer be restarted, and just before that it can.
	return step.to, f.state(step.to).App.Focus.Kind != core.Running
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
