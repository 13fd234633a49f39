package symbolic

import (
	"iter"
	"math/rand/v2"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/encode"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// A space is the states of a model in one encoding.
type space struct {
	model    *core.Model
	meter    *meter
	coverage result.Coverage
	m        *bdd.Manager
	code     *encode.Encoding
	graph    *graph.Graph

	points     []*point // by vertex
	vertices   map[*encode.Tree]int
	stepping   int // how many stable points have their steps
	mostPoints int
	events
	parts map[*graph.Move][]part

	starts     graph.Sets
	lostStarts []encode.Escape
	escapedAt  int // the work when an escape was first reached, or -1
	closure    graph.Closure
	reached    graph.Sets

	// Once all is reached, short is the graph with shortcuts, and nearest has its layers.
	short   *graph.Graph
	nearest *graph.Layers

	layers      *graph.Layers
	layerSteps  int
	wholeLayers int // how many of the first have no state missing

	contexts result.Count
	dead     bool
}

func newSpace(s *search) *space {
	m := bdd.New(bdd.Limits{Spend: s.meter.add, Reserve: s.meter.reserve, Collect: s.tuning.collect})
	sp := &space{model: s.model, meter: s.meter, coverage: s.coverage, m: m, code: s.plan.Encode(m),
		vertices: map[*encode.Tree]int{}, parts: map[*graph.Move][]part{}, mostPoints: s.tuning.points, escapedAt: -1}
	sp.graph = graph.New(m, sp.code.Bits, sp.code)
	sp.graph.Expand = sp.expand
	sp.encodeEvents()
	starts, lost := sp.code.Starts()
	if sp.lostStarts = lost; lost != nil {
		sp.escapedAt = 0
	}
	sp.starts = graph.Sets{}
	sp.starts.Set(sp.vertex(sp.code.Trees.Start(), 0), starts)
	sp.layers = sp.graph.NewLayers(sp.starts, nil, graph.Forward)
	return sp
}

// point returns that of a vertex. A product numbers its further vertices after them.
func (s *space) point(v int) *point { return s.points[v%len(s.points)] }

func (s *space) decode(state graph.State) *core.State {
	return s.code.Decode(s.point(state.Vertex).Control, state.Bits)
}

// pick returns one of some states of a vertex.
func (s *space) pick(v int, states bdd.Node) *core.State {
	return s.decode(graph.State{Vertex: v, Bits: s.m.Pick(states, s.code.Bits)})
}

// locate returns the states that a state of the reference may stand for, which differ in their flag.
func (s *space) locate(state *core.State) (found []graph.State) {
	bits, fits := s.code.BitsOf(state)
	control := s.code.Trees.Canonical(state.WithoutHandlerCases().Control)
	for _, control.Flag = range []bool{state.Flag, !state.Flag} {
		if v, known := s.vertices[s.code.Trees.Find(control)]; known && fits {
			if at := (graph.State{Vertex: v, Bits: bits}); s.code.Trees.Same(state, s.decode(at)) {
				found = append(found, at)
			}
		}
	}
	return found
}

func (s *space) ifStable(v int, states bdd.Node) bdd.Node {
	if v < len(s.points) && s.graph.Stable(v) {
		return states
	}
	return bdd.False
}

// holds returns where a goal of a property holds at a stable vertex. It is right for the states that have been expanded.
func (s *space) holds(g *core.Goal, v int) bdd.Node {
	p := s.points[v]
	status := encode.Status{Finished: p.Control.Finished()}
	holds := s.code.Ask(g.Exists(), nil, status, g.Pos).Any()
	if !s.model.AsksDeadlock || !s.model.MayDeadlock(p.Control) {
		return holds
	}
	status.Deadlock = true
	dead := s.unguarded(p.stuck)
	return s.m.Or(s.m.Diff(holds, dead), s.m.And(dead, s.code.Ask(g.Exists(), nil, status, g.Pos).Any()))
}

// satisfying returns the stable ones of some states that satisfy a goal.
func (s *space) satisfying(states graph.Sets, g *core.Goal) graph.Sets {
	return states.Map(func(v int, states bdd.Node) bdd.Node {
		if !s.graph.Stable(v) {
			return bdd.False
		}
		status := encode.Status{Finished: s.points[v].Control.Finished()}
		for _, where := range s.code.Ask(g.Exists(), nil, status, g.Pos).Overflows {
			if !s.m.Meet(states, where) {
				continue
			}
			for state := range s.overflowing(v, s.m.And(states, where)) {
				must(s.model.Rules.Solve(s.meter.Context(), state, g.Exists()))
			}
		}
		return s.m.And(states, s.holds(g, v))
	})
}

// overflowing yields a few of some states in which a literal can overflow. The reference warns
// when it evaluates the literal, and whether it gets that far depends on the rest of the state.
func (s *space) overflowing(v int, states bdd.Node) iter.Seq[*core.State] {
	return func(yield func(*core.State) bool) {
		random := rand.New(rand.NewPCG(3, 4))
		for range 32 {
			s.meter.Charge(referenceStep)
			bits := s.m.PickAny(states, s.code.Bits, func() bool { return random.IntN(2) == 0 })
			if !yield(s.decode(graph.State{Vertex: v, Bits: bits})) {
				return
			}
		}
	}
}
