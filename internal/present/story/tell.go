package story

import (
	"fmt"
	"slices"

	"github.com/codacheck/coda/internal/findings/race"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// Tell returns the beats of a run. Routine steps are folded into the beat after them.
func Tell(t *result.Trace) []Beat { return TellFrom(t, 0) }

// TellFrom is Tell for the steps from the given one on. Those before it give the calls and the tests of races.
func TellFrom(t *result.Trace, from int) []Beat { return tell(t, from, len(t.Steps), races(t, 0)) }

// TellFinding is Tell, with the step of no return marked if the property is recovery.
func TellFinding(p *result.Property, f *result.Finding) []Beat {
	if !HasNoReturn(p, f) {
		return Tell(&f.Trace)
	}
	return tell(&f.Trace, 0, f.NoReturn, Races(p, f))
}

// HasNoReturn reports whether the NoReturn of a finding means anything.
func HasNoReturn(p *result.Property, f *result.Finding) bool {
	return p.Declared == nil && p.Name == core.Recovery && !f.NeverHome
}

type teller struct {
	trace *result.Trace
	calls []result.Call
	// The races by the step of their test, their event and their use.
	tests, events map[int]race.Race
	uses          map[int][]race.Race

	beats []Beat
	told  int  // how many steps have their beat
	time  int  // ticks so far
	whole bool // the last beat is a case from its choice to its end
}

func (t *teller) add(b Beat, to int) {
	b.From, b.To, t.told, t.whole = t.told, to, to, false
	t.beats = append(t.beats, b)
}

// flush accounts for the routine steps before the given one. They get a beat if
// they hold steps of the application, or if all is set.
func (t *teller) flush(to int, all bool) {
	b, n := Beat{Kind: Routine, Actor: App}, map[core.Rule]int{}
	for i := t.told; i < to; i++ {
		step := &t.trace.Steps[i]
		if n[step.Rule] += 1 + step.Folded; step.Rule == core.Eexpr || step.Rule == core.Ehdr1 && n[core.Eexpr] == 0 {
			b.Pos, b.Call = step.Pos, t.calls[i]
		}
	}
	steps := n[core.Eexpr]
	if steps == 0 && all {
		b.Actor, steps = Handler, n[core.Ehdr1]
	}
	if steps > 0 {
		b.Text = "takes " + Count(steps, "routine step")
		t.add(b, to)
	} else if last := len(t.beats) - 1; last >= 0 {
		t.beats[last].To, t.told = to, to
	}
}

func tell(trace *result.Trace, from, noReturn int, races []race.Race) []Beat {
	t := &teller{trace: trace, calls: trace.Calls(), told: from, time: Elapsed(trace.Steps[:from]),
		tests: map[int]race.Race{}, events: map[int]race.Race{}, uses: map[int][]race.Race{}}
	for _, r := range races {
		t.tests[r.Test], t.events[r.Event], t.uses[r.Use] = r, r, append(t.uses[r.Use], r)
	}
	if b, ok := Opening(trace.Start); ok && from == 0 {
		b.NoReturn = noReturn < 0
		t.add(b, 0)
	}
	loop := -1 // the index of the Loop beat
	for i := from; i < len(trace.Steps); i++ {
		if i == trace.Loop {
			t.flush(i, false)
			loop = len(t.beats)
			t.add(Beat{Kind: Loop, Text: "and then, for ever:"}, i)
		}
		t.races(i)
		t.step(i, i == noReturn)
	}
	t.races(len(trace.Steps))
	t.flush(len(trace.Steps), loop >= 0 && !trace.End().Stable() && loop == len(t.beats)-1)
	if trace.Loop == len(trace.Steps) {
		t.add(Beat{Kind: Loop, Text: "and then nothing happens, for ever"}, trace.Loop)
	}
	return t.beats
}

// races tells those whose use is the given step.
func (t *teller) races(use int) {
	for _, r := range t.uses[use] {
		t.add(Beat{Kind: Race, Actor: App, Text: RaceText(t.trace, r), Pos: r.Pos, Call: t.calls[r.Test], Racing: true}, use)
	}
}

// describe is Describe, with what only the whole run can tell.
func (t *teller) describe(i int) Beat {
	b := Describe(&t.trace.Steps[i])
	if b.Actor != World {
		b.Call = t.calls[i]
	}
	r, tested := t.tests[i]
	if tested && b.Kind == Routine {
		b.Kind, b.Text = Test, testText(r)
	}
	_, raced := t.events[i]
	b.Racing = tested || raced
	return b
}

// assign joins the change in step i to the beat before it, if the two give one variable a value.
func (t *teller) assign(b Beat, i int) bool {
	if len(t.beats) == 0 {
		return false
	}
	last := &t.beats[len(t.beats)-1]
	if last.Kind != Change || last.Actor != b.Actor || last.NoReturn || len(last.Told)+len(last.Retracted) != 1 {
		return false
	}
	text, ok := assignmentOf(&t.trace.Steps[last.To-1], &t.trace.Steps[i])
	if ok {
		b.Text, b.Told, b.Retracted = text, slices.Concat(last.Told, b.Told), slices.Concat(last.Retracted, b.Retracted)
		b.From, b.To, t.told = last.From, i+1, i+1
		*last = b
	}
	return ok
}

func (t *teller) step(i int, noReturn bool) {
	steps := t.trace.Steps
	s, b := &steps[i], t.describe(i)
	b.NoReturn = noReturn
	if b.Kind == Event && s.From.Model.Tick != nil {
		ticks := Elapsed(steps[i : i+1])
		t.time += ticks
		b.Clock = Clock{Runs: true, Time: t.time, Ticks: ticks}
	}
	switch {
	case b.Kind == Change && t.assign(b, i):
	case b.Kind == Arrive && i+1 < len(steps) && steps[i+1].Rule == core.Eman && len(s.From.Queue) == 0 && !noReturn:
		t.flush(i, false)
	case b.Kind == Complete && !noReturn && t.foldsInHandler(i):
	case b.Kind == Complete && !noReturn && t.justChosen():
		t.completeAtOnce(s, i+1)
	case b.Kind != Routine || noReturn:
		// Where an event falls among the application's steps may be the whole point.
		if b.Actor == World && i > 0 && steps[i-1].Rule != core.Enew {
			t.flush(i, false)
		}
		t.add(b, i+1)
	}
	switch {
	case s.To.Fault != nil && s.Rule == core.Eman:
		t.add(Beat{Kind: Error, Actor: Handler, Text: "fails: " + s.To.Fault.Message, Pos: s.To.Fault.Pos}, i+1)
	case s.To.Fault != nil:
	case s.Rule == core.Eexpr && !s.To.Stable():
		t.add(Beat{Kind: Undo, Actor: Handler, Text: "runs the undo of what was abandoned", Pos: s.To.Origin.Pos}, i+1)
	case s.To.Finished() && !s.From.Finished():
		t.add(Beat{Kind: Finish, Actor: App, Text: "returns " + Clip(s.To.App.String(), 200)}, i+1)
	}
}

// foldsInHandler makes routine of the end of a handler's case, which by the default rules cannot
// restart, and of a whole case that is there only to do nothing. It reports whether it has.
func (t *teller) foldsInHandler(i int) bool {
	brk2, loops := &t.trace.Steps[i], t.trace.Loop != result.NoLoop && i >= t.trace.Loop
	if brk2.Rule != core.Ehdr1 || brk2.From.Model.Printed || loops || i+1 == len(t.trace.Steps) {
		return false
	} else if !t.justChosen() {
		return true
	}
	if brk2.GoalText() != "true" || brk2.From.Turn().Focus.Body().Kind != core.Unit {
		return false
	}
	last := len(t.beats) - 1
	t.told, t.beats, t.whole = t.beats[last].From, t.beats[:last], true
	return true
}

func (t *teller) justChosen() bool {
	last := len(t.beats) - 1
	return last >= 0 && t.beats[last].Kind == Choose && !t.whole && !t.beats[last].NoReturn
}

// completeAtOnce makes one beat of a case in which nothing else happened.
func (t *teller) completeAtOnce(brk2 *core.Step, to int) {
	b := &t.beats[len(t.beats)-1]
	if value := brk2.From.Turn().Focus.Body(); value.Kind == core.Unit {
		b.Text += ", and completes it"
	} else {
		b.Text += ", which gives " + Clip(value.String(), 40)
	}
	b.To, t.told, t.whole = to, to, true
}

// Shorten folds ticks, and leaves out the middle of a story of more than the given number
// of beats. It keeps the start of a loop, the step of no return and the last few races.
func Shorten(beats []Beat, most int) []Beat {
	if beats = FoldTicks(beats); len(beats) <= most {
		return beats
	}
	landmark := func(b Beat) bool { return b.Kind == Loop || b.NoReturn || b.Landmark }
	const mostRacing = 9
	racing := len(beats) // the first such beat to keep
	for i, n := len(beats)-1, 0; i >= 0 && n < mostRacing; i-- {
		if beats[i].Racing {
			racing, n = i, n+1
		}
	}
	keep := func(i int) bool {
		return i >= racing && beats[i].Racing || i < most/3 || i >= len(beats)-most/2 || slices.ContainsFunc(beats[max(i-2, 0):min(i+2, len(beats))], landmark)
	}
	var short []Beat
	for i := 0; i < len(beats); {
		end, events := i, 0
		for ; end < len(beats) && !keep(end); end++ {
			if beats[end].Kind == Event {
				events += max(beats[end].Clock.Ticks, 1)
			}
		}
		if end-i < 2 {
			short, i = append(short, beats[i]), i+1
			continue
		}
		text := fmt.Sprintf("… %s left out, with %s …", Count(end-i, "line"), Count(events, "event"))
		short, i = append(short, Beat{Kind: Gap, Text: text, From: beats[i].From, To: beats[end-1].To}), end
	}
	return short
}
