package lts

import (
	"slices"

	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// Folded is a settled system without its routine steps. A step is routine if it
// makes no difference whether an event comes before or after it. The state before
// it can then go, and every path that remains is still a run of the model.
type Folded struct {
	Settled
	steps *reduce.Independence
	// forced also folds the steps, other than choices and restarts, before which no event can come.
	forced  bool
	starves bool // some state is known to

	pinned  map[int]bool // states that must stay
	stands  map[int]int  // the state that stands for each one met so far
	classes intern.Table[class]
	first   []int // of each class
	initial []int
	// inherited has the marks that a state takes from those that it stands for.
	inherited map[int]result.Marks
}

// A class has the states that differ only in what cannot matter: a flag that restarts
// nothing, or how far a case had come when nothing is left but to restart it.
type class struct {
	*core.State
	restarts *core.Site
}

func (t class) Equal(u class) bool { return t.restarts == u.restarts && t.State.Equal(u.State) }

// Fold folds a system, but for the pinned states. With forced, it also folds the steps that no event can precede.
func Fold(m *core.Model, base System, forced bool, pinned ...int) *Folded {
	f := &Folded{Settled: Settled{base}, steps: reduce.NewIndependence(m),
		pinned: map[int]bool{}, stands: map[int]int{}, inherited: map[int]result.Marks{}}
	if whole, ok := base.(*searched); ok && m.Main.Kind != core.Unit {
		for id := 0; id < whole.graph.Len() && !f.starves; id++ {
			f.starves = whole.Marks(id)&result.Starving != 0
		}
	}
	for _, id := range pinned {
		f.pinned[id] = true
	}
	// Not yet forced, so that an initial node shows the facts that a run starts with.
	for _, id := range base.Starts() {
		if id = f.StandIn(id); f.inherited[id]&result.Initial == 0 {
			f.inherited[id] |= result.Initial
			f.initial, f.pinned[id] = append(f.initial, id), true
		}
	}
	f.forced = forced
	return f
}

// Starts implements [System].
func (f *Folded) Starts() []int { return f.initial }

// Marks implements [System].
func (f *Folded) Marks(id int) result.Marks {
	return f.Settled.Marks(id) | f.inherited[id]
}

// Out implements [System].
func (f *Folded) Out(id int) []Arc {
	arcs := f.Settled.Out(id)
	for i := range arcs {
		arcs[i].To = f.StandIn(arcs[i].To)
	}
	return arcs
}

// StandIn returns the state at the end of the routine steps from a state.
func (f *Folded) StandIn(id int) int {
	var path []int
	var onPath map[int]bool
	end, known := f.stands[id]
	for ; !known; end, known = f.stands[id] {
		next, routine := f.routine(id)
		if path = append(path, id); !routine || onPath[id] || len(path) > longestFold {
			end = f.representative(id)
			break
		}
		if onPath == nil {
			onPath = map[int]bool{}
		}
		onPath[id], id = true, next
	}
	for _, id := range path {
		if f.stands[id] = end; id != end && f.System.Marks(id)&result.Starving != 0 {
			f.inherited[end] |= result.Starving
		}
	}
	return end
}

func (f *Folded) routine(id int) (next int, ok bool) {
	if _, steps := OwnStep(f.System.Out(id)); !steps || f.pinned[id] {
		return 0, false
	}
	arcs := f.Settled.Out(id)
	step, _ := OwnStep(arcs)
	marks := f.Settled.Marks(id)
	if axiom := step.Label.Axiom; axiom == core.VaApp3 || axiom == core.Dynvar || axiom == core.Brk4 || marks&result.Cut != 0 {
		return 0, false
	}
	// An invariant may be violated for just one step.
	if slices.ContainsFunc(f.Violated(id), func(name string) bool { return !slices.Contains(f.Violated(step.To), name) }) {
		return 0, false
	}
	if f.forced && len(arcs) == 1 {
		return step.To, true
	}
	// An application that has stopped cannot starve, so its last step matters if any state does.
	if f.starves || marks&result.Starving != 0 {
		if _, steps := OwnStep(f.System.Out(step.To)); !steps {
			return 0, false
		}
	}
	return step.To, f.steps.Commutes(step.Label, f.State(id).Control, f.State(step.To).Control)
}

// representative returns the first state met that behaves as this one does.
func (f *Folded) representative(id int) int {
	s := f.State(id)
	if s.Model.Printed || !s.Stable() {
		return id
	}
	t := class{State: new(*s)}
	if step, ok := OwnStep(f.System.Out(id)); !ok || step.Label.Axiom != core.Brk4 {
		t.Flag = false
	} else if len(f.Settled.Out(id)) == 1 && !f.pinned[id] && f.Violated(id) == nil {
		t = class{f.State(step.To), step.Label.Case}
	}
	number, fresh := f.classes.Add(t)
	if fresh {
		f.first = append(f.first, id)
	}
	return f.first[number]
}
