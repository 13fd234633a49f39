package page

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// Branches let the reader leave a trace. They are walked breadth first from the traces.

const (
	mostStarts   = 64
	mostMoves    = 100 // from one state
	longestChain = 100 // steps
)

type branches struct {
	Starts     []move  `json:"starts"`
	MoreStarts bool    `json:"moreStarts,omitempty"`
	States     []state `json:"states"`
	Chains     [][]int `json:"chains"` // of steps
	// Beyond says why a state has no moves, if any is left so.
	Beyond string `json:"beyond,omitempty"`
}

// A move is a chain and the state that it leads to: a step of the application, or an event with its handler.
type move [2]int

type state struct {
	Moves     []move `json:"moves,omitzero"` // nil beyond the bounds
	MoreMoves int    `json:"moreMoves,omitempty"`
	Notes     []note `json:"notes,omitempty"`
	Busy      bool   `json:"busy,omitempty"` // not stable
}

type note struct {
	Tone tone   `json:"tone"`
	Text string `json:"text"`
}

type brancher struct {
	*recorder
	branches
	ctx      context.Context
	meter    *budget.Meter
	queue    walk.Queue[struct{}]
	err      error
	limits   bounds
	effort   int
	chainIDs map[string]int
	expanded map[int]state
}

// branch returns the branches, and the initial states that they start from.
func (d *describer) branch(ctx context.Context, limits bounds) (branches, []*core.State) {
	limits.branchBytes += d.bytes
	b := &brancher{recorder: d.recorder, limits: limits, chainIDs: map[string]int{}, expanded: map[int]state{}}
	b.ctx, b.meter = budget.WithMeter(ctx)
	var starts []*core.State
	offer := func(s *core.State) {
		starts, b.Starts = append(starts, s), append(b.Starts, move{b.chain([]int{b.start(s)}), b.state(s)})
	}
	for _, s := range d.starts {
		offer(s)
	}
	b.spread(d.passed...)
	for s := range d.model.Rules.Initial() {
		if slices.ContainsFunc(starts, s.Equal) {
			continue
		}
		if b.MoreStarts = len(starts) >= mostStarts || len(starts) > 0 && b.spent(); b.MoreStarts {
			break
		}
		offer(s)
		b.spread(s)
	}
	for id, s := range b.states.All() {
		found := b.expanded[id]
		found.Busy = !s.Stable()
		b.States = append(b.States, found)
	}
	if len(b.expanded) < len(b.States) {
		b.Beyond = "This model is too large for the report to hold what follows from here."
	}
	if b.err != nil {
		b.Beyond = plain("What follows from here is missing, because the work was cut off: " + b.err.Error() + ".")
	}
	return b.branches, starts
}

func (b *brancher) spent() bool {
	return b.err != nil || b.bytes > b.limits.branchBytes || b.effort+b.meter.Steps() > b.limits.effort
}

func (b *brancher) spread(from ...*core.State) {
	for _, s := range from {
		b.queue.Start(b.state(s))
	}
	for id := range b.queue.Visit(b.ctx) {
		if b.spent() {
			return
		}
		var found state
		if found, b.err = b.expand(b.states.At(uint32(id))); b.err != nil {
			return
		}
		b.expanded[id] = found
		b.bytes += 30 + 12*len(found.Moves) + len(fmt.Sprint(found.Notes))
		for _, m := range found.Moves {
			b.queue.Reach(m[1], struct{}{})
		}
	}
	b.err = cmp.Or(b.err, context.Cause(b.ctx))
}

func (b *brancher) expand(s *core.State) (state, error) {
	next, err := walk.Next(b.ctx, s, func(found int) bool { return found >= mostMoves })
	if err != nil {
		return state{}, err
	}
	ways := next.Transitions
	b.effort += 1 + len(ways)
	found := state{Moves: []move{}, MoreMoves: next.Untried + max(len(ways)-mostMoves, 0)}
	for _, way := range ways[:min(len(ways), mostMoves)] {
		steps, err := walk.Rest(b.ctx, way, longestChain)
		if err != nil {
			return state{}, err
		}
		found.Moves = append(found.Moves, b.move(steps))
	}
	found.Notes, err = b.notes(s, next.Stuck)
	return found, err
}

func (b *brancher) move(steps walk.Transition) move {
	end := steps.To()
	ids := make([]int, len(steps))
	for i := range steps {
		ids[i] = b.step(&steps[i], handledAtOnce(steps, i))
	}
	b.effort += len(steps) * (1 + len(end.Context.Diff(datalog.Context{}))/100)
	return move{b.chain(ids), b.state(end)}
}

func (b *brancher) chain(steps []int) int {
	key := fmt.Sprint(steps)
	id, known := b.chainIDs[key]
	if !known {
		id, b.Chains = len(b.Chains), append(b.Chains, steps)
		b.chainIDs[key] = id
		b.bytes += len(key)
	}
	return id
}

// notes say what the reader has come to: a failure, a wait, or a state that a property speaks of.
func (b *brancher) notes(s *core.State, stuck core.Stuck) (notes []note, _ error) {
	for _, ending := range story.Ending(&result.Trace{Start: s}, stuck) {
		n := note{bad, plain("Here " + story.Running(s) + " " + ending.Text + ".")}
		if stuck == core.Waiting && s.Stable() {
			n.Tone = idle
		}
		notes = append(notes, n)
	}
	if stuck == core.Ended {
		notes = append(notes, note{bad, "A run-time error has ended the run."})
	}
	for _, p := range b.model.Properties {
		switch shown, err := evidence.Shows(b.ctx, s, p); {
		case err != nil:
			return nil, err
		case shown && p.Kind == core.Reachable:
			notes = append(notes, note{good, plain("This state reaches `" + p.Name + "`.")})
		case shown:
			notes = append(notes, note{bad, plain("This state violates `" + p.Name + "`.")})
		}
	}
	return notes, nil
}
