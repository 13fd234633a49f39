package page

import (
	"context"
	"fmt"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// Branches let the reader leave a trace. They need no queue, since every run has a twin in which
// each event arrives just before it is handled. They are found breadth first from the traces.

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
	ctx      *budget.Meter
	err      error
	limits   bounds
	effort   int
	chainIDs map[string]int
	expanded map[int]state
}

// branch returns the branches, and the initial states that they start from.
func (d *describer) branch(ctx context.Context, limits bounds) (branches, []*core.State) {
	limits.branchBytes += d.bytes
	b := &brancher{recorder: d.recorder, ctx: &budget.Meter{Context: ctx}, limits: limits, chainIDs: map[string]int{}, expanded: map[int]state{}}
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
	return b.err != nil || b.bytes > b.limits.branchBytes || b.effort+b.ctx.Steps() > b.limits.effort
}

func (b *brancher) spread(from ...*core.State) {
	var queue []int
	for _, s := range from {
		queue = append(queue, b.state(s))
	}
	for i := 0; i < len(queue) && !b.spent(); i++ {
		if _, done := b.expanded[queue[i]]; done {
			continue
		}
		var found state
		if found, b.err = b.expand(b.states.At(uint32(queue[i]))); b.err != nil {
			return
		}
		b.expanded[queue[i]] = found
		b.bytes += 30 + 12*len(found.Moves) + len(fmt.Sprint(found.Notes))
		for _, m := range found.Moves {
			queue = append(queue, m[1])
		}
	}
}

func (b *brancher) expand(s *core.State) (state, error) {
	rules := b.model.Rules
	steps, stuck, err := rules.Run(b.ctx, s)
	if err != nil {
		return state{}, err
	}
	ready, err := rules.Ready(b.ctx, s)
	if err != nil {
		return state{}, err
	}
	var ways [][]core.Step
	for _, step := range steps {
		ways = append(ways, []core.Step{step})
	}
	found := state{Moves: []move{}}
	for i, a := range ready {
		if len(ways) >= mostMoves {
			found.MoreMoves = len(ready) - i
			break
		}
		delivered, err := rules.Deliver(b.ctx, s, a)
		if err != nil {
			return state{}, err
		}
		for _, pair := range delivered {
			ways = append(ways, pair[:])
		}
	}
	b.effort += 1 + len(ways)
	found.MoreMoves += max(len(ways)-mostMoves, 0)
	for _, way := range ways[:min(len(ways), mostMoves)] {
		m, err := b.move(way)
		if err != nil {
			return state{}, err
		}
		found.Moves = append(found.Moves, m)
	}
	if found.Notes, err = b.notes(s, stuck); err != nil {
		return state{}, err
	}
	return found, context.Cause(b.ctx.Context)
}

// move runs a handler on, as far as it has just one step, and records the steps.
func (b *brancher) move(steps []core.Step) (move, error) {
	end := steps[len(steps)-1].To
	for !end.Stable() && len(steps) < longestChain {
		next, _, err := b.model.Rules.Run(b.ctx, end)
		if err != nil {
			return move{}, err
		}
		if len(next) != 1 {
			break
		}
		steps, end = append(steps, next[0]), next[0].To
	}
	ids := make([]int, len(steps))
	for i := range steps {
		ids[i] = b.step(&steps[i], handledAtOnce(steps, i))
	}
	b.effort += len(steps) * (1 + len(end.Context.Diff(datalog.Context{}))/100)
	return move{b.chain(ids), b.state(end)}, nil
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
		if p.Kind == core.Temporal || !s.Stable() {
			continue
		}
		solutions, err := b.model.Rules.Solve(b.ctx, s, p.Goal.Goal)
		switch holds := len(solutions) > 0; {
		case err != nil:
			return nil, err
		case p.Kind == core.Reachable && holds:
			notes = append(notes, note{good, plain("This state reaches `" + p.Name + "`.")})
		case p.Kind == core.Never && holds, p.Kind == core.Always && !holds:
			notes = append(notes, note{bad, plain("This state violates `" + p.Name + "`.")})
		}
	}
	return notes, nil
}
