package story

import (
	"slices"
	"strconv"

	"github.com/codacheck/coda/internal/lang/core"
)

// A Clock is the time of an event in a model that imports std/time.
type Clock struct {
	Runs  bool // the model has time, and the beat is an event
	Time  int  // ticks so far, with the beat's own
	Ticks int  // that the beat stands for
}

func (c Clock) String() string {
	if !c.Runs {
		return ""
	}
	return "t=" + strconv.Itoa(c.Time)
}

// IsTick reports whether a step lets time pass.
func IsTick(s *core.Step) bool { return s.Rule == core.Eman && s.Event.Event == s.From.Model.Tick }

// Elapsed returns the number of ticks among the steps.
func Elapsed(steps []core.Step) (ticks int) {
	for i := range steps {
		if IsTick(&steps[i]) {
			ticks++
		}
	}
	return ticks
}

// FoldTicks makes one beat of each run of ticks. One that is marked keeps its own.
func FoldTicks(beats []Beat) (folded []Beat) {
	plain := func(b Beat) bool { return b.Clock.Ticks > 0 && !b.NoReturn && !b.Landmark && !b.Racing }
	for _, b := range beats {
		last := len(folded) - 1
		if last < 0 || !plain(b) || !plain(folded[last]) || b.Note != folded[last].Note {
			folded = append(folded, b)
			continue
		}
		a := folded[last]
		b.From, b.Clock.Ticks = a.From, a.Clock.Ticks+b.Clock.Ticks
		b.Text = ticksText(b.Clock.Ticks)
		b.Told, b.Retracted = slices.Concat(without(a.Told, b.Retracted), without(b.Told, a.Retracted)),
			slices.Concat(without(a.Retracted, b.Told), without(b.Retracted, a.Told))
		folded[last] = b
	}
	return folded
}

func without(facts, others []string) []string {
	return slices.DeleteFunc(slices.Clone(facts), func(f string) bool { return slices.Contains(others, f) })
}

func ticksText(n int) string { return "tick ×" + strconv.Itoa(n) }

func eventList(m *core.Model, events []string) string { return List(FoldEvents(m, events)) }

// FoldEvents makes one item of each run of ticks among the names of events.
func FoldEvents(m *core.Model, events []string) []string {
	items := []string{}
	for len(events) > 0 {
		n := 1
		for m.Tick != nil && events[0] == m.Tick.Name && n < len(events) && events[n] == events[0] {
			n++
		}
		if items = append(items, events[0]); n > 1 {
			items[len(items)-1] = ticksText(n)
		}
		events = events[n:]
	}
	return items
}
