package projection

import (
	"cmp"
	"context"

	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/lts"
	"github.com/codacheck/coda/internal/search/result"
)

// A position says where in the diagram a run is. The state alone may not.
type position struct {
	node     int
	handling int // the cause of the running handler, or none
	assigns  int // the cause of the open assignment, or none
	gap      int // the value that its retract left
}

const none = -1

func at(node int) position { return position{node, none, none, none} }

// A tracker follows runs through a diagram.
type tracker struct {
	Builder
	*Shown
}

// after returns the position after a step, with the cause if the node has changed.
// Value is that of the state after the step, or none if that is not stable.
func (t *tracker) after(p position, l *core.Label, value int, from, to func() core.Control) (next position, cause int) {
	if l.Rule == core.Enew || l.Rule == core.Edrop {
		return p, none
	}
	own := func() int {
		if p.handling != none {
			return p.handling
		}
		return t.Cause(CauseOf(t.Model, from(), l))
	}
	switch {
	case value == none:
		p.handling = own()
		return p, none
	case p.assigns != none:
		cause = own()
		c := t.causes.At(uint32(cause))
		if value == p.gap && (c.Event.Event != nil || p.handling == none && l.Pure()) {
			p.handling = none
			return p, none
		}
		if value == p.gap || c.Axiom == core.Tell2 {
			cause = p.assigns
		}
		return at(value), cause
	case value == p.node:
		return at(value), none
	case l.Axiom == core.Retract2 && t.Opens(l, to()):
		return position{p.node, none, own(), value}, none
	}
	return at(value), own()
}

func (t *tracker) valueOf(ctx context.Context, s *core.State) (int, error) {
	if !s.Stable() {
		return none, nil
	}
	v, err := t.In(ctx, s.Context)
	return t.Node(v), err
}

// Of returns the diagram of a finite system, with no more than most nodes unless that is 0.
func Of(ctx context.Context, system lts.System, shown *Shown, most int) (*Diagram, error) {
	p := &projector{tracker: tracker{Shown: shown}, ctx: ctx, system: system, numbers: map[visit]int{}}
	for _, id := range system.Starts() {
		p.Mark(p.value(id), result.Initial|result.Unrecoverable)
		p.queue.Start(2 * id)
	}
	for n := range p.queue.Visit(ctx) {
		if n%2 == 0 {
			p.expand(visit{n / 2, at(p.value(n / 2))})
		} else {
			p.expand(p.between[n/2])
		}
	}
	if err := cmp.Or(p.err, context.Cause(ctx)); err != nil {
		return nil, err
	}
	return p.Finish(most), nil
}

// A projector walks the product of a system with the positions. Most states have
// just the position of their value, and take the even numbers of the queue.
type projector struct {
	tracker
	ctx    context.Context
	err    error
	system lts.System
	values []int32 // by state: its value plus 2, or 0 if that is not yet known

	queue   bfs.Queue[struct{}]
	between []visit // in handlers and gaps
	numbers map[visit]int
}

type visit struct {
	state int
	position
}

func (p *projector) value(id int) int {
	if missing := id + 1 - len(p.values); missing > 0 {
		p.values = append(p.values, make([]int32, missing)...)
	}
	if p.values[id] == 0 {
		value, err := p.valueOf(p.ctx, p.system.State(id))
		p.values[id], p.err = int32(value+2), cmp.Or(p.err, err)
	}
	return int(p.values[id]) - 2
}

func (p *projector) expand(v visit) {
	marks := p.system.Marks(v.state) &^ result.Initial
	if v.position != at(v.node) {
		marks |= result.Unrecoverable // which leaves that mark to the node's own states
	}
	p.Mark(v.node, marks, p.system.Violated(v.state)...)
	control := func(id int) func() core.Control { return func() core.Control { return p.system.State(id).Control } }
	for _, a := range p.system.Out(v.state) {
		next, cause := p.after(v.position, a.Label, p.value(a.To), control(v.state), control(a.To))
		if next == at(next.node) {
			p.Edge(v.node, next.node, cause)
			p.queue.Start(2 * a.To)
			continue
		}
		to := visit{a.To, next}
		if _, known := p.numbers[to]; !known {
			p.numbers[to], p.between = len(p.between), append(p.between, to)
			p.queue.Start(2*p.numbers[to] + 1)
		}
	}
}

// A Hop is where a run goes in a diagram, and why.
type Hop struct {
	To Value
	Cause
	Step int // the index of the step that completes it
}

// Follow returns the values that a run goes through. The first hop is its start, and has no cause.
func Follow(ctx context.Context, shown *Shown, run *result.Trace) ([]Hop, error) {
	t := &tracker{Shown: shown}
	start, err := t.valueOf(ctx, run.Start)
	p, hops := at(start), []Hop{{To: t.nodes[start].Value, Step: -1}}
	before := run.Start.Control // the application's latest pure steps, which a reduced graph joins to the next
	for i := 0; i < len(run.Steps) && err == nil; i++ {
		step := &run.Steps[i]
		var value int
		value, err = t.valueOf(ctx, step.To)
		next, cause := t.after(p, &step.Label, value, func() core.Control { return before }, func() core.Control { return step.To.Control })
		if next.node != p.node {
			hops = append(hops, Hop{t.nodes[next.node].Value, t.causes.At(uint32(cause)), i})
		}
		if p = next; step.To.Stable() && !step.Pure() {
			before = step.To.Control
		}
	}
	return hops, err
}
