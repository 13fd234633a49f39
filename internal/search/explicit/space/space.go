// Package space is the interface between the search and the two engines.
//
// A state is a key of a few words. Engines work on batches of up to 64 states,
// and a set of states in a batch is a word with one bit, or lane, for each.
package space

import (
	"context"
	"go/token"
	"iter"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
)

// Batch is how many states a worker takes at once.
const Batch = 64

// MostWays bounds the ways through the handler of an event that need no states between them: the
// product of the numbers of solutions at its forks. Each state after a further fork is stored.
const MostWays = 32

// Lanes is a set of states in a batch.
type Lanes = uint64

// Each yields the lanes of a set, lowest first.
func Each(lanes Lanes) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for rest := lanes; rest != 0 && yield(bits.TrailingZeros64(rest)); rest &= rest - 1 {
		}
	}
}

// A Space is a model's states as keys. The lowest bit of a key is always set.
//
// How states are written may change between two rounds, and so may the way in which goals
// are answered. Both follow from the batches so far, whichever workers took them.
type Space interface {
	// Size is in bits, and no key of one word has a higher one. Width is in words.
	Size() int
	Width() int
	// Encode appends the key of a state without a queue.
	Encode(keys []uint64, s *core.State) []uint64
	Decode(key []uint64) *core.State
	// Same reports whether a state of the reference is one that a decoded state stands for.
	Same(s, decoded *core.State) bool
	// NewWorker returns a worker that calls report now and then while one state takes long.
	NewWorker(ctx context.Context, report func()) Worker

	// Outgrown reports whether some state has found no key since the last Revise.
	// All the keys made since then must be dropped, and made again after the next.
	Outgrown() bool
	// Due reports whether so many states call for a Revise in any case.
	Due(states int) bool
	// Revise is given the n keys so far. Unless those are still valid, it returns what makes
	// a recoder for one goroutine, which writes some keys in their new form.
	Revise(states iter.Seq[[]uint64], n int) (recoder func() func(to, from []uint64))
	// Tune lets the space speed up what its workers have spent their time on.
	// It tells charge of its own work, and reports whether it would gain by being called again soon.
	Tune(ctx context.Context, x Extent, charge func(work int64)) (soon bool, err error)
	// Generation changes when the actions so far cease to mean anything.
	Generation() int
}

// An Extent is how far a search has come.
type Extent struct {
	States  int
	Waiting int      // of those, to be visited
	Sample  []uint64 // the keys of a batch at most
}

// An Action is one of the ways in which events go, or 0 for any other.
type Action uint16

// A Worker expands states for one goroutine. The order of the successors does not
// depend on what it was asked before.
type Worker interface {
	// Load makes the keys the current batch.
	Load(keys []uint64) Status
	// Steps adds the successors that handle no event, and returns the stable
	// lanes in which the application can step.
	Steps(lanes Lanes, out *Out) (able Lanes)
	// Events adds the successors that handle one event, and returns the lanes that have some.
	Events(lanes Lanes, out *Out) (going Lanes)
	// Holds returns the lanes that satisfy a goal, in which `finished` and `deadlock` may occur.
	Holds(lanes Lanes, g *datalog.Goal) Lanes
	// Deadlocked returns the lanes that are deadlocks, whether or not the model asks.
	Deadlocked(lanes Lanes) Lanes
	// Work returns the estimated nanoseconds since it was last called. They depend only on the batches.
	Work() int64
	// Misses returns how many successors have found no room for their facts. It rises in the same batches for any worker.
	Misses() int
	// Within gives the worker a new context.
	Within(ctx context.Context)
	// Err returns the failure, if any, after which results mean nothing.
	Err() error
}

// Status sorts the states of a batch.
type Status struct {
	All    Lanes
	Stable Lanes
	Quiet  Lanes // nothing is queued
	Ended  Lanes // known to be both, and main has its value
}

