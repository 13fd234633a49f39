package semantics

import (
	"fmt"
	"iter"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// The initial states: one for each combination of the choices.

func (r rules) Initial() iter.Seq[*core.State] {
	choices := r.model.Choices
	return func(yield func(*core.State) bool) {
		// An odometer, whose last wheel turns fastest. A `maybe` first leaves its fact out.
		picks, contexts := make([]int, len(choices)), make([]datalog.Context, len(choices)+1)
		start := r.start()
		for turned := 0; turned >= 0; {
			for i := turned; i < len(choices); i++ {
				if contexts[i+1] = contexts[i]; !choices[i].Maybe || picks[i] > 0 {
					contexts[i+1] = tell(contexts[i], choices[i].Facts[picks[i]-skips(choices[i])])
				}
			}
			s := start
			if s.Context = contexts[len(choices)]; !yield(&s) {
				return
			}
			for turned = len(choices) - 1; turned >= 0; turned-- {
				if picks[turned]++; picks[turned] < skips(choices[turned])+len(choices[turned].Facts) {
					break
				}
				picks[turned] = 0
			}
		}
	}
}

// skips returns in how many ways a choice can tell nothing.
func skips(c core.Choice) int {
	if c.Maybe {
		return 1
	}
	return 0
}

const mostStarts = 1 << 32

func (r rules) Enumerable() error {
	starts := uint64(1)
	for _, c := range r.model.Choices {
		if starts *= uint64(skips(c) + len(c.Facts)); starts > mostStarts {
			return fmt.Errorf("%s: %w", c.Pos, core.ErrTooManyStarts)
		}
	}
	return nil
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
