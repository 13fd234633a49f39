package page

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// A trace is a list of entries: the start, and then the steps.
type trace struct {
	Steps  []int `json:"steps"`
	States []int `json:"states"` // after each step, where the reader can choose; otherwise none
	// Loop is the entry after which the rest repeats, and NoReturn the one after which there is no way back, or none.
	Loop     int `json:"loop"`
	NoReturn int `json:"noReturn"`
	// Captions has, by entry, what the story knows of a step from the run around it.
	Captions map[int]*caption `json:"captions,omitempty"`
}

type caption struct {
	Text   string   `json:"text,omitempty"`   // in place of the step's own; the step is then never routine
	Joined bool     `json:"joined,omitempty"` // the story has no line for it, or the Text of a later entry tells of it too
	Call   string   `json:"call,omitempty"`   // or the time of an event
	Races  []string `json:"races,omitempty"`  // that the next step uses
}

// captions returns those of a finding by the number of steps taken, and where its races are.
func (d *describer) captions(p *result.Property, f *result.Finding) (all map[int]*caption, racing []int) {
	all = map[int]*caption{}
	at := func(n int) *caption {
		if all[n] == nil {
			all[n] = &caption{}
		}
		return all[n]
	}
	for _, b := range story.TellFinding(p, f) {
		if b.Racing {
			racing = append(racing, b.To)
		}
		for n := b.From; n < b.To; n++ { // the cases of a handler that the story passes over
			if s := &f.Steps[n]; s.Rule == core.Ehdr1 && s.Case != nil && s.Axiom != core.Brk4 && s.Pos != b.Pos {
				at(n + 1).Joined = true
			}
		}
		switch b.Kind {
		case story.Race:
			at(b.To).Races = append(at(b.To).Races, plain("the application "+b.Text+" ("+b.Where(d.model)+")"))
			continue
		case story.Event:
			if b.Clock.Runs {
				at(handled(f.Steps, b) + 1).Call = b.Clock.String()
			}
		case story.Test, story.Change:
			// A beat also has the routine steps around its own.
			own := b.To
			for own > b.From+1 && !ownStep(b, &f.Steps[own-1]) {
				own--
			}
			if b.Text != story.Describe(&f.Steps[own-1]).Text {
				at(own).Text = plain(b.Text)
			}
			for n := b.From + 1; n < own && b.Kind == story.Change; n++ {
				if ownStep(b, &f.Steps[n-1]) {
					at(n).Joined = true
				}
			}
		}
	}
	for i, call := range f.Calls()[:len(f.Steps)] {
		if s := &f.Steps[i]; s.Axiom != "" && !s.Pure() {
			if text := (story.Beat{Pos: s.Pos, Call: call}).Caller(d.model); text != "" {
				at(i + 1).Call = plain(text)
			}
		}
	}
	return all, racing
}

// handled returns the index of the last Eman of an event's beat.
func handled(steps []core.Step, b story.Beat) int {
	i := b.To - 1
	for steps[i].Rule != core.Eman {
		i--
	}
	return i
}

// A tickRun is several ticks that are shown as one step.
type tickRun struct {
	story.Beat
	end int // the steps up to its last Eman
}

// tickRuns returns them by their first step.
func tickRuns(p *result.Property, f *result.Finding) map[int]tickRun {
	runs := map[int]tickRun{}
	for _, b := range story.FoldTicks(story.TellFinding(p, f)) {
		if b.Clock.Ticks > 1 {
			first := slices.IndexFunc(f.Steps[b.From:], func(s core.Step) bool { return s.Rule == core.Eman })
			runs[b.From+first] = tickRun{b, handled(f.Steps, b) + 1}
		}
	}
	return runs
}

func (r *recorder) ticks(steps []core.Step, b story.Beat) int {
	return r.add(step{Lane: lane(b.Actor), Text: b.Text, Rule: core.Eman, Event: r.model.Tick.Name, Place: r.sources.place(b.Pos),
		Folded: len(steps) - 1, outcome: r.outcome(steps[0].From.Context, steps[len(steps)-1].To)})
}

func ownStep(b story.Beat, s *core.Step) bool {
	if b.Kind == story.Test {
		return s.Axiom == core.HoldsRule
	}
	return !s.From.Context.Equal(s.To.Context)
}

