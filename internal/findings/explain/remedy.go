package explain

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// remedy adds to the reason for a fact what could retract it or, if it is missing, tell it.
func (s *goalAt) remedy(r result.Reason, a datalog.Atom, retract bool) result.Reason {
	if !s.remedies || a.Predicate() == finished {
		return r
	}
	verb := "tell"
	if retract {
		verb = "retract"
	}
	changers := s.changers(a, retract)
	if len(changers) == 0 {
		r.Text += "; nothing can " + verb + " it"
		return r
	}
	if s.again(verb, a) || s.left <= 0 {
		return r
	}
	for _, c := range changers[:min(len(changers), mostItems)] {
		s.left--
		r = because(r, s.hindered(say(c.pos, "%s can %s it", c.who, verb), c, a, len(changers) == 1))
	}
	if extra := len(changers) - mostItems; extra > 0 {
		r = because(r, say(changers[mostItems].pos, "and so can %d more", extra))
	}
	return r
}

// hindered adds to r what now keeps a change of a from happening, if anything plainly does.
// Only of the sole way to make the change does it go on to say what could help.
func (s *goalAt) hindered(r result.Reason, c change, a datalog.Atom, sole bool) result.Reason {
	const mostNesting = 2
	var conditions []*condition
	for only := c.only; only != nil; only = only.outer {
		if len(only.goal.Inputs) == 0 {
			conditions = append(conditions, only)
		}
	}
	slices.Reverse(conditions)
	if c.event != nil {
		conditions = append(conditions, &condition{goal: c.event.Guard, holds: true})
	}
	for _, only := range conditions {
		guard := c.event != nil && only.goal == c.event.Guard
		if guard && c.event.Spent(s.run.At(s.n)) {
			return because(r, say(c.event.Pos, "but %s has reached its limit of %d", c.event.Name, c.event.Limit))
		}
		inner := s.goalAt(s.n, only.goal, nil)
		if c.effect {
			names, values, _ := proof.Match(c.atom, a)
			for i, name := range names {
				if slices.Contains(only.goal.Vars(), name) { // and not a local one of the same name
					inner.body = core.Bind(inner.body, names[i:i+1], values[i:i+1])
				}
			}
		}
		held, holds := inner.now.First(inner.body...)
		if inner.failed() || holds == only.holds {
			continue
		}
		inner.nesting, inner.left = s.nesting+1, s.left
		inner.remedies = sole && inner.nesting < mostNesting
		switch {
		case holds:
			r.Text += ", but not while " + text(inner.body)
			r = because(r, inner.proofs(held, mostDepth/2)...)
		case guard:
			r.Text += ", but it comes only when " + text(inner.body)
			r = because(r, inner.failure(inner.now.Refute(inner.body, nil), mostDepth/2)...)
		default:
			r.Text += ", but only if " + text(inner.body)
			r = because(r, inner.failure(inner.now.Refute(inner.body, nil), mostDepth/2)...)
		}
		s.left = inner.left
		inner.failed()
		break
	}
	return r
}
