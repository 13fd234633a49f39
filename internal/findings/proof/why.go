package proof

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Under recursion, a rule instance whose body holds is not yet a reason: path(a)
// may "follow" from path(b) and path(b) from path(a). So Why goes backwards from
// the fact, breadth first, collecting the instances that could derive it, and
// accepts an instance only once all its recursive premises have been accepted.
// The steps that it hands out therefore never lead in a circle.

// A Step is the reason for one fact.
type Step struct {
	Rule *datalog.Rule     // nil for a stored fact
	Body []datalog.Literal // the rule's, with values put in; each holds
}

// The search for proofs is bounded by work, not by time, so that it gives the
// same answer on any machine. A unit is a rule instance. The evaluator keeps
// nothing of a moded predicate, and so starts afresh for each of its facts.
const (
	mostWork  = 40_000
	factWork  = 2
	modedWork = 100
)

// Why returns the reason for a ground atom. It returns false if the atom does
// not hold, or if its proof is too large to find.
func (p *Prover) Why(a datalog.Atom) (Step, bool) {
	if p.err != nil {
		return Step{}, false
	}
	root := p.fact(a)
	s := &search{Prover: p, waiting: map[*datalog.Fact][]*candidate{}}
	s.meet(root)
	for i := 0; i < len(s.open) && !s.settled(root) && !p.tired(); i++ {
		s.expand(s.open[i])
	}
	step, ok := p.proved[root]
	return step, ok && p.err == nil
}

func (p *Prover) tired() bool { return p.work > mostWork || p.err != nil }

func (p *Prover) fact(a datalog.Atom) *datalog.Fact {
	args, _ := core.Ground(a)
	return p.program.Fact(a.Name, args...)
}

type search struct {
	*Prover
	open    []*datalog.Fact                // facts that only a recursive rule can derive
	waiting map[*datalog.Fact][]*candidate // for each of those, the instances that need it
}

type candidate struct {
	Step
	head    *datalog.Fact
	missing int // recursive premises not yet proved
}

func (s *search) settled(f *datalog.Fact) bool {
	_, ok := s.proved[f]
	return ok
}

// meet proves a new fact at once if that takes no recursion, and else leaves it open.
func (s *search) meet(f *datalog.Fact) {
	if _, met := s.waiting[f]; met || s.settled(f) {
		return
	}
	if (datalog.Context{}).Has(f) {
		s.proved[f] = Step{}
		return
	}
	for _, r := range s.rules[f.Predicate()] {
		if s.recursive(r) {
			continue
		}
		if body, ok := instance(r, core.AtomOf(f)); ok {
			if body, ok = s.First(body...); ok {
				s.proved[f] = Step{r, body[:len(r.Body)]}
				return
			}
		}
	}
	s.waiting[f], s.open = nil, append(s.open, f)
}

func (s *search) expand(f *datalog.Fact) {
	if s.work += factWork; s.traitsOf(f.Predicate()).moded {
		s.work += modedWork
	}
	for _, r := range s.rules[f.Predicate()] {
		body, ok := instance(r, core.AtomOf(f))
		if !ok || !s.recursive(r) {
			continue
		}
		s.each(named(body), make([]bool, len(body)), func(held []datalog.Literal) bool {
			s.consider(&candidate{Step: Step{r, held[:len(r.Body)]}, head: f})
			return !s.settled(f)
		})
	}
}

// each yields the solutions of a conjunction. It joins by the true number of
// matches, where the evaluator has to guess, and a wrong guess here would be paid for each fact.
func (s *search) each(body []datalog.Literal, done []bool, yield func([]datalog.Literal) bool) bool {
	i, a := s.narrowest(body, done)
	if i < 0 {
		return s.err == nil && yield(body)
	}
	done[i] = true
	defer func() { done[i] = false }()
	for _, values := range a.solutions {
		if len(a.vars) > 0 {
			s.work++
		}
		if s.tired() || !s.each(core.Bind(body, a.vars, values), done, yield) {
			return false
		}
	}
	return true
}

func (s *search) consider(c *candidate) {
	for _, l := range c.Body {
		if !s.recurses(c.head.Predicate(), l) {
			continue
		}
		premise := s.fact(l.Atom)
		if s.meet(premise); !s.settled(premise) {
			c.missing++
			s.waiting[premise] = append(s.waiting[premise], c)
		}
	}
	if c.missing == 0 {
		s.accept(c)
	}
}

// accept proves the head of c, and then whatever was waiting only for that.
func (s *search) accept(c *candidate) {
	for ready := []*candidate{c}; len(ready) > 0; ready = ready[1:] {
		c := ready[0]
		if s.settled(c.head) {
			continue
		}
		s.proved[c.head] = Step{c.Rule, slices.Clip(c.Body)}
		for _, next := range s.waiting[c.head] {
			if next.missing--; next.missing == 0 {
				ready = append(ready, next)
			}
		}
	}
}
