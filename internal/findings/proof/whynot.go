package proof

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A Failure says why a conjunction has no solution.
type Failure struct {
	Rule   *datalog.Rule // whose body it is, if any
	Misses []Miss        // a few, nearest first
	More   bool          // further partial matches fail too
	// Former is the solution in the earlier context that the one miss comes from, if it does.
	Former []datalog.Literal
}

// A Miss is a partial match: with the values of the Matched atoms and totals, no Failed literal has a solution.
type Miss struct {
	Matched, Failed []datalog.Literal
}

const (
	triedMatches = 64 // partial matches followed to where they fail
	shownMisses  = 3
)

// WhyNot returns a failure for each rule whose head fits an atom without a solution.
//
// Of the many ways in which a recursive atom does not hold, the telling one is
// the way in which it once did. So if it held in earlier, which may be nil, the
// one failure is that of its proof there. Following such failures always ends.
func (p *Prover) WhyNot(a datalog.Atom, earlier *Prover) (failures []Failure) {
	var former Step
	if earlier != nil && slices.ContainsFunc(p.rules[a.Predicate()], p.recursive) {
		if held, ok := earlier.First(datalog.Literal{Atom: a}); ok {
			former, _ = earlier.Why(held[0].Atom)
		}
	}
	for _, r := range p.rules[a.Predicate()] {
		body, ok := instance(r, a)
		if !ok {
			continue
		}
		var f Failure
		switch {
		case r == former.Rule:
			f = p.lapsed(body, former.Body)
		case former.Rule != nil:
			continue
		case p.recursive(r):
			f = p.Refute(body, nil)
		default:
			f = p.Refute(body, earlier)
		}
		f.Rule = r
		failures = append(failures, f)
	}
	return failures
}

// Refute says why a conjunction without a solution has none. See WhyNot for earlier.
func (p *Prover) Refute(body []datalog.Literal, earlier *Prover) Failure {
	first := partial{body: named(body), done: make([]bool, len(body))}
	split, a := p.advance(&first)
	if split < 0 {
		f := p.besides(body, first.Miss)
		f.Misses = slices.Insert(f.Misses, 0, first.Miss)
		return f
	}
	if earlier != nil {
		if held, ok := earlier.First(body...); ok {
			return p.lapsed(body, held)
		}
	}
	f := Failure{More: len(a.solutions) > triedMatches}
	var ends []partial
	for _, values := range a.solutions[:min(len(a.solutions), triedMatches)] {
		m := first.with(split, a.vars, values)
		for i, next := p.advance(&m); i >= 0; i, next = p.advance(&m) {
			f.More = true // only its first solution is followed
			m = m.with(i, next.vars, next.solutions[0])
		}
		ends = append(ends, m)
	}
	slices.SortStableFunc(ends, func(a, b partial) int { return b.nearness() - a.nearness() })
	for _, m := range ends[:min(len(ends), shownMisses)] {
		f.Misses = append(f.Misses, m.Miss)
	}
	f.More = f.More || len(ends) > shownMisses
	return f
}

// besides returns why a conjunction would fail even with the facts that a miss lacks, if it would.
func (p *Prover) besides(body []datalog.Literal, m Miss) Failure {
	rest := slices.DeleteFunc(slices.Clone(body), func(l datalog.Literal) bool {
		_, ground := core.Ground(l.Atom)
		return ground && slices.ContainsFunc(m.Failed, func(failed datalog.Literal) bool { return failed.String() == l.String() })
	})
	if len(rest) == 0 || len(m.Failed) == 0 || len(rest)+len(m.Failed) != len(body) || slices.ContainsFunc(rest, p.moded) || p.Holds(rest...) {
		return Failure{}
	}
	return p.Refute(rest, nil)
}

// lapsed returns the failure of what was once a solution of body.
func (p *Prover) lapsed(body, held []datalog.Literal) Failure {
	var m Miss
	open := false
	for i, l := range held {
		varies := l.String() != body[i].String()
		open = open || varies
		if !p.Holds(l) {
			m.Failed = append(m.Failed, l)
		} else if varies && l.Op == 0 {
			m.Matched = append(m.Matched, l)
		}
	}
	return Failure{Misses: []Miss{m}, More: open, Former: held}
}

// A partial is a conjunction in which the literals that are done hold.
type partial struct {
	Miss
	body []datalog.Literal
	done []bool
}

func (m partial) nearness() int {
	n := -len(m.Failed)
	for _, done := range m.done {
		if done {
			n++
		}
	}
	return n
}

func (m partial) with(i int, names []string, values []datalog.Const) partial {
	m.body, m.done = core.Bind(m.body, names, values), slices.Clone(m.done)
	twin := func(l datalog.Literal) bool { return l.String() == m.body[i].String() }
	if m.done[i] = true; len(names) > 0 && (m.body[i].Name != "" || m.body[i].Nested()) && !slices.ContainsFunc(m.Matched, twin) {
		m.Matched = append(slices.Clip(m.Matched), m.body[i])
	}
	return m
}

// advance matches the literals that have just one solution. It returns the next
// that has several, or else -1, with the literals that have none in m.Failed.
func (p *Prover) advance(m *partial) (int, answer) {
	for {
		i, a := p.narrowest(m.body, m.done)
		switch {
		case i < 0 || len(a.solutions) > 1:
			return i, a
		case len(a.solutions) == 1:
			*m = m.with(i, a.vars, a.solutions[0])
			continue
		}
		for j, l := range m.body {
			if j != i && (m.done[j] || p.moded(l)) {
				continue
			}
			if a := p.alone(m.body, j); a.ok && len(a.solutions) == 0 {
				m.Failed = append(m.Failed, unnamed(l))
			}
		}
		return -1, answer{}
	}
}
