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
	options := make([][]*datalog.Fact, len(r.model.Choices))
	for i, c := range r.model.Choices {
		options[i] = c.Options()
	}
	return r.Combine(options)
}

func (r rules) Combine(options [][]*datalog.Fact) iter.Seq[*core.State] {
	return func(yield func(*core.State) bool) {
		// An odometer, whose last wheel turns fastest.
		picks, contexts := make([]int, len(options)), make([]datalog.Context, len(options)+1)
		start := r.Told()
		for turned := 0; turned >= 0; {
			for i := turned; i < len(options); i++ {
				contexts[i+1] = tell(contexts[i], options[i][picks[i]])
			}
			s := *start
			if s.Context = contexts[len(options)]; !yield(&s) {
				return
			}
			for turned = len(options) - 1; turned >= 0; turned-- {
				if picks[turned]++; picks[turned] < len(options[turned]) {
					break
				}
				picks[turned] = 0
			}
		}
	}
}

const mostStarts = 1 << 32

func (r rules) Enumerable() error {
	starts := uint64(1)
	for _, c := range r.model.Choices {
		if starts *= uint64(len(c.Options())); starts > mostStarts {
			return fmt.Errorf("%s: %w", c.Pos, core.ErrTooManyStarts)
		}
	}
	return nil
}

func (r rules) Told(facts ...*datalog.Fact) *core.State {
	s := &core.State{Model: r.model, Counts: make([]int64, len(r.model.Events))}
	s.Env, s.App = core.UnitValue(), focus(core.Thread{Focus: r.model.Main})
	facts = slices.DeleteFunc(slices.Clone(facts), s.Context.Has)
	slices.SortFunc(facts, (*datalog.Fact).Compare)
	s.Context = s.Context.Flip(slices.Compact(facts)...)
	return s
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
	s := r.Told()
	s.Context = c
	return s
}
