package explicit

import (
	"errors"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/bounds"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// growth guesses what keeps a stopped search from ending. It is zero if nothing
// stands out, as in a model that is finite but large.
func growth(s *search, stopped error) result.Growth {
	if rule, ok := errors.AsType[*datalog.GrowthError](stopped); ok && rule.Facts > 1<<16 {
		return result.Growth{Kind: result.DerivedFacts, Name: rule.Predicate.String(), Count: rule.Facts}
	}
	if runaway, ok := errors.AsType[*reduce.Runaway](stopped); ok {
		if found := deepening(runaway.At, core.Control{}); found.Kind != "" {
			return found
		}
		return result.Growth{Kind: result.Computation, Pos: runaway.At.Turn().Pos()}
	}
	if s == nil || s.log.Len() < 8 {
		return result.Growth{}
	}
	// Compare the newest states with a sample of the older half.
	n := s.log.Len()
	for prefix := 1 << 10; prefix < n; prefix *= 4 { // where facts pile up, a short look tells as much
		if len(s.state(uint32(prefix)).Context.Diff(datalog.Context{})) > 1<<9 {
			n = prefix
		}
	}
	var early, late []*core.State
	for i := range min(n/2, 512) {
		early = append(early, s.state(uint32(int64(i)*int64(n/2)/int64(min(n/2, 512)))))
	}
	for i := n - min(n/4, 64); i < n; i++ {
		late = append(late, s.state(uint32(i)))
	}
	if found := deepening(deepest(late), deepest(early)); found.Kind != "" {
		return found
	}
	if found := newFacts(early, late); found.Kind != "" {
		return found
	}
	return newValues(early, late)
}

func bindings(c core.Control) (n int) {
	for range c.Env.Bindings() {
		n++
	}
	return n
}

func deepest(states []*core.State) core.Control {
	size := func(s *core.State) int { return s.Turn().Frames() + bindings(s.Control) }
	return slices.MaxFunc(states, func(a, b *core.State) int { return size(a) - size(b) }).Control
}

func deepening(now, before core.Control) result.Growth {
	grown := func(now, before int) bool { return now > max(before, 8) }
	switch t := now.Turn(); {
	case grown(t.Depth(), before.Turn().Depth()):
		return result.Growth{Kind: result.RunningCases, Pos: t.Stack.Case.Expr.Site.Pos, Count: t.Depth()}
	case grown(bindings(now), bindings(before)):
		return result.Growth{Kind: result.Bindings, Name: now.Env.Site.Name, Count: bindings(now)}
	case grown(now.Turn().Frames(), before.Turn().Depth()+before.Turn().Frames()) && now.Turn().Frames() > 32:
		return result.Growth{Kind: result.Calls, Pos: t.Pos(), Count: now.Turn().Frames()}
	}
	return result.Growth{}
}

// newFacts finds a predicate with a number among its arguments that is beyond all earlier ones, and that nothing bounds.
func newFacts(early, late []*core.State) result.Growth {
	type column struct {
		predicate datalog.Predicate
		index     int
	}
	type span struct {
		least, most int64
		values      map[int64]bool
	}
	numbers := func(states []*core.State, visit func(*datalog.Fact, column, int64)) {
		for _, s := range states {
			changed := s.Context.Diff(datalog.Context{})
			slices.SortFunc(changed, (*datalog.Fact).Compare)
			for _, f := range changed {
				for i, arg := range f.Args() {
					if n, ok := arg.Int(); ok && s.Context.Has(f) {
						visit(f, column{f.Predicate(), i}, n)
					}
				}
			}
		}
	}
	unbounded := map[bounds.Argument]bool{}
	endless := func(a bounds.Argument) bool {
		if _, known := unbounded[a]; !known {
			unbounded[a] = !bounds.Hold(late[0].Model, a)
		}
		return unbounded[a]
	}
	spans := map[column]span{}
	numbers(early, func(_ *datalog.Fact, c column, n int64) {
		s, seen := spans[c]
		if !seen {
			s = span{n, n, map[int64]bool{}}
		}
		s.least, s.most, s.values[n] = min(s.least, n), max(s.most, n), true
		spans[c] = s
	})
	var found result.Growth
	numbers(late, func(f *datalog.Fact, c column, n int64) {
		if s := spans[c]; len(s.values) >= min(24, len(early)/4+2) && (n < s.least || n > s.most) && endless(bounds.Argument{Predicate: c.predicate, Index: c.index, Up: n > s.most}) {
			found = result.Growth{Kind: result.StoredFacts, Name: c.predicate.String(), Example: f.String()}
		}
	})
	return found
}

// newValues notices a program that never comes back to where it was, and whose arithmetic may go on for ever.
func newValues(early, late []*core.State) result.Growth {
	if !bounds.Computes(late[0].Model) {
		return result.Growth{}
	}
	for _, s := range late {
		if s.Finished() || slices.ContainsFunc(early, func(t *core.State) bool { return t.Turn().Equal(s.Turn()) }) {
			return result.Growth{}
		}
	}
	return result.Growth{Kind: result.Values, Pos: late[len(late)-1].Turn().Pos()}
}
