// Package explain says why the last state of a run is as it is: it follows each
// goal down through the rules to stored facts, and each fact back through the
// run to what told or retracted it.
package explain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/token"
	"slices"
	"strings"
	"time"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// An explanation is an extra, and must not hold up the verdict for long.
const timeToExplain = 10 * time.Second

var errTooLong = errors.New("it took too long")

// Report words the warnings and fills in the Why of each counterexample. It outlives ctx for a moment, and
// an explanation that is stopped even so says that it is unfinished. A witness
// gets none: a proof derives everything again, which a model that passes should not pay for.
func Report(ctx context.Context, r *result.Report) {
	Warnings(r)
	if !slices.ContainsFunc(r.Properties, func(p *result.Property) bool { return p.Verdict == result.Violated }) {
		return
	}
	ctx, release := budget.Grace(ctx)
	defer release()
	ctx, cancel := context.WithTimeoutCause(ctx, 2*timeToExplain, errTooLong)
	defer cancel()
	for _, p := range r.Properties {
		if p.Verdict != result.Violated {
			continue
		}
		if len(p.Findings) == 0 {
			p.Why = unreached(ctx, r.Model, p.Declared.Goal)
		}
		for _, f := range p.Findings {
			_, f.Why = finding(ctx, p, f)
		}
	}
}

// unreached explains a goal that never holds, and so has no run to go by, in the start with the most facts.
func unreached(ctx context.Context, m *core.Model, g *core.Goal) []result.Reason {
	var told []*datalog.Fact
	for _, c := range m.Choices {
		told = append(told, c.Facts[0])
	}
	x := newExplainer(ctx, result.Trace{Start: m.Rules.Told(told...), Loop: result.NoLoop})
	s := x.goalAt(0, g, nil)
	s.remedies = true
	return x.finish([]result.Reason{because(say(g.Pos, "%s holds nowhere; this is why it fails at the start", text(s.body)), s.whyNot()...)})
}

// Lacking returns the facts that the explanation of a finding misses from the start.
func Lacking(ctx context.Context, p *result.Property, f *result.Finding) []*datalog.Fact {
	x, _ := finding(ctx, p, f)
	return x.lacking
}

func finding(ctx context.Context, p *result.Property, f *result.Finding) (*explainer, []result.Reason) {
	ctx, cancel := context.WithTimeoutCause(ctx, timeToExplain, errTooLong)
	defer cancel()
	x := newExplainer(ctx, f.Trace)
	end := len(f.Steps)
	var reasons []result.Reason
	switch {
	case f.Solution != nil:
		reasons = x.awaited(f.Solution.Formula, true, false)
	case p.Declared != nil && p.Declared.Kind == core.Temporal:
		reasons = x.awaited(p.Declared.Formula, true, false)
	case p.Declared != nil:
		reasons = x.answer(p.Declared.Goal)
	case p.Name == core.Recovery:
		reasons = x.lost()
	case p.Name == core.Livelock:
		reasons = x.restart(f.Pos)
	case f.Loop == result.NoLoop:
		reasons = x.stuck(end)
	}
	return x, x.finish(reasons)
}

// Goal explains the first few solutions that a typed goal has at the end of a run, or why it has none.
func Goal(ctx context.Context, t result.Trace, g *core.Goal, solutions [][]datalog.Const) (reasons []result.Reason) {
	x := newExplainer(ctx, t)
	x.lines = 2 * mostLines
	if len(solutions) == 0 {
		s := x.goalAt(len(t.Steps), g, nil)
		s.remedies = true
		reasons = s.whyNot()
	}
	for _, values := range solutions[:min(len(solutions), mostItems)] {
		s := x.goalAt(len(t.Steps), g, values)
		held, _ := s.now.First(s.body...)
		proofs := s.why(held)
		if len(held) != 1 || len(proofs) != 1 {
			proofs = []result.Reason{because(say(nowhere, "%s holds", text(held)), proofs...)}
		}
		reasons = append(reasons, s.sound(proofs)...)
	}
	if len(solutions) > mostItems {
		reasons = append(reasons, say(nowhere, "for another solution, put its values in the goal"))
	}
	return x.finish(x.placed(reasons))
}

// placed drops the places that are in a typed goal, and not in a file.
func (x *explainer) placed(reasons []result.Reason) []result.Reason {
	for i, r := range reasons {
		if _, ok := x.model.Sources[r.Pos.Filename]; !ok {
			reasons[i].Pos = nowhere
		}
		x.placed(r.Because)
	}
	return reasons
}

type explainer struct {
	ctx   context.Context
	model *core.Model
	run   result.Trace
	lines int // for each goal

	provers map[proverKey]*prover
	said    map[string]bool // the literals explained so far, and at which step
	sites   []change
	calls   []result.Call
	lacking []*datalog.Fact
	err     error
}

