package replay

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
)

// A Mismatch is the first thing in a file that the model cannot match.
type Mismatch struct {
	Line     int      `json:"line,omitempty"`  // of a log
	Place    string   `json:"place,omitempty"` // in any other file, such as "step 12"
	Text     string   `json:"text"`
	Because  []string `json:"because,omitempty"`
	Possible []string `json:"possible"` // what could have happened there

	partly bool // Possible comes from only some of the states there
}

const (
	defaultWidth = 1_000_000
	mostReasons  = 3
	// Once a run fits, so much more work may go into one with fewer unlogged events.
	polishWork = 80_000_000
)

// A decision is what is known of a history. Without a run or a mismatch, nothing is.
type decision struct {
	follower *follower
	run      *pass // the cheapest that fits
	unlogged int   // events in that run
	fewest   bool  // no run has fewer
	mismatch *Mismatch
}

// beams returns narrow beams, which are cheap and mostly enough, and wide ones, of which the last keeps most states.
func beams(most int, partial bool) (narrow, wide []beam) {
	for width, slack := 8, 0; ; width, slack = 8*width, slack+1 {
		b := beam{min(width, most), slack, most}
		if slack > 2 || b.width == most {
			b.slack = unbounded
		}
		if width <= 64 && b.width < most {
			if partial { // an impossible line would lead through every state of the model
				b.reach = min(most, 1000)
			}
			narrow = append(narrow, b)
		} else if wide = append(wide, b); b.width == most {
			return narrow, wide
		}
	}
}

// decide follows a history with ever wider beams. If the narrow ones leave it open, it asks
// the monitor first, unless that is nil. An error means that it cannot tell; a mismatch
// then says only how far it came.
func decide(ctx context.Context, h history, most int, m *monitor) (d decision, err error) {
	if most <= 0 {
		most = defaultWidth
	}
	f := newFollower(ctx, h)
	narrow, wide := beams(most, h.unlogged != nil)
	var furthest *pass
	for i, b := range slices.Concat(narrow, wide) {
		if i == len(narrow) && i > 0 && m != nil && (h.unlogged != nil || furthest.manyStarts) && m.decide(&d, f, furthest, most) {
			return d, nil
		}
		p, err := f.follow(b)
		if furthest == nil || p.fitted >= furthest.fitted {
			furthest = p
		}
		switch {
		case err != nil && d.run != nil && errors.Is(err, errEnoughWork):
			return d, nil
		case err != nil:
			return decision{mismatch: mismatchAt(furthest.stuck, p.stuck)}, err
		case p.stuck == nil:
			if d.run == nil {
				f.mostWork = f.work + polishWork
			}
			if d.run == nil || p.cost < d.unlogged {
				d = decision{follower: f, run: p, unlogged: p.cost}
			}
			if d.fewest = d.unlogged <= p.dropped; d.fewest {
				return d, nil
			}
		case p.dropped == unbounded:
			d.mismatch = mismatchAt(p.stuck)
			d.mismatch.explain(ctx, p)
			return d, nil
		}
	}
	if d.run != nil {
		return d, nil
	}
	return decision{mismatch: mismatchAt(furthest.stuck)}, budget.States(most)
}

// mismatchAt returns that of the first entry that there is.
func mismatchAt(entries ...*entry) *Mismatch {
	for _, e := range entries {
		if e != nil && e.observation != nil {
			return &Mismatch{Line: e.line, Place: e.place, Text: e.text, Possible: []string{}}
		}
	}
	return nil
}

// explain says what it can before ctx ends. The verdict stands without it.
func (m *Mismatch) explain(ctx context.Context, p *pass) {
	const mostAsked = 1000
	seen := map[string]bool{}
	m.partly = p.dropped != unbounded
	for i, s := range p.tried {
		others, err := p.stuck.others(s)
		if err != nil || ctx.Err() != nil {
			m.partly = true
			return
		}
		for _, other := range others {
			if !seen[other] {
				seen[other], m.Possible = true, append(m.Possible, other)
			}
		}
		if p.stuck.whyNot != nil && i < mostAsked && len(m.Because) < mostReasons {
			if why := p.stuck.whyNot(s); why != "" && !slices.Contains(m.Because, why) {
				m.Because = append(m.Because, why)
			}
		}
	}
}

// first yields one state, and then the others.
func first(s *core.State, others iter.Seq[*core.State]) iter.Seq[*core.State] {
	return func(yield func(*core.State) bool) {
		if yield(s) {
			others(yield)
		}
	}
}
