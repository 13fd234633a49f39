package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/core"
	"github.com/codacheck/coda/internal/proof"
	"github.com/codacheck/coda/internal/result"
)

// A scene is one goal at one moment of the run.
type scene struct {
	*explainer
	n      int // steps before that moment
	goal   *core.Goal
	inputs []datalog.Const
	body   []datalog.Literal // the goal's, with its inputs put in

	now, earlier *prover
	left         int  // lines
	remedies     bool // say what could change the facts that are in the way
	nesting      int  // how many remedies this scene lies under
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

// scene takes the values of the goal's inputs and then, for Gθ, of its variables.
func (x *explainer) scene(n int, g *core.Goal, inputs []datalog.Const) *scene {
	if len(inputs) > len(g.Inputs) {
		g = g.Chosen
	}
	return &scene{explainer: x, n: n, goal: g, inputs: inputs, body: proof.Bind(g.Literals, g.Inputs, inputs),
		now: x.prover(n, g), left: x.lines, cited: map[*datalog.Fact]bool{}}
}

func (x *explainer) prover(n int, g *core.Goal) *prover {
	key := proverKey{n, fmt.Sprint(g.Reads())}
	if x.provers[key] == nil {
		x.provers[key] = proof.New(x.ctx, x.model.Datalog, x.model.Clauses, x.context(n), g.Reads())
	}
	return x.provers[key]
}

// context returns what a goal sees after n steps. Only a property can mention `finished`.
func (x *explainer) context(n int) datalog.Context {
	state := x.run.At(n)
	if f := x.model.Datalog.Fact(core.Finished); state.Finished() && !state.Context.Has(f) {
		return state.Context.Flip(f)
	}
	return state.Context
}

// failed reports whether a question went unanswered.
func (s *scene) failed() bool {
	s.note(s.now.Err())
	if s.earlier != nil {
		s.note(s.earlier.Err())
	}
	return s.err != nil
}

// sound returns the reasons, unless they may rest on a question that went unanswered.
func (s *scene) sound(reasons []result.Reason) []result.Reason {
	if s.failed() {
		return nil
	}
	return reasons
}

// bindings returns the values that a solution gives to the goal's variables.
func (s *scene) bindings(held []datalog.Literal) string {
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

// whyNot explains the scene's goal, which is false.
func (s *scene) whyNot() []result.Reason {
	broke := s.lastHeld()
	if len(s.changes(0, s.n)) > 0 || broke >= 0 {
		s.earlier = s.prover(max(broke, 0), s.goal)
	}
	reasons := s.failure(s.now.Refute(s.body, s.earlier), 0)
	if broke < 0 {
		return s.sound(reasons)
	}
	// The bounds may have cut the way down to the change that matters most.
	if changed := s.changes(broke, broke+1); !slices.ContainsFunc(changed, func(f *datalog.Fact) bool { return s.cited[f] }) {
		r := say(nowhere, "it held until this change:")
		for _, f := range changed[:min(len(changed), mostItems)] {
			r = because(r, s.changed(broke, f))
		}
		reasons = append(reasons, r)
	}
	return s.sound(reasons)
}

// changes returns the facts that the goal may read and that differ between two moments.
func (s *scene) changes(from, to int) []*datalog.Fact {
	facts := slices.DeleteFunc(s.run.At(from).Context.Diff(s.run.At(to).Context), func(f *datalog.Fact) bool {
		return !slices.Contains(s.goal.Reads(), f.Predicate())
	})
	slices.SortFunc(facts, (*datalog.Fact).Compare)
	return facts
}

// lastHeld returns the step that last made the goal false, or -1 if no recent one did.
func (s *scene) lastHeld() int {
	for i, tries := s.n-1, 32; i >= 0 && tries > 0 && s.err == nil; i-- {
		if len(s.run.Steps[i].Effects) == 0 || len(s.changes(i, i+1)) == 0 {
			continue
		}
		tries--
		found, err := s.goal.Exists().Solve(s.ctx, s.context(i), s.inputs)
		if s.note(err); len(found) > 0 {
			return i
		}
	}
	return -1
}

// again reports whether a literal has been explained at this moment, and notes that it now is.
func (s *scene) again(a datalog.Atom) bool {
	key := fmt.Sprint(s.n, a)
	defer func() { s.said[key] = true }()
	return s.said[key]
}

func (s *scene) full(depth int) bool { return s.left <= 0 || depth >= mostDepth || s.failed() }

// failure explains a conjunction without a solution.
func (s *scene) failure(f proof.Failure, depth int) (reasons []result.Reason) {
	for i, miss := range f.Misses {
		if i > 0 && s.left <= 0 {
			f.More = true
			break
		}
		var parts []result.Reason
		for _, l := range miss.Failed[:min(len(miss.Failed), mostItems)] {
			parts = append(parts, s.falsehood(l, depth))
		}
		if extra := miss.Failed[len(parts):]; len(extra) > 0 {
			parts = append(parts, say(nowhere, "also false: %s", list(extra)))
		}
		if len(miss.Matched) == 0 {
			reasons = append(reasons, parts...)
			continue
		}
		r := because(say(nowhere, "with %s:", list(miss.Matched)), parts...)
		if len(parts) == 1 {
			parts[0].Text = r.Text + " " + parts[0].Text
			r = parts[0]
		}
		for _, l := range miss.Matched {
			if f := s.stored(l.Atom); f != nil && s.varies(f) && !s.again(l.Atom) {
				r = because(r, s.origin(f))
			}
		}
		reasons = append(reasons, r)
	}
	if f.More {
		reasons = append(reasons, say(nowhere, "no other match does better"))
	}
	return reasons
}

// falsehood explains a literal without a solution.
func (s *scene) falsehood(l datalog.Literal, depth int) result.Reason {
	s.left--
	_, err := l.Bind(core.Binding(nil, nil))
	if err == nil && l.Name == "" && len(l.Args) == 2 && l.Op != datalog.Eq {
		_, err = l.Op.Apply(l.Args[0].Const, l.Args[1].Const)
	}
	switch {
	case err != nil:
		return say(l.Pos, "%s is false: %v", l, err)
	case l.Name == "" && len(l.Args) == 0:
		return say(l.Pos, "`false` never holds")
	case l.Name == "":
		return say(l.Pos, "%s is false", l)
	case l.Op == datalog.Not:
		l.Op = 0
		held, ok := s.now.First(l)
		if !ok {
			return say(l.Pos, "%s holds", l)
		}
		r := s.truth(held[0].Atom, depth)
		r.Text = fmt.Sprintf("not %s is false: %s", l, r.Text)
		return r
	}
	return s.absence(l.Atom, depth)
}

// absence explains an atom without a solution.
func (s *scene) absence(a datalog.Atom, depth int) result.Reason {
	if !s.now.Derives(a.Predicate()) {
		return s.missing(a)
	}
	if s.full(depth) {
		return say(nowhere, "%s does not hold, and so on", a)
	}
	if s.again(a) {
		return say(nowhere, "%s does not hold, as above", a)
	}
	var reasons []result.Reason
	failures := s.now.WhyNot(a, s.earlier)
	for i, f := range failures {
		if i > 0 && s.left <= 0 {
			reasons = append(reasons, say(f.Rule.Pos, "its other rules fail too"))
			break
		}
		s.left -= min(i, 1)
		names, values, _ := proof.Match(f.Rule.Head, a)
		needs := say(f.Rule.Pos, "needs %s", text(proof.Bind(f.Rule.Body, names, values)))
		if needs = because(needs, s.failure(f, depth+1)...); len(failures) == 1 && !s.storable(a) {
			needs.Text = fmt.Sprintf("%s %s", a, needs.Text)
			return needs
		}
		needs.Text = "a rule " + needs.Text
		reasons = append(reasons, needs)
	}
	if s.storable(a) {
		s.said[fmt.Sprint(s.n, a)] = false
		reasons = append(reasons, s.missing(a))
	} else if len(reasons) == 0 {
		return say(nowhere, "%s is not stored, and fits the head of no rule", a)
	}
	return because(say(nowhere, "%s does not hold", a), reasons...)
}

// proofs explains the literals of a solution. Comparisons speak for themselves.
func (s *scene) proofs(held []datalog.Literal, depth int) (reasons []result.Reason) {
	for _, l := range held {
		switch {
		case l.Name == "":
		case s.left < -mostLines:
			return append(reasons, say(nowhere, "and so on"))
		case l.Op == datalog.Not:
			s.left--
			r := s.absence(l.Atom, depth)
			r.Text = fmt.Sprintf("%s holds: %s", l, r.Text)
			reasons = append(reasons, r)
		default:
			s.left--
			reasons = append(reasons, s.truth(l.Atom, depth))
		}
	}
	return reasons
}

// truth explains a ground atom that holds.
func (s *scene) truth(a datalog.Atom, depth int) result.Reason {
	if f := s.stored(a); f != nil {
		return s.present(f)
	}
	if s.again(a) {
		return say(nowhere, "%s holds, as above", a)
	}
	step, ok := s.now.Why(a)
	switch {
	case !ok:
		return say(nowhere, "%s holds, by a proof too large to find", a)
	case s.full(depth + 1):
		return s.summary(a, step)
	}
	return because(say(step.Rule.Pos, "%s follows from %s", a, text(step.Body)), s.proofs(step.Body, depth+1)...)
}

// summary stands for a proof that there is no room for. It keeps the facts that the run has brought about.
func (s *scene) summary(a datalog.Atom, first proof.Step) result.Reason {
	var told []result.Reason
	seen := map[string]bool{}
	steps := []proof.Step{first}
	for i := 0; i < len(steps); i++ {
		for _, l := range steps[i].Body {
			if l.Name == "" || l.Op != 0 || seen[l.String()] {
				continue
			}
			seen[l.String()] = true
			if f := s.stored(l.Atom); f == nil {
				if step, ok := s.now.Why(l.Atom); ok {
					steps = append(steps, step)
				}
			} else if len(told) < mostItems && s.varies(f) {
				told = append(told, s.origin(f))
			}
		}
	}
	if len(steps) == 1 {
		return because(say(first.Rule.Pos, "%s follows from %s", a, text(first.Body)), told...)
	}
	return because(say(first.Rule.Pos, "%s follows in %d more steps", a, len(steps)), told...)
}