func newExplainer(ctx context.Context, t result.Trace) *explainer {
	return &explainer{ctx: ctx, model: t.Start.Model, run: t, lines: mostLines, provers: map[proverKey]*prover{}, said: map[string]bool{}}
}

func (x *explainer) note(err error) { x.err = cmp.Or(x.err, err) }

func (x *explainer) finish(reasons []result.Reason) []result.Reason {
	if x.err != nil {
		reasons = append(reasons, say(nowhere, "the explanation stops here: %v", x.err))
	}
	return reasons
}

var nowhere token.Position

func say(pos token.Position, format string, args ...any) result.Reason {
	return result.Reason{Pos: pos, Text: fmt.Sprintf(format, args...)}
}

func because(r result.Reason, reasons ...result.Reason) result.Reason {
	r.Because = append(r.Because, reasons...)
	return r
}

// answer gives the bindings and the proof of a goal, or the part of it that is false.
func (x *explainer) answer(g *core.Goal) []result.Reason {
	s := x.goalAt(len(x.run.Steps), g, nil)
	held, ok := s.now.First(s.body...)
	switch {
	case s.failed():
		return nil
	case len(s.body) == 1 && s.body[0].Nested() && len(g.Vars()) == 0: // its reason opens with it
		return s.sound([]result.Reason{s.nested(s.body[0], ok, 0)})
	case !ok:
		return []result.Reason{because(say(g.Pos, "%s does not hold", text(s.body)), s.whyNot()...)}
	}
	head := say(g.Pos, "%s holds", text(s.body))
	if bindings := s.bindings(held); bindings != "" {
		head.Text += " with " + bindings
	}
	return []result.Reason{because(head, s.why(held)...)}
}

const mostCases = 12

// stuck explains why the program has no step after n steps of the run.
func (x *explainer) stuck(n int) (reasons []result.Reason) {
	state := x.run.At(n)
	if state.Fault != nil {
		return x.assertion(n)
	}
	focus := state.Turn().Focus
	if focus.Kind == core.Wait {
		return x.ask(n, focus.Ask(), "wait(%s) cannot go on", focus.Site.Pos)
	}
	cases, arg := core.Dispatch(focus, state.Env)
	for _, c := range cases[:min(len(cases), mostCases)] {
		what := "the case for %s does not apply"
		if focus.Kind == core.Param {
			what = "the dlet for %s does not apply"
		}
		reasons = append(reasons, x.ask(n, c.Ask().Subst(c.Site.Level, arg), what, c.Site.Pos)...)
	}
	if extra := len(cases) - mostCases; extra > 0 {
		reasons = append(reasons, say(cases[mostCases].Site.Pos, "nor do the other %d cases", extra))
	}
	return reasons
}

// ask explains a goal of the program that is false, under a heading with a place for its text.
func (x *explainer) ask(n int, ask *core.Expr, heading string, pos token.Position) []result.Reason {
	values, _ := ask.Consts()
	s := x.goalAt(n, ask.Site.Goal, values)
	s.remedies = true
	return []result.Reason{because(say(pos, heading, text(s.body)), s.whyNot()...)}
}

// assertion explains an assert that has failed because of a `holds` inside it.
func (x *explainer) assertion(n int) []result.Reason {
	if n == 0 || x.run.At(n-1).Turn().Focus.Kind != core.Assert {
		return nil
	}
	failed := x.run.At(n - 1).Turn()
	inside := func(t core.Thread) bool {
		f := t.Stack
		for f != nil && f.Expr.Site != failed.Focus.Site {
			f = f.Up
		}
		return f != nil
	}
	for i := n - 2; i >= 0; i-- {
		step := &x.run.Steps[i]
		thread := step.From.Turn()
		switch {
		case step.Rule != x.run.Steps[n-1].Rule: // an event has come between
		case !inside(thread):
			return nil
		case step.Axiom == core.HoldsRule:
			values, _ := thread.Focus.Ask().Consts()
			s := x.goalAt(i, thread.Focus.Goal(), values)
			if held, ok := s.now.First(s.body...); ok {
				return []result.Reason{because(say(step.Pos, "holds(%s) is true", text(s.body)), s.why(held)...)}
			}
			return s.sound([]result.Reason{because(say(step.Pos, "holds(%s) is false", text(s.body)), s.whyNot()...)})
		}
	}
	return nil
}

