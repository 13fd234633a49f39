package symbolic

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/encode"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// Up to so many starts are listed, so that their condition is the same as with the explicit engine.
const mostListed = 1 << 16

// Viability finds the failures and the causes of restarts. With an error it returns what it has found so far.
func (s *States) Viability(ctx context.Context) (*result.Viability, error) {
	v := result.NewViability()
	return v, s.within(ctx, func() {
		s.search.judgeStarts(v)
		s.search.blame(v)
	})
}

func (s *space) judgeStarts(found *result.Viability) {
	failed := s.failing(s.reached, func(property string) bool { return property == core.Adaptation })
	for v := range failed.All() {
		found.Fail(s.points[v].Control)
	}
	doomed := s.graph.Close(failed, s.reached, graph.Backward)
	for v, starts := range s.starts { // there is one
		safe, unsafe := s.m.Diff(starts, doomed[v]), s.m.And(starts, doomed[v])
		if listed, bits := s.listStarts(); listed != nil {
			found.Listed = listed
			found.Safe = result.ListedStarts(len(bits), func(i int) bool { return s.m.Has(safe, bits[i]) })
			found.Unsafe = result.ListedStarts(len(bits), func(i int) bool { return s.m.Has(unsafe, bits[i]) })
		} else {
			found.Safe, found.Unsafe = s.coverStarts(v, safe, unsafe), s.coverStarts(v, unsafe, safe)
		}
	}
	found.Starts, found.AllStarts = found.Safe.Count.Add(found.Unsafe.Count), true
}

// listStarts returns the initial contexts with their bits, or nil if they are too many.
func (s *space) listStarts() (_ []datalog.Context, bits [][]bool) {
	if result.BigCount(s.count(s.starts)).Int() > mostListed {
		return nil, nil
	}
	var contexts intern.Table[datalog.Context]
	tried := 0
	for start := range s.model.Rules.Initial() {
		if tried++; tried > 4*mostListed { // choices that share facts give the same start many times
			return nil, nil
		}
		if _, fresh := contexts.Add(start.Context); fresh {
			own, _ := s.code.BitsOf(start) // the encoding holds every reachable state
			bits = append(bits, own)
		}
		s.meter.Charge(s.code.Bits)
	}
	return contexts.All(), bits
}

// coverStarts describes a set of starts by prime implicants. It takes a start that no term covers
// yet, and drops each of its literals unless that would let one of the others in.
func (s *space) coverStarts(v int, members, others bdd.Node) result.StartSet {
	facts := slices.SortedFunc(maps.Keys(s.model.Offers()), (*datalog.Fact).Compare)
	set, size := result.StartSet{Count: result.BigCount(s.count(graph.Sets{v: members}))}, 0
	for scope := s.m.Scope(); members != bdd.False && size <= result.MostLiterals; scope.Keep(members) {
		start := s.pick(v, members).Context
		var literals []result.Literal
		for _, absent := range []bool{true, false} { // the fact that a `oneof` picks says more than those that it does not
			for _, f := range facts {
				if start.Has(f) != absent {
					literals = append(literals, result.Literal{Fact: f, Absent: absent})
				}
			}
		}
		term, covered := s.prime(literals, others)
		slices.SortFunc(term, func(a, b result.Literal) int { return a.Fact.Compare(b.Fact) })
		set.Cover.Terms, size, members = append(set.Cover.Terms, term), size+len(term), s.m.Diff(members, covered)
	}
	slices.SortStableFunc(set.Cover.Terms, func(a, b []result.Literal) int { return len(a) - len(b) })
	set.Cover.Whole = size <= result.MostLiterals
	return set
}

// prime returns the literals that are needed to keep the others out, and where they all hold.
func (s *space) prime(literals []result.Literal, others bdd.Node) (term []result.Literal, holds bdd.Node) {
	where := func(l result.Literal) bdd.Node {
		if l.Absent {
			return s.code.Stored(l.Fact).Not()
		}
		return s.code.Stored(l.Fact)
	}
	rest := make([]bdd.Node, len(literals)+1) // the conjunction from each literal on
	rest[len(literals)], holds = bdd.True, bdd.True
	for i, l := range slices.Backward(literals) {
		rest[i] = s.m.And(where(l), rest[i+1])
	}
	for i, l := range literals {
		if s.m.Meet(s.m.And(holds, rest[i+1]), others) {
			term, holds = append(term, l), s.m.And(holds, where(l))
		}
	}
	return term, holds
}

// blame goes backwards from the restarts of each case, through handlers and through the
// stable states in which its goal is false. The arcs into those from where it held are the causes.
func (s *space) blame(found *result.Viability) {
	type key struct {
		site   *core.Site
		values string
	}
	var labels []*core.Label
	restarts := map[key]graph.Sets{}
	keyOf := func(l *core.Label) key { return key{l.Case, fmt.Sprint(l.Values)} }
	for v, states := range s.reached.All() {
		for _, a := range s.graph.Arcs(v, graph.Forward) {
			if l := a.Label; l.Rule == core.Eexpr && l.Axiom == core.Brk4 {
				if restarts[keyOf(l)] == nil {
					labels, restarts[keyOf(l)] = append(labels, l), graph.Sets{}
				}
				from := restarts[keyOf(l)]
				from.Set(v, s.m.Or(from[v], s.m.And(states, s.graph.Along(a, bdd.True, graph.Backward))))
			}
		}
	}
	scope := s.m.Scope()
	for _, l := range labels {
		holds := s.code.Ask(l.Rechecked().Exists(), l.Values, encode.Status{}, l.Goal.Pos).Any()
		broken := s.reached.Map(func(v int, states bdd.Node) bdd.Node { return s.m.Diff(states, s.ifStable(v, holds)) })
		for v, states := range s.graph.Close(restarts[keyOf(l)], broken, graph.Backward).All() {
			for _, a := range s.graph.Arcs(v, graph.Backward) {
				if s.graph.Stable(a.From) {
					s.blameArc(found, l.Case, a, s.m.And(s.reached[a.From], holds), states)
				}
			}
		}
		scope.Keep()
	}
}

// blameArc records the transitions of an arc that lead from some states to others.
func (s *space) blameArc(found *result.Viability, broken *core.Site, a *graph.Arc, from, to bdd.Node) {
	for _, move := range a.Moves {
		for _, p := range s.parts[move] {
			if !s.m.Meet(s.m.Image(s.m.And(from, p.domain), p.Relation), to) {
				continue
			}
			if a.Event {
				found.Blame(s.model, broken, &core.Label{Rule: core.Eman, Event: core.Instance{Event: p.firing.Event}}, nil)
			} else {
				found.Blame(s.model, broken, a.Label, s.points[a.To].Control.Origin)
			}
		}
	}
}
