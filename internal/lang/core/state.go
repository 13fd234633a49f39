package core

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
)

// A State is the paper's configuration ⟨q, ρ, C, p⟩ with the counts of limited events.
type State struct {
	Model   *Model
	Queue   []Instance // all the queues: highest priority first, then oldest first
	Counts  []int64    // by Event.Index; only events with a limit are counted
	Context datalog.Context
	Control
}

// Interrupted reports whether a queued event must go before the application's next step.
func (s *State) Interrupted() bool {
	return s.Stable() && len(s.Queue) > 0 && s.Queue[0].Event.Priority > 0
}

// Control is the program's part of a state: ρ, the flag and p.
type Control struct {
	Env     *Expr
	Flag    bool
	App     Thread
	Handler Thread // without a Focus in a stable state
	Origin  *Site  // of the running handler: a Handler's On, a Case with an undo, or nil
	Fault   *Fault // the run-time error that ended the run
}

// A Fault is a run-time error.
type Fault struct {
	Pos     token.Position
	Message string
}

// Stable reports whether no handler is running and no error has ended the run.
func (c Control) Stable() bool { return c.Handler.Focus == nil && c.Fault == nil }

// Finished reports whether main has returned.
func (c Control) Finished() bool { return c.App.Done() }

// Turn returns the thread that steps next.
func (c Control) Turn() Thread {
	if c.Handler.Focus != nil {
		return c.Handler
	}
	return c.App
}

// Hash returns a number that is the same for equal controls.
func (c Control) Hash() uint64 {
	h := Mix(Mix(c.Env.hash, c.App.hash()), c.Handler.hash())
	if c.Flag {
		h = ^h
	}
	return h
}

// Equal compares two controls whole.
func (c Control) Equal(d Control) bool {
	sameFault := c.Fault == d.Fault || c.Fault != nil && d.Fault != nil && *c.Fault == *d.Fault
	return c.Flag == d.Flag && c.Origin == d.Origin && sameFault &&
		c.App.Equal(d.App) && c.Handler.Equal(d.Handler) && c.Env.Equal(d.Env)
}

// Hash returns a number that is the same for equal states.
func (s *State) Hash() uint64 {
	h := Mix(s.Control.Hash(), s.Context.Hash())
	for _, n := range s.Counts {
		h = Mix(h, uint64(n))
	}
	for _, queued := range s.Queue {
		h = Mix(h, queued.Hash())
	}
	return h
}

// Equal compares two states of one model whole.
func (s *State) Equal(t *State) bool {
	return s.Context.Equal(t.Context) && slices.Equal(s.Counts, t.Counts) &&
		slices.EqualFunc(s.Queue, t.Queue, Instance.Equal) && s.Control.Equal(t.Control)
}

// An Instance is an event with its arguments. The zero Instance is none.
type Instance struct {
	Event *Event
	Args  []datalog.Const
}

// Instance returns the instance that a solution of the guard enables.
func (e *Event) Instance(theta []datalog.Const) Instance {
	args := make([]datalog.Const, len(e.Params))
	for i, v := range e.Params {
		args[i] = theta[v]
	}
	return Instance{e, args}
}

// Guard returns that of the event, with the arguments put in.
func (a Instance) Guard() []datalog.Literal {
	return Bind(a.Event.Guard.Literals, a.Event.ParamNames(), a.Args)
}

// Equal reports whether two instances are the same.
func (a Instance) Equal(b Instance) bool { return a.Event == b.Event && slices.Equal(a.Args, b.Args) }

// Hash returns a number that is the same for equal instances.
func (a Instance) Hash() (h uint64) {
	if a.Event != nil {
		h = uint64(a.Event.Index + 1)
	}
	for _, c := range a.Args {
		h = Mix(h, c.Hash())
	}
	return h
}

// String returns the instance as source text, or nothing if there is none.
func (a Instance) String() string {
	if a.Event == nil {
		return ""
	}
	return a.Event.Guard.Program.Text(datalog.Literal{Atom: atomOf(a.Event.Name, a.Args)})
}

// Compare orders instances by declaration, and then by arguments.
func (a Instance) Compare(b Instance) int {
	if a.Event != b.Event {
		return a.Event.Index - b.Event.Index
	}
	return slices.CompareFunc(a.Args, b.Args, datalog.Const.Compare)
}

// Changes returns the facts that only the second state stores, and those that only the first does, in order.
func Changes(from, to *State) (told, retracted []*datalog.Fact) {
	facts := from.Context.Diff(to.Context)
	slices.SortFunc(facts, (*datalog.Fact).Compare)
	for _, f := range facts {
		if to.Context.Has(f) {
			told = append(told, f)
		} else {
			retracted = append(retracted, f)
		}
	}
	return told, retracted
}
