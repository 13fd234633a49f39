package explicit

import (
	"errors"
	"fmt"
	"go/token"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/reduce"
)

// growth guesses what keeps a stopped search from ending. It is empty if nothing
// stands out, as in a model that is finite but large.
func growth(s *search, stopped error) string {
	if rule, ok := errors.AsType[*datalog.GrowthError](stopped); ok && rule.Facts > 1<<16 {
		return fmt.Sprintf("the rules for %s keep deriving new facts (%s so far)", rule.Predicate, humanize.Comma(int64(rule.Facts)))
	}
	if runaway, ok := errors.AsType[*reduce.Runaway](stopped); ok {
		if text := deepening(runaway.At, core.Control{}); text != "" {
			return text
		}
		return "a computation near " + place(runaway.At.Turn()) + " goes on and on"
	}
	if s == nil || s.log.Len() < 8 {
		return ""
	}
	// Compare the newest states with a sample of the older half.
	n := s.log.Len()
	var early, late []*core.State
	for i := range min(n/2, 512) {
		early = append(early, s.state(uint32(int64(i)*int64(n/2)/int64(min(n/2, 512)))))
	}
	for i := n - min(n/4, 64); i < n; i++ {
		late = append(late, s.state(uint32(i)))
	}
	if text := deepening(deepest(late), deepest(early)); text != "" {
		return text
	}
	if text := newFacts(early, late); text != "" {
		return text
	}
	return newValues(early, late)
}

func place(t core.Thread) string {
	var pos token.Position
	if t.Focus.Site != nil {
		pos = t.Focus.Site.Pos
	} else if t.Stack != nil {
		pos = t.Stack.Expr.Site.Pos
	}
	return fmt.Sprintf("%s:%d", pos.Filename, pos.Line)
}

func bindings(c core.Control) (n int) {
	for range c.Env.Bindings() {
		n++
	}
	return n
}

func frames(c core.Control) int {
	if stack := c.Turn().Stack; stack != nil {
		return stack.Depth
	}
	return 0
}

func deepest(states []*core.State) core.Control {
	size := func(s *core.State) int { return frames(s.Control) + bindings(s.Control) }
	return slices.MaxFunc(states, func(a, b *core.State) int { return size(a) - size(b) }).Control
}

func deepening(now, before core.Control) string {
	grown := func(now, before int) bool { return now > max(before, 8) }
	switch t := now.Turn(); {
	case grown(t.Depth(), before.Turn().Depth()):
		pos := t.Stack.Case.Expr.Site.Pos
		return fmt.Sprintf("recursion inside the case at %s:%d keeps it running (%d deep); a loop belongs around adapt, not in it",
			pos.Filename, pos.Line, t.Depth())
	case grown(bindings(now), bindings(before)):
		return fmt.Sprintf("the parameter ~%s keeps gaining bindings (%d so far)", now.Env.Site.Name, bindings(now))
	case grown(frames(now), before.Turn().Depth()+frames(before)) && frames(now) > 32:
		return fmt.Sprintf("recursion near %s keeps deepening (%s calls)", place(t), humanize.Comma(int64(frames(now))))
	}
	return ""
}

// newFacts finds a predicate with a number among its arguments that is beyond all earlier ones.
func newFacts(early, late []*core.State) string {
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
	spans := map[column]span{}
	numbers(early, func(_ *datalog.Fact, c column, n int64) {
		s, seen := spans[c]
		if !seen {
			s = span{n, n, map[int64]bool{}}
		}
		s.least, s.most, s.values[n] = min(s.least, n), max(s.most, n), true
		spans[c] = s
	})
	text := ""
	numbers(late, func(f *datalog.Fact, c column, n int64) {
		if s := spans[c]; len(s.values) >= min(24, len(early)/4+2) && (n < s.least || n > s.most) {
			text = fmt.Sprintf("the predicate %s keeps taking new values, such as %s", c.predicate, f)
		}
	})
	return text
}

// newValues notices a program that never comes back to where it was.
func newValues(early, late []*core.State) string {
	for _, s := range late {
		if s.Finished() || slices.ContainsFunc(early, func(t *core.State) bool { return t.Turn().Equal(s.Turn()) }) {
			return ""
		}
	}
	return "the program keeps computing new values near " + place(late[len(late)-1].Turn())
}
