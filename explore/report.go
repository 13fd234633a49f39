package explore

import (
	"math/big"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// A Verdict is what is known of a property.
type Verdict string

// The verdicts. A search that was cut off says Holds only for a witness that it found.
const (
	Holds    = Verdict(result.Holds)
	Violated = Verdict(result.Violated)
	Unknown  = Verdict(result.Unknown)
	Skipped  = Verdict(result.Skipped)
)

// A Report is the outcome of [Check].
type Report core.Sealed[*result.Report]

// OK reports whether every property that was checked has its expected verdict:
// it holds, or it is violated and the model says `expect`.
func (r *Report) OK() bool { return !core.Open(*r).Failed() && !core.Open(*r).Undecided() }

// Complete reports whether the search saw every reachable state.
func (r *Report) Complete() bool { return core.Open(*r).Complete }

// Stopped returns the limit, or the context's cause, that cut the search off, or nil.
func (r *Report) Stopped() error { return story.Worded(core.Open(*r).Stopped) }

// States returns the number of states found, or the largest int if there are more.
func (r *Report) States() int { return core.Open(*r).States.Int() }

// Figures are the exact size of the graph that was searched. A search on sets of states may count beyond any int.
type Figures struct {
	States, Transitions *big.Int
	// Contexts is the number of distinct sets of facts in stable states. Only the symbolic engine counts them: else it is nil.
	Contexts *big.Int
}

// Figures returns the size of the search.
func (r *Report) Figures() Figures {
	s := core.Open(*r)
	f := Figures{States: s.States.Big(), Transitions: s.Transitions.Big()}
	if s.Contexts != (result.Count{}) {
		f.Contexts = s.Contexts.Big()
	}
	return f
}

// Engine returns the engine that answered: [Explicit] or [Symbolic].
func (r *Report) Engine() string { return core.Open(*r).Engine }

// Depth says, of a search that was cut off, that every run with at most so many events was seen.
func (r *Report) Depth() (events int, ok bool) {
	if depth := core.Open(*r).Depth; depth != nil {
		return *depth, true
	}
	return 0, false
}

// Growth says what kept growing in a search that was cut off, if anything did.
func (r *Report) Growth() string { return story.Growth(core.Open(*r).Growth) }

// Advice returns a hint on a property that the model may lack, or "". It is no warning.
func (r *Report) Advice() string { return story.Advice(core.Open(*r).Search) }

// Warnings returns the doubts about the model, such as an event that is never enabled, in source order.
func (r *Report) Warnings() (warnings []Remark) {
	for _, w := range core.Open(*r).Warnings {
		warnings = append(warnings, Remark{Text: w.Message, Pos: w.Pos})
	}
	return warnings
}

// Properties returns the names of the built-in properties and then of the model's.
func (r *Report) Properties() (names []string) {
	for _, p := range core.Open(*r).Properties {
		names = append(names, p.Name)
	}
	return names
}

// Verdict returns the verdict on a property. It is Unknown if there is no such property.
func (r *Report) Verdict(property string) Verdict {
	if p := core.Open(*r).Property(property); p != nil {
		return Verdict(p.Verdict)
	}
	return Unknown
}

// Trace returns the first counterexample to a property, or the witness of a `reachable`, or nil.
func (r *Report) Trace(property string) *Trace {
	if p := core.Open(*r).Property(property); p != nil && len(p.Findings) > 0 {
		return new(core.Seal[Trace](&p.Findings[0].Trace))
	}
	return nil
}

// A Trace is a run of the reference rules.
type Trace core.Sealed[*result.Trace]

// Start returns the initial state.
func (t *Trace) Start() semantics.State { return core.Seal[semantics.State](core.Open(*t).Start) }

// Choices returns the `maybe` and `oneof` facts that the run starts with, and the `maybe` facts that it starts without.
func (t *Trace) Choices() (with, without []string) { return story.Choices(core.Open(*t).Start) }

// Steps returns the steps. After 1,000 steps of one pure computation, the rest of it is one step.
func (t *Trace) Steps() []semantics.Step {
	inner := core.Open(*t).Steps
	steps := make([]semantics.Step, len(inner))
	for i := range inner {
		steps[i] = core.Seal[semantics.Step](&inner[i])
	}
	return steps
}

// Loop returns the index from which the steps repeat for ever, if they do. If
// that is their number, the last state repeats.
func (t *Trace) Loop() (index int, ok bool) {
	return core.Open(*t).Loop, core.Open(*t).Loop != result.NoLoop
}

// Events returns the events handled, those of a loop once.
func (t *Trace) Events() []string { return core.Open(*t).Events() }
