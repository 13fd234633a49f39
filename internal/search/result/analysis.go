package result

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
)

// What either engine can say of all the states, beyond verdicts.

// A Census counts the parts of a state graph.
type Census struct {
	Initial, Contexts Count
	ByRule, ByAxiom   map[core.Rule]Count // the transitions
	Outcomes          []Outcome
}

// NewCensus returns one that has counted nothing.
func NewCensus() *Census {
	return &Census{ByRule: map[core.Rule]Count{}, ByAxiom: map[core.Rule]Count{}}
}

// Add counts transitions with a label.
func (c *Census) Add(l *core.Label, n Count) {
	if n == (Count{}) {
		return
	}
	if c.ByRule[l.Rule] = c.ByRule[l.Rule].Add(n); l.Axiom != "" {
		c.ByAxiom[l.Axiom] = c.ByAxiom[l.Axiom].Add(n)
	}
}

// An Outcome is a value that main can return, with a run to it that has the fewest events.
type Outcome struct {
	Value string
	Trace *Trace
}

// Viability is what can go wrong with each case, and from which initial contexts.
type Viability struct {
	Fails  map[*core.Site][]token.Position // by Case: the dispatches that try it and find none, in order
	Causes map[*core.Site][]Cause          // by Case: of its restarts, in order

	Starts    Count
	AllStarts bool // the search saw each
	// Listed has the starts, unless they are too many to list.
	Listed []datalog.Context
	// From a Safe start no run meets an adaptation failure, and from an Unsafe one some run does.
	Safe, Unsafe StartSet
}

// NewViability returns one that knows nothing.
func NewViability() *Viability {
	return &Viability{Fails: map[*core.Site][]token.Position{}, Causes: map[*core.Site][]Cause{}}
}

// Fail records that the dispatch at which a control stands finds no case.
func (v *Viability) Fail(c core.Control) {
	redex := c.Turn().Focus
	tried, _ := core.Dispatch(redex, c.Env)
	for _, option := range tried {
		if i, found := slices.BinarySearchFunc(v.Fails[option.Site], redex.Site.Pos, source.Compare); !found {
			v.Fails[option.Site] = slices.Insert(v.Fails[option.Site], i, redex.Site.Pos)
		}
	}
}

// Blame records that a step has made the goal of a running case false. Origin is that of the handler which it starts or belongs to.
func (v *Viability) Blame(m *core.Model, broken *core.Site, l *core.Label, origin *core.Site) {
	cause := Cause{Kind: ByApplication, Pos: l.Pos}
	if l.Rule == core.Eman {
		cause = Cause{ByEvent, l.Event.Event.Pos, l.Event.Event}
	} else if e, _ := m.HandlerAt(origin); e != nil {
		cause = Cause{ByEvent, e.Pos, e}
	} else if origin != nil {
		cause = Cause{Kind: ByUndo, Pos: origin.Pos}
	}
	if i, found := slices.BinarySearchFunc(v.Causes[broken], cause, func(a, b Cause) int { return source.Compare(a.Pos, b.Pos) }); !found {
		v.Causes[broken] = slices.Insert(v.Causes[broken], i, cause)
	}
}

// CauseKind says whose step breaks a goal.
type CauseKind string

// The kinds of cause, as JSON spells them.
const (
	ByEvent       CauseKind = "event" // its effects or its handler
	ByUndo        CauseKind = "undo"
	ByApplication CauseKind = "application" // noticed only after the next event
)

// A Cause makes the goal of a running case false, after which the case restarts.
type Cause struct {
	Kind  CauseKind
	Pos   token.Position // of the event, the case with the undo, or the tell or retract
	Event *core.Event
}

// A StartSet is some of the initial contexts.
type StartSet struct {
	Count   Count
	Members []bool // by place in Listed
	Cover   Cover  // if they are not listed
}

// ListedStarts returns those of n listed starts that are in a set.
func ListedStarts(n int, in func(start int) bool) StartSet {
	members, count := make([]bool, n), 0
	for i := range members {
		if members[i] = in(i); members[i] {
			count++
		}
	}
	return StartSet{Count: CountOf(count), Members: members}
}

// A Cover is conjunctions that hold of no start outside a set.
type Cover struct {
	Terms [][]Literal
	Whole bool // each start inside it satisfies one; or else that would take more than MostLiterals
}

// MostLiterals is the size beyond which a condition is of no use to a reader.
const MostLiterals = 100

// A Literal says whether a start has a fact.
type Literal struct {
	Fact   *datalog.Fact
	Absent bool
}

func (l Literal) String() string {
	if l.Absent {
		return "not " + l.Fact.String()
	}
	return l.Fact.String()
}
