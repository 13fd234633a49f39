package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// A goalAt is one goal at one moment of the run.
type goalAt struct {
	*explainer
	n      int // steps before that moment
	goal   *core.Goal
	inputs []datalog.Const
	body   []datalog.Literal // the goal's, with its inputs put in

	now, earlier *prover
	left         int  // lines
	remedies     bool // say what could change the facts that are in the way
	nesting      int  // how many remedies it lies under
	unproved     bool // some proof was too large to find
	cited        map[*datalog.Fact]bool
}

// The bounds that keep an explanation short.
const (
	mostLines = 24
	mostDepth = 6
	mostItems = 3
)

type prover = proof.Prover

type proverKey struct {
	n     int
	reads string
}

// goalAt takes the values of the goal's inputs and then, for Gθ, of its variables.
func (x *explainer) goalAt(n int, g *core.Goal, inputs []datalog.Const) *goalAt {
	g = g.Given(inputs)
	return &goalAt{explainer: x, n: n, goal: g, inputs: inputs, body: core.Bind(g.Literals, g.Inputs, inputs),
		now: x.prover(n, g), left: x.lines, cited: map[*datalog.Fact]bool{}}
}

func (x *explainer) prover(n int, g *core.Goal) *prover {
	key := proverKey{n, fmt.Sprint(g.Reads())}
	if x.provers[key] == nil {
		x.provers[key] = proof.New(x.ctx, x.model.Datalog, x.model.Clauses, x.context(n, g.Goal), g.Reads())
	}
	return x.provers[key]
}

// context returns what a goal sees after n steps. The goal may be nil.
func (x *explainer) context(n int, g *datalog.Goal) datalog.Context {
	c, err := x.model.Rules.SeenBy(x.ctx, x.run.At(n), g)
	x.note(err)
	return c
}

// failed reports whether a question went unanswered.
func (s *goalAt) failed() bool {
	s.note(s.now.Err())
	if s.earlier != nil {
		s.note(s.earlier.Err())
	}
	return s.err != nil
}

// sound returns the reasons, unless they may rest on a question that went unanswered.
func (s *goalAt) sound(reasons []result.Reason) []result.Reason {
	if s.failed() {
		return nil
	}
	return reasons
}

// bindings returns the values that a solution gives to the goal's variables.
func (s *goalAt) bindings(held []datalog.Literal) string {
	values := map[string]datalog.Term{}
	for i, l := range s.body {
		for j, t := range l.Args {
			values[t.Var] = held[i].Args[j]
		}
	}
	var texts []string
	for _, name := range s.goal.Vars() {
		texts = append(texts, name+" = "+values[name].String())
	}
	return strings.Join(texts, ", ")
}

// whyNot explains the goal, which is false.
func (s *goalAt) whyNot() []result.Reason {
	broke := s.last(true)
	if broke >= 0 || len(s.changes(s.goal, 0, s.n)) > 0 {
		s.earlier = s.prover(max(broke, 0), s.goal)
	}
	return s.since(broke, "it held until this change:", s.failure(s.now.Refute(s.body, s.earlier), 0))
}

// why explains a solution of the goal.
func (s *goalAt) why(held []datalog.Literal) []result.Reason {
	reasons := s.proofs(held, 0)
	if !s.unproved {
		return s.sound(reasons)
	}
	return s.since(s.last(false), "it has held since this change:", reasons)
}

// since adds the step that turned the goal, if the bounds have cut the way down to it.
func (s *goalAt) since(step int, heading string, reasons []result.Reason) []result.Reason {
	if step < 0 {
		return s.sound(reasons)
	}
	if changed := s.changes(s.goal, step, step+1); !slices.ContainsFunc(changed, func(f *datalog.Fact) bool { return s.cited[f] }) {
		r := result.Reason{Text: heading}
		for _, f := range changed[:min(len(changed), mostItems)] {
			r = because(r, s.changed(step, f))
		}
		reasons = append(reasons, r)
	}
	return s.sound(reasons)
}

// changes returns the facts that a goal may read and that differ between two moments.
func (x *explainer) changes(g *core.Goal, from, to int) []*datalog.Fact {
	facts := slices.DeleteFunc(x.run.At(from).Context.Diff(x.run.At(to).Context), func(f *datalog.Fact) bool {
		return !slices.Contains(g.Reads(), f.Predicate())
	})
	slices.SortFunc(facts, (*datalog.Fact).Compare)
	return facts
}

// last returns the latest step before which the goal held, or did not, or -1 if no recent one is such.
func (s *goalAt) last(held bool) int {
	for i, tries := s.n-1, 32; i >= 0 && tries > 0 && s.err == nil; i-- {
		if len(s.run.Steps[i].Effects) == 0 || len(s.changes(s.goal, i, i+1)) == 0 {
			continue
		}
		tries--
		found, err := s.goal.Exists().Solve(s.ctx, s.context(i, s.goal.Goal), s.inputs)
		if s.note(err); err == nil && held == (len(found) > 0) {
			return i
		}
	}
	return -1
}

// again reports whether this has been said of an atom at this moment, and notes that it now is.
func (s *goalAt) again(what string, a datalog.Atom) bool {
	key := fmt.Sprint(what, s.n, a)
	defer func() { s.said[key] = true }()
	return s.said[key]
}

func (s *goalAt) full(depth int) bool { return s.left <= 0 || depth >= mostDepth || s.failed() }
