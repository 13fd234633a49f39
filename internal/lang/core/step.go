package core

import (
	"context"
	"errors"
	"go/token"
	"iter"

	"github.com/codacheck/coda/datalog"
)

// Rule is the name of a rule in the paper.
type Rule string

// The rules of the master system.
const (
	Enew  Rule = "Enew"
	Eman  Rule = "Eman"
	Edrop Rule = "Edrop"
	Ehdr1 Rule = "Ehdr1"
	Ehdr2 Rule = "Ehdr2"
	Eexpr Rule = "Eexpr"
)

// The axioms of the slave system, one of which lies under each Ehdr1 and Eexpr.
// The last six are steps that the paper leaves out.
const (
	If2        Rule = "If2"
	If3        Rule = "If3"
	Let2       Rule = "Let2"
	App3       Rule = "App3"
	Tell2      Rule = "Tell2"
	Retract2   Rule = "Retract2"
	Dlet1      Rule = "Dlet1"
	Dlet3      Rule = "Dlet3"
	Append3    Rule = "Append3"
	VaApp3     Rule = "VaApp3"
	Dynvar     Rule = "Dynvar"
	Brk2       Rule = "Brk2"
	Brk4       Rule = "Brk4"
	OpRule     Rule = "Op"
	HoldsRule  Rule = "Holds"
	WaitRule   Rule = "Wait"
	AssertRule Rule = "Assert"
	AtomicRule Rule = "Atomic"
	ErrorRule  Rule = "Error"
)

// A Label says what a step did.
type Label struct {
	Rule  Rule // of the master system
	Axiom Rule // under Ehdr1 and Eexpr
	Pos   token.Position
	Event Instance // of Enew, Eman and Edrop

	// VaApp3, Dynvar, Brk2 and Brk4 concern a case.
	Case  *Site
	Depth int // of that case; the outermost is 1
	// Goal is the case's goal or the event's guard. Values has the values of its
	// Inputs and then, as far as they are fixed, of its Vars.
	Goal   *Goal
	Values []datalog.Const

	// Completes, unless 0, is the depth of a case whose Brk2 a search has joined to this step.
	Completes int

	// Effects are in order. Those of a Step are ground, but for "_". Those of a Move may have a For.
	Effects []Effect
}

// GoalText returns the goal of the case or guard, with its values put in.
func (l *Label) GoalText() string { return l.Goal.Chosen.Text(l.Values) }

// Rechecked returns the goal that a Brk4 has found false. Its inputs are Values.
func (l *Label) Rechecked() *Goal { return l.Goal.Given(l.Values) }

// Pure reports whether the step only computed: it neither touched the context
// nor entered or left a case or dlet.
func (l *Label) Pure() bool {
	switch l.Axiom {
	case If2, If3, Let2, App3, Append3, OpRule, AssertRule:
		return true
	}
	return false
}

// A Move is a step of the program alone: its effects are not yet applied.
type Move struct {
	Label
	To Control
}

// A Step is a transition between states.
type Step struct {
	Label
	From, To *State
	// Folded counts further pure steps that lie between From and To. A trace
	// folds very long computations, after replaying them, to bound its size.
	Folded int
}

// Stuck says why a thread has no move.
type Stuck uint8

// The reasons for having no move.
const (
	NotStuck Stuck = iota
	Returned       // main has its value
	Waiting        // in wait
	Failed         // a dispatch finds no case: an adaptation failure
	Ended          // by a run-time error
)

// An Oracle solves goals. It is all that a move may know of the context, so a
// search can remember a move by the questions that it asked.
type Oracle func(g *datalog.Goal, inputs []datalog.Const) [][]datalog.Const

// ErrTooManyStarts is the limit on initial states, where they must be enumerated.
var ErrTooManyStarts = errors.New("`maybe` and `oneof` give more than 2^32 initial states by here, which is the limit for going through them one by one")

// Rules is the reference semantics of one model.
type Rules interface {
	// Initial yields a state for each combination of the model's choices.
	Initial() iter.Seq[*State]
	// Combine is Initial for other options than the choices have. No list is empty, and nil in one tells nothing.
	Combine(options [][]*datalog.Fact) iter.Seq[*State]
	// Told returns the state at the start of main in which the facts have been told, whether or not choices give that.
	Told(facts ...*datalog.Fact) *State
	// Enumerable returns ErrTooManyStarts, with the place of the choice at fault, if nobody could go through them all.
	Enumerable() error
	// Start returns the initial state with the given context, or nil if no choices give that.
	Start(c datalog.Context) *State
	// Next returns every step from s, with room for queue events of each priority.
	Next(ctx context.Context, s *State, queue int) ([]Step, error)
	// Run returns the steps of the running handler or, if none runs, those of
	// the application, whatever is queued. Without any, it says why.
	Run(ctx context.Context, s *State) ([]Step, Stuck, error)
	// Ready returns the instances that can go in s, whatever is queued.
	Ready(ctx context.Context, s *State) ([]Instance, error)
	// Deliver returns the ways to handle an instance in s, whose queues are
	// empty: each is an Enew and an Eman. There are none if it cannot go.
	Deliver(ctx context.Context, s *State, a Instance) ([][2]Step, error)
	// Solve answers a goal without inputs, in which `finished` and `deadlock` may occur.
	Solve(ctx context.Context, s *State, g *datalog.Goal) ([][]datalog.Const, error)
	// SeenBy returns the context in which Solve does that. Without a goal, it leaves `deadlock` out.
	SeenBy(ctx context.Context, s *State, g *datalog.Goal) (datalog.Context, error)
	// Deadlocked reports whether s is a deadlock, whether or not the model asks.
	Deadlocked(ctx context.Context, s *State) (bool, error)

	// Moves is Run without a context. Like Handle, it does not ask the goal of a `for`.
	Moves(c Control, ask Oracle) ([]Move, Stuck)
	// Computes reports whether the next step is pure: it asks nothing, and changes only the control.
	Computes(c Control) bool
	// Handle is Eman without a context, for a solution of the event's guard.
	Handle(c Control, e *Event, theta []datalog.Const) Move
	// Expand makes a move's effects ground, by asking each For once of the context
	// before the move. The fault is that of the first effect and solution that fail.
	Expand(effects []Effect, ask Oracle) ([]Effect, *Fault)
	// Fail returns the move that takes the place of the one with label l, if one of
	// its effects has a fault. It changes nothing, but an Eman is still counted.
	Fail(from Control, l Label, fault *Fault) Move
	// Apply returns c after the effects, which are ground.
	Apply(c datalog.Context, effects []Effect) datalog.Context
}
