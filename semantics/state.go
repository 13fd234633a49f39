package semantics

import (
	"context"
	"fmt"
	"go/token"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A State is a configuration ⟨q, ρ, C, p⟩. It never changes.
type State core.Sealed[*core.State]

// Next returns every step from s, where each priority's queue has room for the
// given number of events. It fails only when ctx ends.
func (s State) Next(ctx context.Context, queue int) ([]Step, error) {
	state := core.Open(s)
	next, err := state.Model.Rules.Next(ctx, state, queue)
	steps := make([]Step, len(next))
	for i := range next {
		steps[i] = core.Seal[Step](&next[i])
	}
	return steps, err
}

// Stable reports whether no handler is running and no error has ended the run.
func (s State) Stable() bool { return core.Open(s).Stable() }

// Result returns the value of main as source text, once it has returned.
func (s State) Result() (value string, finished bool) {
	if state := core.Open(s); state.Finished() {
		return state.App.String(), true
	}
	return "", false
}

// Facts returns the stored facts, in order.
func (s State) Facts() []*datalog.Fact {
	state := core.Open(s)
	return state.Model.Datalog.Facts(state.Context)
}

// Equal reports whether two states of one model are the same.
func (s State) Equal(t State) bool { return core.Open(s).Equal(core.Open(t)) }

// String returns ⟨q, ρ, C, p⟩, with a ! after a flagged context.
func (s State) String() string {
	state := core.Open(s)
	queue, flag := "ε", ""
	if len(state.Queue) > 0 {
		queue = join(state.Queue, " · ")
	}
	if state.Flag {
		flag = "!"
	}
	return fmt.Sprintf("⟨%s, {%s}, {%s}%s, %s⟩",
		queue, strings.Join(state.Parameters(), "; "), join(s.Facts(), ", "), flag, state.Program())
}

func join[T fmt.Stringer](items []T, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, separator)
}

// A Step is one use of a rule of the master system.
type Step core.Sealed[*core.Step]

// Rule returns Enew, Eman, Edrop, Ehdr1, Ehdr2 or Eexpr.
func (s Step) Rule() string { return string(core.Open(s).Rule) }

// Axiom returns the rule under an Ehdr1 or Eexpr, such as Let2 or Brk4, and otherwise "".
func (s Step) Axiom() string { return string(core.Open(s).Axiom) }

// Event returns the event of an Enew, Eman or Edrop, such as drop(a), and otherwise "".
func (s Step) Event() string { return core.Open(s).Event.String() }

// Pos returns the place in the model that the step belongs to.
func (s Step) Pos() token.Position { return core.Open(s).Pos }

// From returns the state before the step.
func (s Step) From() State { return core.Seal[State](core.Open(s).From) }

// To returns the state after the step.
func (s Step) To() State { return core.Seal[State](core.Open(s).To) }
