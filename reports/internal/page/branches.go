package page

import (
	"context"
	"fmt"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/lts"
	"github.com/codacheck/coda/internal/search/result"
)

// Branches let the reader leave a trace. Package lts finds them, and this file records them.

const mostStarts = 64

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
	source    *lts.Branches
	mostBytes int
	chainIDs  map[string]int
	expanded  map[int]state
}

// branch returns the branches, and the initial states that they start from.
func (d *describer) branch(ctx context.Context, limits bounds) (branches, []*core.State) {
	b := &brancher{recorder: d.recorder, source: lts.NewBranches(ctx, limits.effort), mostBytes: d.bytes + limits.branchBytes,
		chainIDs: map[string]int{}, expanded: map[int]state{}}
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
	if err := b.source.Err; err != nil {
		b.Beyond = plain("What follows from here is missing, because the work was cut off: " + err.Error() + ".")
	}
	return b.branches, starts
}

func (b *brancher) spent() bool { return b.source.Spent() || b.bytes > b.mostBytes }

func (b *brancher) spread(from ...*core.State) {
	for f := range b.source.From(from...) {
		if b.bytes > b.mostBytes {
			return
		}
		found := state{Moves: []move{}, MoreMoves: f.More, Notes: notesOn(f)}
		for _, way := range f.Ways {
			ids := make([]int, len(way))
			for i := range way {
				ids[i] = b.step(&way[i], handledAtOnce(way, i))
			}
			found.Moves = append(found.Moves, move{b.chain(ids), b.state(way[len(way)-1].To)})
		}
		b.expanded[b.state(f.State)] = found
		b.bytes += 30 + 12*len(found.Moves) + len(fmt.Sprint(found.Notes))
	}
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

// notesOn says what the reader has come to: a failure, a wait, or a state that a property speaks of.
func notesOn(f lts.Fork) (notes []note) {
	s, stuck := f.State, f.Stuck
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
	for _, p := range f.Shows {
		if p.Kind == core.Reachable {
			notes = append(notes, note{good, plain("This state reaches `" + p.Name + "`.")})
		} else {
			notes = append(notes, note{bad, plain("This state violates `" + p.Name + "`.")})
		}
	}
	return notes
}
