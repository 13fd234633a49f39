package repair

import (
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/syntax"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// The changes to the program.

func change(summary string, edits ...result.Edit) *candidate {
	return &candidate{Repair: result.Repair{Summary: summary, Edits: edits}}
}

// dispatches are for a run that ends where no case applies.
func (r *repairer) dispatches(f *result.Finding) []*candidate {
	s := f.End()
	if _, why, err := walk.Steps(r.ctx, s); err != nil || why != core.Failed || f.Loop != result.NoLoop {
		return nil
	}
	redex := s.Turn().Focus
	cases, arg := core.Dispatch(redex, s.Env)
	if len(cases) == 0 {
		return nil
	}
	mayPass := s.Stable() && f.Mend != result.Permanent
	if redex.Kind == core.Param {
		return []*candidate{r.defaultValue(cases[len(cases)-1])}
	}
	file, last, ok := enclosing[*syntax.Case](r, cases[len(cases)-1].Site.Pos)
	if !ok {
		return nil
	}
	arrow := "<-"
	for _, other := range []string{"←", ":-"} {
		if strings.HasPrefix(file.Slice(last), other) {
			arrow = other
		}
	}
	add := func(summary, goal, body string) *candidate {
		return change(summary, after(file, last.Span, arrow+" "+goal+". "+body))
	}
	goal := r.complement(s, cases, arg)
	var fallbacks []*candidate
	for _, body := range append([]string{"()"}, results(cases)...) {
		if goal != "" {
			fallbacks = append(fallbacks, add("add a case for "+goal+", and put what it should do in place of "+body, goal, body))
		}
		fallbacks = append(fallbacks, add("add a case for all other contexts, and put what it should do in place of "+body, "true", body))
	}
	found := []*candidate{firstOf(fallbacks)}
	if mayPass {
		waits := r.waitsBefore(redex, cases)
		if goal != "" {
			// It never completes. The event that makes its goal false restarts it, and the dispatch chooses again.
			waits = append(waits, add("add a case that waits while "+goal+", and is restarted when that ends", goal, "wait(false)"))
		}
		found = slices.Insert(found, 0, firstOf(waits))
	}
	return found
}

// complement returns a goal that holds in s and rules out each of the cases, or "".
func (r *repairer) complement(s *core.State, cases []*core.Expr, arg *core.Expr) string {
	var parts []string
	for _, c := range cases {
		file, written, ok := enclosing[*syntax.Case](r, c.Site.Pos)
		ask := c.Ask().Subst(c.Site.Level, arg)
		goal := ask.Site.Goal
		if !ok || len(written.Goal.Literals) != len(goal.Literals) {
			return ""
		}
		values, _ := ask.Consts()
		prover := proof.New(r.ctx, r.model.Datalog, r.model.Clauses, s.Context, goal.Reads())
		miss := prover.Refute(core.Bind(goal.Literals, goal.Inputs, values), nil).Misses[0]
		if len(miss.Matched) > 0 || len(miss.Failed) == 0 {
			return "" // only the literals together are false, and a goal cannot say that
		}
		i := slices.IndexFunc(goal.Literals, func(l datalog.Literal) bool { return l.Pos == miss.Failed[0].Pos })
		if part := opposite(file, written.Goal.Literals[i], goal.Inputs); !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, ", ")
}

// opposite negates a literal as written. Its variables, but for the program's, become `_`.
func opposite(file *syntax.File, l *syntax.Literal, inputs []string) string {
	// A minimum or maximum may have no value, and then the opposite comparison fails too.
	partial := func(t *syntax.Term) bool { return t.Kind == syntax.TotalTerm && t.Op >= datalog.Min }
	switch {
	case l.Body != nil:
		return file.Slice(l.Body)
	case l.Op == datalog.In || l.Atom == nil && (partial(l.Left) || partial(l.Right)):
		return "not (" + file.Slice(l) + ")"
	case l.Atom == nil:
		op := map[datalog.Op]datalog.Op{datalog.Eq: datalog.Ne, datalog.Ne: datalog.Eq, datalog.Lt: datalog.Ge,
			datalog.Ge: datalog.Lt, datalog.Gt: datalog.Le, datalog.Le: datalog.Gt}[l.Op]
		return file.Slice(l.Left) + " " + op.String() + " " + file.Slice(l.Right)
	}
	text := l.Atom.Name.Name
	var args []string
	for _, arg := range l.Atom.Args {
		if arg.Kind == syntax.VarTerm && !slices.Contains(inputs, arg.Name) {
			args = append(args, "_")
		} else {
			args = append(args, file.Slice(arg))
		}
	}
	if args != nil {
		text += "(" + strings.Join(args, ", ") + ")"
	}
	if l.Op == datalog.Not {
		return text
	}
	return "not " + text
}

// results returns a constant that one of the cases ends with, for a caller that cannot use ().
func results(cases []*core.Expr) []string {
	for _, c := range slices.Backward(cases) {
		e := c.Body()
		for e.Kind == core.Let || e.Kind == core.If {
			e = e.Body()
		}
		if e.Kind == core.Const {
			return []string{e.String()}
		}
	}
	return []string{"0"}
}

// waitsBefore waits for the goal of a case before the dispatch.
func (r *repairer) waitsBefore(redex *core.Expr, cases []*core.Expr) (found []*candidate) {
	file, at, ok := enclosing[syntax.Expr](r, redex.Site.Pos)
	if !ok || at.Extent().Start != redex.Site.Pos.Offset {
		return nil
	}
	span := at.Extent()
	for _, c := range cases[:min(len(cases), 3)] {
		if home, written, ok := enclosing[*syntax.Case](r, c.Site.Pos); ok {
			goal := strings.Join(strings.Fields(home.Slice(written.Goal)), " ")
			edits := []result.Edit{before(file, span.Start, "wait("+goal+");")}
			if !isStatement(file, span) {
				edits = []result.Edit{insert(file, span.Start, "(wait("+goal+"); "), insert(file, span.End, ")")}
			}
			found = append(found, change("wait for "+goal+" before the dispatch", edits...))
		}
	}
	return found
}

// isStatement reports whether `e;` can go in front of an expression without brackets.
func isStatement(file *syntax.File, span syntax.Span) (is bool) {
	for _, d := range file.Decls {
		syntax.Walk(d, func(n syntax.Node) bool {
			list := bodies(n)
			if seq, isSeq := n.(*syntax.Seq); isSeq {
				list = seq.List
			}
			is = is || slices.ContainsFunc(list, func(e syntax.Expr) bool { return e.Extent() == span })
			return n.Extent().Start <= span.Start && span.End <= n.Extent().End
		})
	}
	return is
}

// defaultValue puts a dlet that always applies around the outermost one.
func (r *repairer) defaultValue(outermost *core.Expr) *candidate {
	file, dlet, ok := enclosing[*syntax.Dlet](r, outermost.Goal().Pos)
	if !ok {
		return nil
	}
	var found []*candidate
	for _, value := range append(results([]*core.Expr{outermost}), "()") {
		name := "~" + dlet.Param.Name
		found = append(found, change("give "+name+" a default, and put the right value in place of "+value,
			before(file, dlet.Start, "dlet "+name+" = "+value+" when true in")))
	}
	return firstOf(found)
}

// undos take back what a restarted case has told or retracted.
func (r *repairer) undos(p *result.Property, f *result.Finding) (found []*candidate) {
	if f.Loop != result.NoLoop || p.Name == core.Adaptation {
		return nil
	}
	for i, restart := range f.Steps {
		if restart.Axiom != core.Brk4 {
			continue
		}
		file, c, ok := enclosing[*syntax.Case](r, restart.Pos)
		if !ok || c.Undo != nil {
			continue
		}
		var inverses []string
		for j := i - 1; j >= 0 && (f.Steps[j].Case != restart.Case || f.Steps[j].Depth != restart.Depth); j-- {
			step := &f.Steps[j]
			if step.Rule != core.Eexpr || len(step.Effects) == 0 {
				continue
			}
			if step.Axiom == core.AtomicRule {
				if inverse := inverseOf(step); inverse != "" {
					inverses = append(inverses, inverse)
				}
				continue
			}
			// What is written in the case is in scope in its undo. What a function does is known only by its values.
			fact, verb := step.From.Model.Datalog.Text(datalog.Literal{Atom: step.Effects[0].Atom}), "retract"
			if home, u, ok := enclosing[*syntax.Update](r, step.Pos); ok && home == file && u.Atom != nil && c.Start <= u.Start && u.End <= c.End {
				fact = file.Slice(u.Atom)
			}
			if step.Effects[0].Retract {
				verb = "tell"
			}
			if inverse := verb + "(" + fact + ")"; !slices.Contains(inverses, inverse) {
				inverses = append(inverses, inverse)
			}
		}
		if undo := strings.Join(inverses, "; "); undo != "" && len(inverses) <= 4 {
			found = append(found, change("when the case for "+restart.Goal.Text(nil)+" is restarted, undo what it did", insert(file, c.End, " undo "+undo)))
		}
	}
	return found
}

// inverseOf returns the one step that takes back what a block has changed, or "" if that is nothing or too much to read.
func inverseOf(step *core.Step) string {
	const most = 4
	told, retracted := core.Changes(step.From, step.To)
	if n := len(told) + len(retracted); n == 0 || n > most {
		return ""
	}
	var retracts, tells []string
	for _, f := range told {
		retracts = append(retracts, "retract("+f.String()+")")
	}
	for _, f := range retracted {
		tells = append(tells, "tell("+f.String()+")")
	}
	if len(step.Effects) == 2 && step.Effects[0].Set && len(retracts) == 1 && len(tells) == 1 {
		return "set" + strings.TrimPrefix(tells[0], "tell")
	}
	return "atomic { " + strings.Join(append(retracts, tells...), "; ") + " }"
}

// priorities keep events from interrupting the application.
func (r *repairer) priorities(f *result.Finding) []*candidate {
	interrupts := func(f *result.Finding) (names []string) {
		for _, step := range decisive(f) {
			if step.Rule != core.Eman || step.Event.Event.Priority == 0 || step.Event.Event.Pos.Filename == core.StdTime || slices.Contains(names, step.Event.Event.Name) {
				continue
			}
			if _, why, err := walk.Steps(r.ctx, step.From); err == nil && why == core.NotStuck {
				names = append(names, step.Event.Event.Name)
			}
		}
		return names
	}
	return growing(f, interrupts, func(names []string) *candidate {
		edits := r.eventEdits(names, "priority", "0", func(d *syntax.Event) *syntax.Term { return d.Priority })
		return change("keep "+events(names)+uninterrupted, edits...)
	})
}