// beat is story.Describe, with what follows at once: an undo, an error in an event's effects, or the end of main.
func beat(s *core.Step) story.Beat {
	b := story.Describe(s)
	if s.To.Fault == nil && s.To.Finished() == s.From.Finished() && (s.Rule != core.Eexpr || s.To.Stable()) {
		return b
	}
	beats := story.Tell(&result.Trace{Start: s.From, Steps: []core.Step{*s}, Loop: result.NoLoop})
	switch then := beats[len(beats)-1]; {
	case then.Kind == b.Kind:
	case b.Kind == story.Routine:
		b.Kind, b.Text = then.Kind, then.Text
	default:
		b.Text += ", and " + then.Text
	}
	return b
}

func handledAtOnce(steps []core.Step, i int) bool {
	return steps[i].Rule == core.Enew && len(steps[i].From.Queue) == 0 && i+1 < len(steps) && steps[i+1].Rule == core.Eman
}

func (d *describer) trace(p *result.Property, f *result.Finding) trace {
	t := trace{Loop: none, NoReturn: none, Captions: map[int]*caption{}}
	captions, racing := d.captions(p, f)
	noReturn := none // as a number of steps
	if story.HasNoReturn(p, f) {
		noReturn = f.NoReturn + 1
	}
	enter := func(step, n int) {
		if n == f.Loop {
			t.Loop = len(t.Steps)
		}
		if n == noReturn {
			t.NoReturn = len(t.Steps)
		}
		s, state := f.At(n), none
		if len(s.Queue) == 0 && (s.Stable() || n == len(f.Steps)) {
			state, d.passed = d.state(s), append(d.passed, s)
		}
		t.Steps, t.States = append(t.Steps, step), append(t.States, state)
	}
	enter(d.start(f.Start), 0)
	keep, notable := abridge(f.Steps, d.traceSteps, f.Loop, noReturn)
	for _, n := range racing[max(len(racing)-d.traceSteps/8, 0):] {
		keep[n-1] = true
	}
	ticks := tickRuns(p, f)
	for _, first := range slices.Sorted(maps.Keys(ticks))[:min(len(ticks), d.traceSteps/8)] {
		keep[first] = true
	}
	for i := 0; i < len(f.Steps); {
		if run, ok := ticks[i]; ok && keep[i] {
			t.Captions[len(t.Steps)] = captions[run.end]
			enter(d.ticks(f.Steps[i:run.end], run.Beat), run.end)
			i = run.end
			continue
		}
		end := i + 1
		for !keep[i] && end < len(keep) && !keep[end] {
			end++
		}
		if end == i+1 {
			if c := captions[end]; c != nil {
				t.Captions[len(t.Steps)] = c
			}
			enter(d.step(&f.Steps[i], handledAtOnce(f.Steps, i)), end)
		} else {
			enter(d.gap(f.Steps[i:end], !slices.Contains(notable[i:end], true)), end)
		}
		i = end
	}
	return t
}

// abridge chooses about most steps of a long run: those at its ends and around the
// landmarks, and then those that are not routine, from both ends inwards.
func abridge(steps []core.Step, most int, landmarks ...int) (keep, notable []bool) {
	keep, notable = make([]bool, len(steps)), make([]bool, len(steps))
	reach := len(steps)
	if len(steps) > most {
		reach = most / 12
		var places []int
		for i := range steps {
			if notable[i] = !handledAtOnce(steps, i) && beat(&steps[i]).Kind != story.Routine; notable[i] && !story.IsTick(&steps[i]) {
				places = append(places, i)
			}
		}
		for n, i := range places {
			keep[i] = min(n, len(places)-1-n) < most/8
		}
	}
	for _, at := range append(landmarks, 0, len(steps)) {
		for i := max(at-reach, 0); at >= 0 && i < min(at+reach, len(steps)); i++ {
			keep[i] = true
		}
	}
	return keep, notable
}

// gap records steps that are left out as one, with all that they change.
func (r *recorder) gap(steps []core.Step, routine bool) int {
	n, events, last := 0, 0, &steps[len(steps)-1]
	for i := range steps {
		if n += 1 + steps[i].Folded; steps[i].Rule == core.Eman {
			events++
		}
	}
	s := step{Lane: "gap", Text: story.Count(n, "step") + " left out, with " + story.Count(events, "event"),
		Folded: n - 1, outcome: r.outcome(steps[0].From.Context, last.To)}
	if routine {
		s.Lane, s.Text, s.Routine = lane(story.Describe(last).Actor), story.Count(n, "routine step")+" left out", true
	}
	return r.add(s)
}