// restart explains what breaks the goal of the case that a loop restarts.
func (x *explainer) restart(pos token.Position) []result.Reason {
	for i := len(x.run.Steps) - 1; i >= max(x.run.Loop, 0); i-- {
		if step := &x.run.Steps[i]; step.Axiom == core.Brk4 && step.Pos == pos {
			s := x.goalAt(i, step.Goal, step.Values)
			return []result.Reason{because(say(pos, "the case restarts because %s no longer holds", text(s.body)), s.whyNot()...)}
		}
	}
	return nil
}

// awaited explains the goals that a formula waits for and that are false all round the loop.
func (x *explainer) awaited(f *core.Formula, positive, waits bool) []result.Reason {
	switch f.Op {
	case core.LTLAtom:
		if !positive || !waits || x.holdsInLoop(f.Goal) {
			return nil
		}
		s := x.goalAt(x.fullest(f.Goal), f.Goal, nil)
		s.remedies = true
		return []result.Reason{because(say(f.Pos, "%s never holds once the run repeats", text(s.body)), s.whyNot()...)}
	case core.LTLNot:
		return x.awaited(f.Left, !positive, waits)
	case core.LTLAlways, core.LTLEventually:
		return x.awaited(f.Left, positive, waits || f.Op == core.LTLEventually)
	case core.LTLLeadsTo, core.LTLUntil:
		return x.awaited(f.Right, positive, true)
	case core.LTLImplies:
		return x.awaited(f.Right, positive, waits)
	}
	return slices.Concat(x.awaited(f.Left, positive, waits), x.awaited(f.Right, positive, waits))
}

// fullest returns the stable moment of the loop with the most facts that a goal
// may read, so as not to explain it between a retract and the tell that follows.
func (x *explainer) fullest(g *core.Goal) int {
	last := len(x.run.Steps)
	best, most := last, 0
	for n := max(x.run.Loop, 0); n < last; n++ {
		state, more := x.run.At(n), 0
		for _, f := range x.changes(g, n, last) {
			if more--; state.Context.Has(f) {
				more += 2
			}
		}
		if state.Stable() && more > most {
			best, most = n, more
		}
	}
	return best
}

func (x *explainer) holdsInLoop(g *core.Goal) bool {
	for n := max(x.run.Loop, 0); n <= len(x.run.Steps); n++ {
		if state := x.run.At(n); state.Stable() || n == len(x.run.Steps) {
			found, err := x.model.Rules.Solve(x.ctx, state, g.Exists())
			if x.note(err); err != nil || len(found) > 0 {
				return true
			}
		}
	}
	return false
}

// lost explains an unrecoverable state. No one run can show that there is no way
// back, so it shows what is in the way when nothing else happens.
func (x *explainer) lost() (reasons []result.Reason) {
	n, home := len(x.run.Steps), x.model.RecoverTo
	state := x.run.End()
	if !slices.Contains(home.Reads(), finished) || len(home.Literals) > 1 {
		s := x.goalAt(n, home, nil)
		if s.remedies = true; !s.now.Holds(s.body...) && !s.failed() {
			reasons = append(reasons, because(say(home.Pos, "`recover to %s` is out of reach", text(s.body)), s.whyNot()...))
		}
	}
	further, why, err := walk.RunOn(x.ctx, state, lookAhead)
	x.note(err)
	x.run.Steps = slices.Concat(x.run.Steps, further)
	end, last := x.run.End(), len(x.run.Steps)
	who, then := "the application", ""
	if !end.Stable() {
		who = "the handler"
	}
	if last > n {
		then = "if no further event comes, "
	}
	switch {
	case why == core.Ended:
		reasons = append(reasons, because(say(end.Fault.Pos, "%sthe run ends in an error: %s", then, end.Fault.Message), x.stuck(last)...))
	case why == core.Failed:
		reasons = append(reasons, because(say(end.Turn().Focus.Site.Pos, "%s%s finds no case", then, who), x.stuck(last)...))
	case why == core.Waiting:
		waits := x.stuck(last)
		waits[0].Text = then + who + "'s " + waits[0].Text
		reasons = append(reasons, waits...)
	case why == core.NotStuck && x.err == nil && (!state.Stable() || slices.Contains(home.Reads(), finished)):
		reasons = append(reasons, say(nowhere, "%s%s is still running after %d more steps", then, who, last-n))
	}
	return reasons
}

var finished = datalog.Predicate{Name: core.Finished}

const lookAhead = 10_000

func text(body []datalog.Literal) string {
	if len(body) == 0 {
		return "true"
	}
	return list(body)
}

// list joins the first few items.
func list[T fmt.Stringer](items []T) string {
	const most = 12
	var texts []string
	for _, item := range items[:min(len(items), most)] {
		texts = append(texts, item.String())
	}
	if len(items) > most {
		texts = append(texts, "…")
	}
	return strings.Join(texts, ", ")
}
