package explain

import (
	"fmt"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// Where an explanation reaches stored facts, it turns from the rules to the run.

// stored returns the fact that a is, if it is stored now.
func (s *goalAt) stored(a datalog.Atom) *datalog.Fact {
	if f := s.fact(a); f != nil && s.context(s.n, nil).Has(f) {
		return f
	}
	return nil
}

func (s *goalAt) fact(a datalog.Atom) *datalog.Fact {
	if args, ok := core.Ground(a); ok {
		return s.model.Datalog.Fact(a.Name, args...)
	}
	return nil
}

func matches(a datalog.Atom, f *datalog.Fact) bool {
	if f.Predicate() != a.Predicate() {
		return false
	}
	_, _, ok := proof.Match(a, core.AtomOf(f))
	return ok
}

// lastChange returns the step that last told or retracted f, or -1.
func (s *goalAt) lastChange(f *datalog.Fact) int {
	for i := s.n - 1; i >= 0; i-- {
		if step := &s.run.Steps[i]; len(step.Effects) > 0 && step.From.Context.Has(f) != step.To.Context.Has(f) {
			return i
		}
	}
	return -1
}

// choice returns the `maybe` or `oneof` that decides whether f is there at the start, or nil.
func (s *goalAt) choice(f *datalog.Fact) *core.Choice {
	i := slices.IndexFunc(s.model.Choices, func(c core.Choice) bool { return slices.Contains(c.Facts, f) })
	if i < 0 || (datalog.Context{}).Has(f) {
		return nil
	}
	return &s.model.Choices[i]
}

// varies reports whether f is stored now because of how this run began or went.
func (s *goalAt) varies(f *datalog.Fact) bool { return s.lastChange(f) >= 0 || s.choice(f) != nil }

// changed says who changed f in the given step.
func (s *goalAt) changed(i int, f *datalog.Fact) result.Reason {
	s.cited[f] = true
	step := &s.run.Steps[i]
	gone, verb, pos := !step.To.Context.Has(f), "told", step.Pos
	if gone {
		verb = "retracted"
	}
	for _, e := range step.Effects {
		if e.Retract == gone && f.Matches(e.Atom) {
			pos = e.Pos
			if fresh := replacement(step, e); fresh != nil {
				verb = "replaced with " + fresh.String()
			}
		}
	}
	return say(pos, "%s was %s by %s%s", f, verb, s.actor(i), s.call(i))
}

// call names that of the function which a step is in, since a helper is called from many places.
func (x *explainer) call(i int) string {
	if len(x.calls) <= i {
		x.calls = x.run.Calls()
	}
	c, step := x.calls[i], &x.run.Steps[i]
	if step.Rule == core.Eman || c.Function == "" || c.Pos.Line == step.Pos.Line && c.Pos.Filename == step.Pos.Filename {
		return ""
	} else if c.Pos.Filename != x.model.Path {
		return fmt.Sprintf(", in %s from %s:%d", c.Function, c.Pos.Filename, c.Pos.Line)
	}
	return fmt.Sprintf(", in %s from line %d", c.Function, c.Pos.Line)
}

// replacement returns the one fact that a `set` has left in the place of what its retract matches, or nil.
func replacement(step *core.Step, e core.Effect) *datalog.Fact {
	if e.Set && e.Retract {
		if facts := step.To.Model.Datalog.Stored(step.To.Context, e.Atom); len(facts) == 1 {
			return facts[0]
		}
	}
	return nil
}

func (s *goalAt) actor(i int) string {
	if s.run.Steps[i].Rule == core.Eman {
		return "event " + s.event(i)
	}
	if s.run.Steps[i].Rule == core.Eexpr {
		return "the application"
	}
	for ; i >= 0 && s.run.Steps[i].Rule != core.Eexpr; i-- {
		if s.run.Steps[i].Rule == core.Eman {
			return "the handler of " + s.event(i)
		}
	}
	return "the undo of a restarted case"
}

// event names the event of a step, and says which one it is if the run has several alike.
func (s *goalAt) event(at int) string {
	a := s.run.Steps[at].Event
	before, all := 0, 0
	for i := range s.run.Steps {
		if step := &s.run.Steps[i]; step.Rule == core.Eman && step.Event.Equal(a) {
			if all++; i <= at {
				before++
			}
		}
	}
	if all == 1 {
		return a.String()
	}
	return fmt.Sprintf("%s (%d of %d)", a, before, all)
}

// origin says how a fact has come to be stored.
func (s *goalAt) origin(f *datalog.Fact) result.Reason {
	if f.Predicate() == finished && s.run.At(s.n).Finished() {
		return say(nowhere, "main has returned")
	}
	if i := s.lastChange(f); i >= 0 {
		return s.changed(i, f)
	}
	if c := s.choice(f); c != nil {
		return say(c.Pos, "%s is a starting choice of this run", f)
	}
	return say(nowhere, "%s is there from the start", f)
}

// present explains a stored fact.
func (s *goalAt) present(f *datalog.Fact) result.Reason {
	return s.remedy(s.origin(f), core.AtomOf(f), true)
}

// gone returns the last steps at which facts that match a were retracted, latest first.
func (s *goalAt) gone(a datalog.Atom, most int) (steps []int, facts []*datalog.Fact) {
	for i := s.n - 1; i >= 0 && len(facts) < most; i-- {
		step := &s.run.Steps[i]
		if !slices.ContainsFunc(step.Effects, func(e core.Effect) bool { return e.Retract && e.Atom.Predicate() == a.Predicate() }) {
			continue
		}
		for _, f := range s.changes(s.goal, i, i+1) {
			if len(facts) < most && step.From.Context.Has(f) && matches(a, f) && !slices.Contains(facts, f) && !succeeded(step, f, a) {
				steps, facts = append(steps, i), append(facts, f)
			}
		}
	}
	return steps, facts
}

// succeeded reports whether a step has set f to another value that also matches a.
func succeeded(step *core.Step, f *datalog.Fact, a datalog.Atom) bool {
	return slices.ContainsFunc(step.Effects, func(e core.Effect) bool {
		if !f.Matches(e.Atom) {
			return false
		}
		fresh := replacement(step, e)
		return fresh != nil && matches(a, fresh)
	})
}

// unchosen returns the facts that match a and that another start would have had.
func (s *goalAt) unchosen(a datalog.Atom) (facts []*datalog.Fact) {
	for _, c := range s.model.Choices {
		for _, f := range c.Facts {
			if len(facts) <= mostItems && matches(a, f) && !s.run.Start.Context.Has(f) && !slices.Contains(facts, f) {
				facts = append(facts, f)
			}
		}
	}
	return facts
}

// storable reports whether an atom that has rules might also have been stored.
func (s *goalAt) storable(a datalog.Atom) bool {
	_, gone := s.gone(a, 1)
	return len(gone) > 0 || len(s.unchosen(a)) > 0 || len(s.changers(a, false)) > 0
}

// missing explains why no stored fact matches a.
func (s *goalAt) missing(a datalog.Atom) result.Reason {
	if a.Predicate() == finished {
		return say(nowhere, "main has not returned")
	}
	if s.isDeadlock(a.Predicate()) {
		return s.alive()
	}
	var reasons []result.Reason
	steps, gone := s.gone(a, mostItems+1)
	for i, f := range gone {
		reasons = append(reasons, s.changed(steps[i], f))
	}
	for _, f := range s.unchosen(a) {
		if !slices.Contains(gone, f) {
			reasons = append(reasons, s.leftOut(f))
		}
	}
	f := s.fact(a)
	switch {
	case len(reasons) == 0 && f != nil:
		s.lack(f)
		return s.remedy(say(nowhere, "%s was never there", a), a, false)
	case len(reasons) == 0:
		return s.remedy(say(nowhere, "no %s was ever there", a), a, false)
	case f != nil:
		return s.remedy(reasons[0], a, false)
	case len(reasons) > mostItems:
		reasons = append(reasons[:mostItems], say(nowhere, "and so on"))
	}
	s.left -= len(reasons)
	return s.remedy(because(say(nowhere, "there is no %s", a), reasons...), a, false)
}

func (s *goalAt) leftOut(f *datalog.Fact) result.Reason {
	s.lack(f)
	c := s.choice(f)
	if i := slices.IndexFunc(c.Facts, s.run.Start.Context.Has); i >= 0 {
		return say(c.Pos, "%s is a starting choice, but this run starts with %s", f, c.Facts[i])
	}
	return say(c.Pos, "%s is a starting choice, but this run starts without it", f)
}

func (s *goalAt) lack(f *datalog.Fact) {
	if !slices.Contains(s.lacking, f) {
		s.lacking = append(s.lacking, f)
	}
}
