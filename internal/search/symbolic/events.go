package symbolic

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/encode"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// events has what is the same at every stable point. All its diagrams are pinned.
type events struct {
	interrupting, idle class      // above priority 0, and at it
	guards             []bdd.Node // where each has a solution, whatever its limit
	anywhere           []trigger
	actors             []actor
}

// An actor is the application or a fair instance.
type actor struct {
	fairness core.Fairness
	enabled  bdd.Node
	idle     bool
}

const application = 0

// A class is the events of which the same states allow any.
type class struct {
	groups    []*group
	escapes   []encode.Escape
	escaping  bdd.Cover
	overflows []bdd.Node
}

// A group is the firings that lead from any one control to the same control:
// all those without a handler, or those of one instance, or of one fault.
type group struct {
	first   *encode.Firing
	fault   *core.Fault
	enabled bdd.Node
	bundles map[bdd.Node]*graph.Bundle // by the states that allow it
}

type groupKey struct {
	*class
	instance string
	fault    core.Fault
}

// Firings are joined into one move if that makes neither of them less local.
type moveKey struct {
	*group
	actor, top int
	writes     bdd.Node
}

var eman = &core.Label{Rule: core.Eman}

func (s *space) encodeEvents() {
	m := s.m
	s.actors = []actor{application: {fairness: s.model.FairApp}}
	actors, groups, moves := map[string]int{}, map[groupKey]*group{}, map[moveKey]*graph.Move{}
	for _, e := range s.model.Events {
		encoded, c := s.code.Event(e), &s.interrupting
		if e.Priority == 0 {
			c = &s.idle
		}
		var enabled []bdd.Node
		for _, f := range encoded.Firings {
			instance, who := e.Instance(f.Theta), graph.NoActor
			if name, fairness := evidence.Actor(s.model, &core.Label{Rule: core.Eman, Event: instance}); fairness != core.Unfair {
				if actors[name] == 0 {
					actors[name], s.actors = len(s.actors), append(s.actors, actor{fairness: fairness, idle: e.Priority == 0})
				}
				who = actors[name]
				s.actors[who].enabled = m.Pin(m.Or(s.actors[who].enabled, f.Enabled))
			}
			add := func(key groupKey, fault *core.Fault, p part) {
				if groups[key] == nil {
					groups[key] = &group{first: f, fault: fault, bundles: map[bdd.Node]*graph.Bundle{bdd.True: {}}}
					c.groups = append(c.groups, groups[key])
				}
				at := moveKey{groups[key], who, s.code.Floor(m.Top(p.Relation)), p.Writes}
				if all := at.bundles[bdd.True]; moves[at] == nil {
					moves[at] = &graph.Move{Relation: p.Relation, Actor: who, Counted: e.Limit != core.NoLimit}
					all.Moves = append(all.Moves, moves[at])
				}
				s.parts[moves[at]] = append(s.parts[moves[at]], p)
			}
			key := groupKey{class: c}
			if e.HandlerOf(instance.Args) != nil {
				key.instance = instance.String()
			}
			add(key, nil, part{f.Relation, f.Domain, f})
			for _, failed := range f.Faults {
				add(groupKey{class: c, fault: *failed.Fault}, failed.Fault, part{failed.Relation, failed.Domain, f})
			}
			enabled, c.escapes, c.overflows = append(enabled, f.Enabled), append(c.escapes, f.Escapes...), append(c.overflows, f.Overflows...)
		}
		s.guards = append(s.guards, encoded.Guard...)
		for _, when := range m.Cover(enabled) {
			s.anywhere = append(s.anywhere, trigger{when, func(int, bdd.Node) { s.coverage.Enabled[e] = true }})
		}
		s.mayOverflow(&s.anywhere, bdd.True, encoded.Overflows)
	}
	for _, c := range []*class{&s.interrupting, &s.idle} {
		c.escaping = s.anyOf(c.escapes)
		for _, g := range c.groups {
			s.join(g)
		}
	}
}

// join makes each move of a group the union of its parts.
func (s *space) join(g *group) {
	scope := s.m.Scope()
	defer scope.Keep()
	var domains []bdd.Node
	for _, move := range g.bundles[bdd.True].Moves {
		var pairs []bdd.Node
		for _, p := range s.parts[move] {
			pairs, domains = append(pairs, p.Pairs), append(domains, p.domain)
		}
		move.Pairs = s.m.Pin(s.m.Union(pairs))
	}
	// Events without a handler lead to no new code, and the union of all their guards may be large.
	if g.enabled = bdd.True; g.fault != nil || g.first.Event.HandlerOf(g.first.Event.Instance(g.first.Theta).Args) != nil {
		g.enabled = s.m.Pin(s.m.Union(domains))
	}
}

// offer lets a class of events go in some states of a stable point.
func (s *space) offer(v int, c *class, where bdd.Node) {
	p := s.points[v]
	for _, g := range c.groups {
		when := s.m.And(where, g.enabled)
		s.later(v, when, func(int, bdd.Node) {
			to := p.Control
			if g.fault != nil {
				to = s.model.Rules.Fail(to, *eman, g.fault).To
			} else if after, runaway := s.code.Trees.Interrupt(to, g.first.Event, g.first.Theta); runaway != nil {
				p.escapes = append(p.escapes, &escape{where: when, when: everywhere, event: true, runaway: runaway})
				return
			} else {
				to = after
			}
			s.graph.AddArc(&graph.Arc{From: v, To: s.vertex(to, 0), Bundle: s.bundle(g, where), Event: true, Label: eman})
		})
	}
	if len(c.escaping) > 0 {
		p.escapes = append(p.escapes, &escape{where: where, when: c.escaping, event: true, effects: c.escapes})
	}
	s.mayOverflow(&p.triggers, where, c.overflows)
}

// bundle returns the moves of a group from some states, whose diagram is pinned.
func (s *space) bundle(g *group, where bdd.Node) *graph.Bundle {
	if g.bundles[where] == nil {
		b := &graph.Bundle{}
		for _, whole := range g.bundles[bdd.True].Moves {
			move := &graph.Move{Relation: bdd.Relation{Pairs: s.m.Pin(s.m.And(where, whole.Pairs)), Writes: whole.Writes}, Actor: whole.Actor, Counted: whole.Counted}
			for _, p := range s.parts[whole] {
				p.domain = s.m.Pin(s.m.And(where, p.domain))
				s.parts[move] = append(s.parts[move], p)
			}
			b.Moves = append(b.Moves, move)
		}
		g.bundles[where] = b
	}
	return g.bundles[where]
}

// offered returns the states of a vertex in which an actor can go.
func (s *space) offered(who, v int) bdd.Node {
	a, stuck := s.actors[who], s.point(v).stuck
	switch {
	case who == application:
		return s.ifStable(v, stuck.Not())
	case a.idle:
		return s.ifStable(v, s.m.And(a.enabled, stuck))
	}
	return s.ifStable(v, a.enabled)
}

// unguarded returns those of some states in which no guard has a solution.
func (s *space) unguarded(states bdd.Node) bdd.Node {
	for _, guard := range s.guards {
		states = s.m.Diff(states, guard)
	}
	return states
}

func (s *space) stopsDead() bool {
	return len(s.reached.Map(func(v int, states bdd.Node) bdd.Node { return s.unguarded(s.ifStable(v, states)) })) > 0
}
