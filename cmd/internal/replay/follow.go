// Package replay holds a saved file against a model: does the model allow this
// log, run or test, and does this counterexample still fail?
package replay

import (
	"context"
	"iter"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/walk"
)

// No file says everything about a run. A log leaves out the start and every step
// of the application, and even a saved path is matched without its pure steps, so
// that it outlives harmless edits. So a file is read as a list of clues, and we
// follow the set of all states that fit the clues so far.
//
// That set may be infinite, as with an application that counts for ever. One run
// that fits is enough for a yes, so we first keep few states for each clue, and
// try again with more only if a set was cut. A no needs every set to be whole.

// successors returns states that follow s.
type successors func(s *core.State) ([]*core.State, error)

// A clue is one thing that a file says has happened, or was seen.
type clue struct {
	line   int    // of a log
	place  string // in any other file
	text   string
	event  bool // it says only that an event was handled
	match  successors
	others func(s *core.State) ([]string, error) // what could have been said of s instead
	whyNot func(s *core.State) string            // may be nil, or give ""
}

// A trail is what a file says of a run.
type trail struct {
	starts iter.Seq[*core.State]
	drift  successors // by steps that the file does not show
	clues  []clue
}

// A Mismatch is the first thing in a file that the model cannot match.
type Mismatch struct {
	Line     int      `json:"line,omitempty"`  // of a log
	Place    string   `json:"place,omitempty"` // in any other file, such as "step 12"
	Text     string   `json:"text"`
	Because  []string `json:"because,omitempty"`
	Possible []string `json:"possible"` // what could have happened there
}

const (
	firstWidth   = 8
	defaultWidth = 1_000_000
	mostReasons  = 3
)

// follow returns nil if some run fits the whole trail. An error means that it
// cannot tell; the mismatch then says only how far it came.
func (t trail) follow(ctx context.Context, most int) (*Mismatch, error) {
	if most <= 0 {
		most = defaultWidth
	}
	for width := min(firstWidth, most); ; width = min(8*width, most) {
		f := &follower{ctx: ctx, trail: t, width: width}
		at, states, err := f.run()
		if at == len(t.clues) {
			return nil, nil
		}
		c := t.clues[at]
		m := &Mismatch{Line: c.line, Place: c.place, Text: c.text, Possible: []string{}}
		switch {
		case err != nil:
			return m, err
		case !f.cut:
			m.explain(ctx, c, states)
			return m, nil
		case width == most:
			return m, budget.States(most)
		}
	}
}

type follower struct {
	ctx context.Context
	trail
	width int
	cut   bool
}

// run returns how many clues fit, and the states in which the next one does not.
func (f *follower) run() (at int, states []*core.State, err error) {
	set := &intern.Table[*core.State]{}
	for s := range f.starts {
		if !f.add(set, s) {
			break
		}
	}
	for at, c := range f.clues {
		matched, tried, err := f.advance(set.All(), c, at == len(f.clues)-1)
		if err != nil || len(matched.All()) == 0 {
			return at, tried, err
		}
		set = matched
	}
	return len(f.clues), nil, nil
}

// advance tries a clue in the seeds and in all that they drift to, or until the
// first match if one is enough. Seeds are let in slowly: endlessly many of them
// must not leave each without room to go on.
func (f *follower) advance(seeds []*core.State, c clue, one bool) (matched *intern.Table[*core.State], tried []*core.State, err error) {
	set, matched := &intern.Table[*core.State]{}, &intern.Table[*core.State]{}
	for i, sown := 0, 0; ; i++ {
		for sown < len(seeds) && (i == len(set.All()) || sown*sown <= i) {
			f.add(set, seeds[sown])
			sown++
		}
		if i == len(set.All()) {
			return matched, set.All(), nil
		}
		s := set.All()[i]
		if err := f.extend(matched, s, c.match); err != nil || one && len(matched.All()) > 0 {
			return matched, nil, err
		}
		if len(set.All()) >= f.width {
			f.cut = true
		} else if err := f.extend(set, s, f.drift); err != nil {
			return matched, nil, err
		}
	}
}

func (f *follower) extend(set *intern.Table[*core.State], s *core.State, by successors) error {
	next, err := by(s)
	if err != nil {
		return err
	}
	for _, to := range next {
		f.add(set, to)
	}
	return context.Cause(f.ctx)
}

func (f *follower) add(set *intern.Table[*core.State], s *core.State) bool {
	if len(set.All()) >= f.width {
		f.cut = true
		return false
	}
	set.Add(s)
	return true
}

// explain says what it can before ctx ends. The verdict stands without it.
func (m *Mismatch) explain(ctx context.Context, c clue, states []*core.State) {
	const mostAsked = 1000
	seen := map[string]bool{}
	for i, s := range states {
		others, err := c.others(s)
		if err != nil || ctx.Err() != nil {
			return
		}
		for _, other := range others {
			if !seen[other] {
				seen[other], m.Possible = true, append(m.Possible, other)
			}
		}
		if c.whyNot != nil && i < mostAsked && len(m.Because) < mostReasons {
			if why := c.whyNot(s); why != "" && !slices.Contains(m.Because, why) {
				m.Because = append(m.Because, why)
			}
		}
	}
}

// targets returns where those of the steps lead that are wanted.
func targets(steps []core.Step, wanted func(*core.Step) bool) (states []*core.State) {
	for i := range steps {
		if wanted(&steps[i]) {
			states = append(states, steps[i].To)
		}
	}
	return states
}

// running follows every step of the program.
func running(ctx context.Context) successors {
	return func(s *core.State) ([]*core.State, error) {
		steps, _, err := walk.Steps(ctx, s)
		return ends(steps), err
	}
}

func ends(transitions []walk.Transition) (states []*core.State) {
	for _, t := range transitions {
		states = append(states, t.To())
	}
	return states
}

// staying matches the states that pass a test, and leaves them as they are.
func staying(test func(*core.State) (bool, error)) successors {
	return func(s *core.State) ([]*core.State, error) {
		if ok, err := test(s); !ok || err != nil {
			return nil, err
		}
		return []*core.State{s}, nil
	}
}
