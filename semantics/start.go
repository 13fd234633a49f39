package semantics

import (
	"iter"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// The initial states: one for each combination of the choices.

func (r rules) Initial() iter.Seq[*core.State] {
	m := r.model
	start := r.start()
	var choose func(c datalog.Context, choices []core.Choice, yield func(*core.State) bool) bool
	choose = func(c datalog.Context, choices []core.Choice, yield func(*core.State) bool) bool {
		if len(choices) == 0 {
			s := start
			s.Context = c
			return yield(&s)
		}
		if choices[0].Maybe && !choose(c, choices[1:], yield) {
			return false
		}
		for _, f := range choices[0].Facts {
			if !choose(tell(c, f), choices[1:], yield) {
				return false
			}
		}
		return true
	}
	return func(yield func(*core.State) bool) { choose(datalog.Context{}, m.Choices, yield) }
}

func (r rules) start() core.State {
	control := core.Control{Env: core.UnitValue(), App: focus(core.Thread{Focus: r.model.Main})}
	return core.State{Model: r.model, Counts: make([]int64, len(r.model.Events)), Control: control}
}

// Start gives each fact that c has gained a choice of its own that offers it, by
// augmenting paths. Choices may share facts, so the first that fits may not do.
func (r rules) Start(c datalog.Context) *core.State {
	offers := map[*datalog.Fact][]int{}
	for i, choice := range r.model.Choices {
		if !choice.Maybe && !slices.ContainsFunc(choice.Facts, c.Has) {
			return nil
		}
		for _, f := range choice.Facts {
			offers[f] = append(offers[f], i)
		}
	}
	picked := make([]*datalog.Fact, len(r.model.Choices))
	var assign func(f *datalog.Fact, tried map[int]bool) bool
	assign = func(f *datalog.Fact, tried map[int]bool) bool {
		for _, i := range offers[f] {
			if tried[i] {
				continue
			}
			tried[i] = true
			if picked[i] == nil || assign(picked[i], tried) {
				picked[i] = f
				return true
			}
		}
		return false
	}
	for _, f := range c.Diff(datalog.Context{}) {
		if !c.Has(f) || !assign(f, map[int]bool{}) {
			return nil
		}
	}
	s := r.start()
	s.Context = c
	return &s
}