// Out collects the transitions from a batch.
type Out struct {
	// Labelled asks for Labels, Offers, and the transitions that change nothing.
	Labelled bool
	// Brief allows a label to have no goal, values or effects. Wide values would make each one new.
	Brief bool

	// Arrivals, unless empty, has the action by which each lane was first reached. Events may then
	// spare a transition whose end the search is bound to find in this layer or the next anyway.
	Arrivals []Action

	Keys    []uint64
	Actions []Action // of the first transitions
	From    []uint8
	Labels  []*Label
	// Count is of the transitions that were taken, and Spared of the others. Reset keeps both.
	Count, Spared int64

	// Offers say what can go although no transition shows it, because of the queue.
	Offers []Offer
	Faults []Fault
}

// Verbatim reports whether labels are wanted with all their values.
func (o *Out) Verbatim() bool { return o.Labelled && !o.Brief }

// Reset empties o for another batch.
func (o *Out) Reset() {
	o.Keys, o.From, o.Labels, o.Offers, o.Faults = o.Keys[:0], o.From[:0], o.Labels[:0], o.Offers[:0], o.Faults[:0]
	o.Arrivals, o.Actions = nil, o.Actions[:0]
}

// Name says that the transitions from the first on are of one action. Any before that have none unless they were named.
func (o *Out) Name(first int, a Action) {
	n := len(o.Actions)
	o.Actions = slices.Grow(o.Actions, len(o.From)-n)[:len(o.From)]
	for i := n; i < first; i++ {
		o.Actions[i] = 0
	}
	named := o.Actions[first:]
	for i := range named {
		named[i] = a
	}
}

// Add records a transition.
func (o *Out) Add(from int, label *Label, key []uint64) {
	o.Count++
	if len(key) == 1 {
		o.Keys = append(o.Keys, key[0])
	} else {
		o.Keys = append(o.Keys, key...)
	}
	o.From = append(o.From, uint8(from))
	if o.Labelled {
		o.Labels = append(o.Labels, label)
	}
}

// Stuck records the fault, if it is one, of lanes whose control has no move.
func (o *Out) Stuck(lanes Lanes, c *core.Control, why core.Stuck) {
	if property, pos := evidence.Blame(c, why); property != "" {
		o.Faults = append(o.Faults, Fault{lanes, property, pos})
	}
}

// An Offer is an Eman or Eexpr that can go in a lane.
type Offer struct {
	From  int
	Label *Label
}

// A Fault is a violation of a built-in property at one place.
type Fault struct {
	Lanes    Lanes
	Property string
	Pos      token.Position
}

// A Label is what a transition did.
type Label struct {
	core.Label
	ID atomic.Uint32 // a cache for the search's number of equal labels
}

// Hash returns a number that is the same for equal labels.
func (l *Label) Hash() uint64 {
	h := core.Mix(l.Event.Hash(), uint64(l.Pos.Offset)<<20+uint64(l.Depth))
	for _, c := range l.Values {
		h = core.Mix(h, c.Hash())
	}
	for _, e := range l.Effects {
		for _, arg := range e.Atom.Args {
			h = core.Mix(h, arg.Const.Hash())
		}
	}
	return h
}

// Equal compares two labels whole.
func (l *Label) Equal(m *Label) bool {
	return l.Rule == m.Rule && l.Axiom == m.Axiom && l.Pos == m.Pos && l.Case == m.Case && l.Depth == m.Depth && l.Completes == m.Completes &&
		l.Event.Equal(m.Event) && slices.Equal(l.Values, m.Values) && slices.EqualFunc(l.Effects, m.Effects, sameEffect)
}

func sameEffect(a, b core.Effect) bool {
	return a.Retract == b.Retract && a.Atom.Name == b.Atom.Name &&
		slices.EqualFunc(a.Atom.Args, b.Atom.Args, func(s, t datalog.Term) bool { return s.Var == t.Var && s.Const == t.Const })
}

// Coverage records what happens in a search. It is safe for concurrent use.
type Coverage struct {
	mu sync.Mutex
	result.Coverage
}

// NewCoverage returns an empty record.
func NewCoverage() *Coverage { return &Coverage{Coverage: result.NewCoverage()} }

// Step records a step of the program.
func (c *Coverage) Step(l *core.Label) {
	if l.Case != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.Note(l)
	}
}

// Enable records that an event is enabled in a stable state.
func (c *Coverage) Enable(e *core.Event) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.Enabled[e] = true
}
