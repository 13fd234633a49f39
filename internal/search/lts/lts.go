// Package lts gives a model as a labelled transition system, in as much detail as a picture wants.
//
// A System comes from a finished search (this file) or, a state at a time, from the
// reference rules (unfold.go). Two adapters then hide the queue and the handlers
// (settle.go), and the steps that commute with events (fold.go). Neither adds a run.
package lts

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
)

// A System is a graph of states, which are numbered from 0. It may be infinite.
type System interface {
	Starts() []int
	State(id int) *core.State
	Marks(id int) result.Marks
	Violated(id int) []string // the names of the invariants
	Out(id int) []Arc
}

// An Arc is a transition.
type Arc struct {
	To    int
	Label *core.Label
}

// OwnStep returns the application's first step among some arcs, if it has any.
func OwnStep(arcs []Arc) (Arc, bool) {
	if i := slices.IndexFunc(arcs, func(a Arc) bool { return a.Label.Rule == core.Eexpr }); i >= 0 {
		return arcs[i], true
	}
	return Arc{}, false
}

// Rooted is a system that is walked from other states than its initial ones.
type Rooted struct {
	System
	Roots []int
}

// Starts returns the roots.
func (r Rooted) Starts() []int { return r.Roots }

type searched struct {
	graph      *explicit.Graph
	invariants []*core.Property
	holds      []func(id int) bool // the goal of each invariant
}

// Searched returns the system that a search has found.
func Searched(ctx context.Context, g *explicit.Graph) (System, error) {
	s := &searched{graph: g, invariants: evidence.Invariants(g.Model)}
	for _, p := range s.invariants {
		holds, err := g.Satisfying(ctx, p.Goal)
		if err != nil {
			return nil, err
		}
		s.holds = append(s.holds, holds)
	}
	return s, nil
}

func (s *searched) Starts() []int             { return s.graph.Starts() }
func (s *searched) State(id int) *core.State  { return s.graph.State(int64(id)) }
func (s *searched) Marks(id int) result.Marks { return s.graph.Marks(int64(id)) }

func (s *searched) Violated(id int) (names []string) {
	for i, p := range s.invariants {
		if p.ShownBy(s.holds[i](id)) && s.State(id).Stable() {
			names = append(names, p.Name)
		}
	}
	return names
}

func (s *searched) Out(id int) (arcs []Arc) {
	for line := range s.graph.Out(int64(id)) {
		arcs = append(arcs, Arc{int(line.To), line.Label})
	}
	return arcs
}
