// Package symbolic decides properties on sets of states (Burch, Clarke, McMillan, Dill and Hwang, 1992).
//
// Sensors multiply contexts, but a program has few controls. So controls are listed,
// as the vertices of a graph, and each has a decision diagram for its contexts. The
// arcs are the reduced moves that the explicit engine takes too (package reduce), and
// are added when a state first needs them (point.go, events.go).
//
// Two searches share that graph. One finds all the reachable states in whichever order
// keeps the diagrams small. The other, which gets a small share of the work, goes by
// layers of events: it finds the nearest violations early, and says how deep a search
// that is cut off has looked. If either meets a state that the encoding cannot hold,
// both start again with a wider one (package encode).
//
// Every counterexample is replayed on the reference. Nothing can replay a pass, so
// seeded runs of the reference must stay inside the reachable set (sample.go).
package symbolic

import (
	"context"
	"errors"
	"math/big"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/encode"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// tuning has the thresholds that change no verdict. Tests lower them, so that small models reach them.
type tuning struct {
	collect     int // vertices at which garbage is first collected
	points      int // at first, both the stable controls that may step and the steps of one handler
	sampleSteps int // of the runs from which the first encoding is guessed
	wires       int // of the largest circuit
	layerShare  int // the layers get one step in so many
	afterEscape int // steps for which a search goes on at least, to find more escapes
}

var standard = tuning{collect: 1 << 18, points: 1 << 12, wires: 1 << 22, sampleSteps: 1 << 30, layerShare: 12, afterEscape: 1 << 17}

// A search finds the reachable states of a model, in as many encodings as that takes.
type search struct {
	*space // the latest, or nil

	model    *core.Model
	opts     result.Options
	tuning   tuning
	meter    *meter
	plan     *encode.Plan
	samples  [][]*core.State
	coverage result.Coverage
	// observer, if set, sees each layer, and may end the search with errEnough.
	observer observer

	depth       int // every run with at most so many events was seen
	states      *big.Int
	transitions result.Count
	reported    int64 // the work when states were last counted
	growing     map[string]int
	growth      result.Growth
}

type observer interface {
	// layer is told of the states with so many events. exact means that all with fewer were seen.
	layer(events int, exact bool)
	// pursues reports whether the layers should hurry, since the states show something that they have not.
	pursues(states graph.Sets) bool
	enough() bool
}

var (
	errEnough  = errors.New("the search has its answers")
	errEscaped = errors.New("the states have outgrown their encoding")
)

func newSearch(ctx context.Context, m *core.Model, opts result.Options, t tuning, spend func(int64) error) *search {
	return &search{model: m, opts: opts, tuning: t, meter: newMeter(ctx, spend), depth: -1, states: new(big.Int), growing: map[string]int{},
		coverage: result.NewCoverage()}
}

// reach returns once s.reached is all the reachable states.
func (s *search) reach() {
	s.prepare()
	for !s.attempt() {
		s.measurePart()
		s.widen()
	}
	s.verify()
	s.shorten()
}

// prepare makes the first guess at an encoding.
func (s *search) prepare() {
	s.samples = sample(s.model, s.meter)
	s.plan = encode.NewPlan(s.model, s.meter, s.tuning.wires)
	var contexts []datalog.Context
	for _, run := range s.samples {
		for _, state := range run[:min(len(run), s.tuning.sampleSteps)] {
			contexts = append(contexts, state.Context)
		}
	}
	s.plan.Observe(contexts)
}

// attempt reports whether a new encoding holds all the reachable states.
func (s *search) attempt() bool {
	s.space = nil // so that the old diagrams can be freed
	s.space = newSpace(s)
	s.closure.Pause = s.pause
	s.nextLayer()
	err := bdd.Catch(func() { s.closure.Run(s.graph, s.starts) })
	if err != nil && !errors.Is(err, errEscaped) {
		bdd.Stop(err)
	}
	s.reached = s.graph.Pin(s.closure.Reached)
	if s.escapedAt < 0 {
		return true
	}
	for most := 2 * s.m.Steps(); s.observer != nil && s.m.Steps() < most && s.observer.pursues(s.reached) && s.nextLayer(); {
	}
	return false
}

// pause shares out the work, while the reachable states are being found.
func (s *search) pause() {
	for s.layerSteps*s.tuning.layerShare < s.m.Steps() && s.nextLayer() {
	}
	if s.meter.total > s.reported+reportEvery {
		s.report()
	}
	if s.observer != nil && s.observer.enough() {
		bdd.Stop(errEnough)
	}
	// Going on for as long again finds other escapes, and wastes half of the work at most.
	if s.escapedAt >= 0 && s.m.Steps() > 2*s.escapedAt+s.tuning.afterEscape {
		bdd.Stop(errEscaped)
	}
}

func (s *search) nextLayer() bool {
	start := s.m.Steps()
	if !s.layers.Grow() {
		return false
	}
	scope, events := s.m.Scope(), len(s.layers.List)-1
	layer := s.layers.List[events]
	exact := s.wholeLayers == events
	whole := exact && !s.escapes(layer, false) && (events == 0 || !s.escapes(s.layers.List[events-1], true))
	if s.observer != nil {
		s.observer.layer(events, exact)
	}
	if whole && len(s.lostStarts) == 0 {
		s.wholeLayers, s.depth = events+1, max(s.depth, events)
	}
	scope.Keep()
	s.layerSteps += s.m.Steps() - start
	return true
}

// afterwards does some work once the search has ended early, in a little more time.
func (s *search) afterwards(work func()) error {
	grace, cancel := budget.Grace(s.meter.ctx)
	defer cancel()
	s.meter.within(grace)
	defer s.meter.cancel(nil)
	return bdd.Catch(work)
}

// summary says how far the search went, given why it ended.
func (s *search) summary(ended error) result.Search {
	r := result.Search{Model: s.model, Engine: result.Symbolic, Complete: ended == nil, Coverage: s.coverage,
		States: result.BigCount(s.states), Transitions: s.transitions}
	if s.space != nil {
		r.Contexts, r.StopsDead = s.contexts, s.dead
	}
	if ended != nil && !errors.Is(ended, errEnough) {
		r.Stopped, r.Growth = ended, s.growth
		if s.depth >= 0 {
			r.Depth = &s.depth
		}
	}
	return r
}
