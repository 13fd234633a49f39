package page

import (
	"fmt"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
)

// A step names the facts that it changes and never a whole context. So the facts that
// do not change cost nothing, and one step serves every context in which it is taken.

const (
	mostFacts     = 5000 // that the page follows
	mostNewFacts  = 200  // from one step
	mostFixed     = 100  // unchanging facts that it lists
	mostInControl = 12   // parameters, cases or queued events
)

// tables hold what traces and branches refer to by number.
type tables struct {
	Steps    []step    `json:"steps"`
	Controls []control `json:"controls"`

	Facts         []string `json:"facts"`         // those that change
	StoredAtFirst []int    `json:"storedAtFirst"` // before the starting choices
	UnlistedFacts int      `json:"unlistedFacts"` // that change, and are not followed
	FixedFacts    []string `json:"fixedFacts"`
	FixedCount    int      `json:"fixedCount"`
}

type step struct {
	Lane    string    `json:"lane"` // world, handler, application, start or gap
	Text    string    `json:"text"`
	Rule    core.Rule `json:"rule,omitempty"`
	Axiom   core.Rule `json:"axiom,omitempty"`
	Event   string    `json:"event,omitempty"`
	Place   *place    `json:"place,omitempty"`
	Routine bool      `json:"routine,omitempty"`
	Folded  int       `json:"folded,omitempty"` // further steps that it stands for
	// Spoken means that Text names the facts that changed.
	Spoken bool `json:"spoken,omitempty"`
	outcome
}

// An outcome is the state after a step, with its context as a change.
type outcome struct {
	Told      []int    `json:"told,omitempty"`
	Retracted []int    `json:"retracted,omitempty"`
	Unlisted  int      `json:"unlisted,omitempty"`
	Queue     []string `json:"queue,omitempty"`
	Control   int      `json:"control"`
}

type control struct {
	Program    string   `json:"program"`
	Parameters []string `json:"parameters,omitempty"`
	Cases      []string `json:"cases,omitempty"` // the running ones, outermost first
	Flag       bool     `json:"flag,omitempty"`
}

// A recorder numbers steps and the states between them.
type recorder struct {
	model   *core.Model
	sources *sources
	tables
	bytes int // about what the tables take

	stepIDs  map[stepKey]int
	controls intern.Table[core.Control]
	factIDs  map[*datalog.Fact]int // none for a fact that is not followed
	states   intern.Table[*core.State]
}

// none stands for a missing number.
const none = -1

// A stepKey has all that the words of a step depend on, and costs less than they do.
type stepKey struct {
	from                 int
	rule, axiom          core.Rule
	event, goal, outcome string
	folded               int
	handledAtOnce        bool
}

func newRecorder(m *core.Model) *recorder {
	return &recorder{model: m, sources: newSources(m), stepIDs: map[stepKey]int{}, factIDs: map[*datalog.Fact]int{}}
}

func (r *recorder) add(s step) int {
	r.Steps = append(r.Steps, s)
	r.bytes += 130 + len(s.Text) + len(s.Event) + 5*(len(s.Told)+len(s.Retracted))
	return len(r.Steps) - 1
}

// step records a step. An Enew is routine if its event is handled at once.
func (r *recorder) step(s *core.Step, handledAtOnce bool) int {
	after := r.outcome(s.From.Context, s.To)
	key := stepKey{from: r.control(s.From.Control), rule: s.Rule, axiom: s.Axiom, event: s.Event.String(),
		outcome: fmt.Sprint(after), folded: s.Folded, handledAtOnce: handledAtOnce}
	if s.Case != nil {
		key.goal = s.GoalText()
	}
	id, known := r.stepIDs[key]
	if !known {
		b := beat(s)
		id = r.add(step{
			Lane: lane(b.Actor), Text: plain(b.Text), Rule: s.Rule, Axiom: s.Axiom, Event: plain(key.event), Place: r.sources.place(b.Pos),
			Routine: b.Kind == story.Routine || handledAtOnce, Folded: s.Folded, Spoken: b.Kind == story.Change, outcome: after,
		})
		r.stepIDs[key] = id
	}
	return id
}

func lane(a story.Actor) string {
	if a == story.App {
		return "application"
	}
	return string(a)
}

// start records the starting choices as a step.
func (r *recorder) start(s *core.State) int {
	after := r.outcome(datalog.Context{}, s)
	b, _ := story.Opening(s)
	key := stepKey{from: none, goal: b.Text, outcome: fmt.Sprint(after)}
	id, known := r.stepIDs[key]
	if !known {
		first := step{Lane: "start", Text: plain(strings.TrimSpace("Start " + b.Text)), Spoken: true, outcome: after}
		if focus := s.App.Focus; focus.Site != nil {
			first.Place = r.sources.place(focus.Site.Pos)
		}
		id = r.add(first)
		r.stepIDs[key] = id
	}
	return id
}

func (r *recorder) outcome(from datalog.Context, to *core.State) outcome {
	o := outcome{Control: r.control(to.Control)}
	if len(to.Queue) > 0 {
		o.Queue = plainAll(story.Texts(to.Queue), mostInControl)
	}
	if from.Equal(to.Context) {
		return o
	}
	changed, room := from.Diff(to.Context), min(len(r.Facts)+mostNewFacts, mostFacts)
	slices.SortFunc(changed, (*datalog.Fact).Compare)
	for _, f := range changed {
		switch id := r.fact(f, room); {
		case id == none:
			o.Unlisted++
		case to.Context.Has(f):
			o.Told = append(o.Told, id)
		default:
			o.Retracted = append(o.Retracted, id)
		}
	}
	return o
}

// fact returns the number of a fact. It is followed in every step or in none, so the page is never wrong about it.
func (r *recorder) fact(f *datalog.Fact, room int) int {
	id, known := r.factIDs[f]
	switch {
	case known:
		return id
	case len(r.Facts) >= room:
		id = none
		r.UnlistedFacts++
	default:
		id, r.Facts = len(r.Facts), append(r.Facts, plain(f.String()))
		r.bytes += len(r.Facts[id]) + 3
		if (datalog.Context{}).Has(f) {
			r.StoredAtFirst = append(r.StoredAtFirst, id)
		}
	}
	r.factIDs[f] = id
	return id
}

func (r *recorder) control(c core.Control) int {
	id, fresh := r.controls.Add(c)
	if fresh {
		var cases []string
		for _, thread := range []core.Thread{c.App, c.Handler} {
			for _, frame := range thread.Cases() {
				cases = append(cases, frame.Expr.Ask().String())
			}
		}
		shown := control{plain(c.Program()), plainAll(c.Parameters(), mostInControl), plainAll(cases, mostInControl), c.Flag}
		r.Controls = append(r.Controls, shown)
		r.bytes += 40 + len(fmt.Sprint(shown))
	}
	return int(id)
}

func (r *recorder) state(s *core.State) int {
	id, _ := r.states.Add(s)
	return int(id)
}

// finish returns the tables, with the facts that no recorded step has changed.
func (r *recorder) finish() tables {
	for _, f := range r.model.Datalog.Facts(datalog.Context{}) {
		if _, changes := r.factIDs[f]; changes {
			continue
		}
		if r.FixedCount++; r.FixedCount <= mostFixed {
			r.FixedFacts = append(r.FixedFacts, plain(f.String()))
		}
	}
	return r.tables
}
