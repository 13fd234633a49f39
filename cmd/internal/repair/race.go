package repair

import (
	"cmp"
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/internal/findings/race"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/syntax"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// The changes that close a race. Testing again only narrows the gap between a test and
// what relies on it, which is enough if the event cannot come in what is left of it.
// An `atomic` block with the test inside leaves no gap.

// A stretch is some statements in a row, all of which can be written as effects.
type stretch struct {
	path       string
	start, end int
}

// A gap is a place where an event can come between steps that belong together.
type gap struct {
	stretch
	goal  string // what the steps take for granted, or ""
	waits bool   // the test was a wait
}

// races are for a run in which the application goes on with a stale answer, or is interrupted between two changes.
func (r *repairer) races(f *result.Finding) (found []*candidate) {
	const most = 2
	if f.Loop != result.NoLoop && !f.End().Stable() {
		return nil
	}
	original := func(pos token.Position) token.Position { return pos }
	stale, torn, blocked := r.gaps(f, original)
	for _, g := range stale[:min(len(stale), most)] {
		found = append(found, r.testAgain(g[len(g)-1]))
		var atomics []*candidate
		for _, g := range g {
			atomics = append(atomics, r.atomic([]gap{g}))
		}
		found = append(found, firstOf(atomics))
	}
	for _, g := range torn[:min(len(torn), max(most-len(stale), 0))] {
		narrowest := g[len(g)-1]
		found = append(found, firstOf([]*candidate{r.assignment(narrowest.stretch), r.atomic([]gap{narrowest})}))
	}
	return append(found, blocked...)
}

// gaps reads a run of the model, or of a changed one whose places original maps back. The latest come first.
// For each race it gives the whole branch that relies on the test, and then only the part from the stale use on.
func (r *repairer) gaps(f *result.Finding, original func(token.Position) token.Position) (stale, torn [][]gap, blocked []*candidate) {
	// The event of a race may be the point of no return, before the application has gone on.
	const ahead = 200
	t := &result.Trace{Start: f.Start, Steps: f.Steps, Loop: result.NoLoop}
	if f.Loop == result.NoLoop {
		further, _, _ := walk.RunOn(r.ctx, f.End(), ahead) // once the context has ended, nothing more is tried
		t.Steps = slices.Concat(f.Steps, further)
	}
	calls := t.Calls()
	// within returns the place of the last step up to the given one that the same call takes as it does another.
	within := func(from, to int) token.Position {
		for i := min(to, len(t.Steps)-1); i > from; i-- {
			if t.Steps[i].Rule == core.Eexpr && calls[i] == calls[from] {
				return original(t.Steps[i].Pos)
			}
		}
		return token.Position{}
	}
	for _, found := range slices.Backward(race.Find(r.ctx, t, 0)) {
		if found.Event >= len(f.Steps) {
			continue
		}
		decided := found.Test // a helper may test, and its caller act
		if t.Steps[decided].Axiom == core.HoldsRule {
			for decided < found.Use-1 && (t.Steps[decided].Rule != core.Eexpr || t.Steps[decided].Axiom != core.If2 && t.Steps[decided].Axiom != core.If3) {
				decided++
			}
		}
		g := gap{goal: r.tested(found, original(found.Pos), calls[decided] == calls[found.Test]), waits: t.Steps[found.Test].Axiom == core.WaitRule}
		if found.Use == len(t.Steps) {
			blocked = append(blocked, r.stopWaiting(t.End(), g.goal, original))
			continue
		}
		var gaps []gap
		for _, g.stretch = range r.stretches(within(decided, found.Use), original(t.Steps[decided].Pos)) {
			gaps = append(gaps, g)
		}
		if gaps != nil {
			stale = append(stale, gaps)
		}
	}
	return stale, r.torn(f, calls, original), blocked
}

// torn returns the stretches in the midst of which an event comes, or the run ends. Of each, the widest is first.
func (r *repairer) torn(f *result.Finding, calls []result.Call, original func(token.Position) token.Position) (all [][]gap) {
	interrupted := f.Loop == result.NoLoop
	for i, step := range slices.Backward(f.Steps) {
		switch {
		case step.Rule == core.Eman:
			interrupted = true
		case step.Rule != core.Eexpr || !interrupted:
		case step.Axiom == core.WaitRule:
			interrupted = false
		case len(step.Effects) > 0:
			interrupted = false
			var gaps []gap
			for _, pos := range callers(f.Steps, calls, i) {
				if file, list, at := r.statement(original(pos)); list != nil {
					if from, to := r.inlinable(file, list, at, 0); to > at+1 {
						gaps = append(gaps, gap{stretch: span(file, list[from:to])})
					}
				}
			}
			if gaps != nil && !slices.ContainsFunc(all, func(old []gap) bool { return slices.Equal(old, gaps) }) {
				all = append(all, gaps)
			}
		}
	}
	return all
}

// callers returns the places of the calls that a step is in, from the outermost, and then its own.
func callers(steps []core.Step, calls []result.Call, at int) []token.Position {
	places := []token.Position{steps[at].Pos}
	for i := at - 1; i >= 0 && calls[at].Pos.IsValid(); i-- {
		if steps[i].Rule == core.Eexpr && steps[i].Pos == calls[at].Pos && calls[i] != calls[at] {
			places, at = slices.Insert(places, 0, steps[i].Pos), i
		}
	}
	return places
}

// tested returns a goal for the answer that a test got, in the words of the source if those are in scope.
func (r *repairer) tested(found race.Race, pos token.Position, inScope bool) string {
	yes, no := found.Goal, "not ("+found.Goal+")"
	file, query, asked := enclosing[*syntax.Query](r, pos)
	if _, c, chosen := enclosing[*syntax.Case](r, pos); inScope && asked {
		yes, no = scope{file: file}.answers(query.Goal)
	} else if inScope && chosen {
		_, no = scope{file: file}.answers(c.Goal)
		yes = scope{file: file}.text(c.Goal) // its variables have their values
	}
	if found.Held {
		return yes
	}
	return no
}

// A level is a list of statements around a place, with the index of the one that has it.
type level struct {
	list []syntax.Expr
	at   int
}

// levels returns the lists of statements around a place, from the outermost in. A branch or a body counts as one.
func (r *repairer) levels(pos token.Position) (file *syntax.File, levels []level) {
	if !pos.IsValid() {
		return nil, nil
	}
	file = r.file(pos.Filename)
	add := func(e syntax.Expr) {
		for parens, is := e.(*syntax.Parens); is && len(parens.List) == 1; parens, is = e.(*syntax.Parens) {
			e = parens.List[0]
		}
		list := []syntax.Expr{e}
		if seq, is := e.(*syntax.Seq); is {
			list = seq.List
		}
		if at := slices.IndexFunc(list, func(e syntax.Expr) bool { return e != nil && contains(e, pos) }); at >= 0 {
			levels = append(levels, level{list, at})
		}
	}
	for _, d := range file.Decls {
		syntax.Walk(d, func(n syntax.Node) bool {
			if _, isFun := n.(*syntax.Fun); isFun && contains(n, pos) {
				levels = nil
			}
			for _, body := range bodies(n) {
				add(body)
			}
			if seq, is := n.(*syntax.Seq); is && (levels == nil || levels[len(levels)-1].list[0] != seq.List[0]) {
				add(seq)
			}
			if choice, is := n.(*syntax.If); is {
				add(choice.Then)
				if _, chain := choice.Else.(*syntax.If); !chain {
					add(choice.Else)
				}
			}
			return contains(n, pos)
		})
	}
	return file, levels
}

func contains(n syntax.Node, pos token.Position) bool {
	return n.Extent().Start <= pos.Offset && pos.Offset < n.Extent().End
}

// statement returns the innermost list of statements around a place.
func (r *repairer) statement(pos token.Position) (_ *syntax.File, list []syntax.Expr, at int) {
	file, levels := r.levels(pos)
	if len(levels) == 0 {
		return nil, nil, 0
	}
	return file, levels[len(levels)-1].list, levels[len(levels)-1].at
}

// stretches returns the widest stretch after a test that has its use, and the narrowest.
func (r *repairer) stretches(use, test token.Position) (found []stretch) {
	file, levels := r.levels(use)
	for i, l := range levels {
		after := slices.IndexFunc(l.list, func(e syntax.Expr) bool { return contains(e, test) }) + 1
		if after > l.at {
			continue
		}
		if from, to := r.inlinable(file, l.list, l.at, after); from < to && found == nil {
			found = append(found, span(file, l.list[from:to]))
		}
		if from, to := r.inlinable(file, l.list, l.at, l.at); from < to && i == len(levels)-1 {
			found = append(found, span(file, l.list[from:to]))
		}
	}
	return slices.Compact(found)
}

// inlinable returns the longest run of statements with the given one, and none before least, that can be one block.
func (r *repairer) inlinable(file *syntax.File, list []syntax.Expr, at, least int) (from, to int) {
	can := func(from, to int) bool {
		lines, ok := (&inliner{repairer: r}).all(list[from:to], scope{file: file})
		return ok && len(lines) > 0
	}
	from, to = at, at
	for to < len(list) && can(from, to+1) {
		to++
	}
	for from < to && from > least && can(from-1, to) {
		from--
	}
	return from, to
}

func span(file *syntax.File, list []syntax.Expr) stretch {
	return stretch{file.Name, list[0].Extent().Start, list[len(list)-1].Extent().End}
}

// statements returns those of a stretch.
func (r *repairer) statements(s stretch) (file *syntax.File, list []syntax.Expr) {
	file, levels := r.levels(r.file(s.path).Position(s.start))
	for _, l := range levels {
		if last := slices.IndexFunc(l.list, func(e syntax.Expr) bool { return e.Extent().End == s.end }); last >= l.at && l.list[l.at].Extent().Start == s.start {
			list = l.list[l.at : last+1]
		}
	}
	return file, list
}

func (r *repairer) testAgain(g gap) *candidate {
	file, _ := r.statements(g.stretch)
	if g.waits {
		return change("wait for "+g.goal+" again, just before acting on it",
			insert(file, g.start, "(wait("+g.goal+"); "), insert(file, g.end, ")"))
	}
	// Without the outer brackets, an else that follows would be taken for this one's.
	return change("test "+g.goal+" again, just before acting on it",
		insert(file, g.start, "(if holds("+g.goal+") then ("), insert(file, g.end, "))"))
}

// assignment writes a retract and the tell after it as the `set` that they amount to.
func (r *repairer) assignment(s stretch) *candidate {
	file, list := r.statements(s)
	for i := 1; i < len(list) && r.function("set").fun == nil; i++ {
		old, isOld := list[i-1].(*syntax.Update)
		fresh, isFresh := list[i].(*syntax.Update)
		if !isOld || !isFresh || !old.Retract || fresh.Retract || old.Atom.Predicate() != fresh.Atom.Predicate() {
			continue
		}
		same := func(a, b *syntax.Term) bool { return file.Slice(a) == file.Slice(b) }
		if last := len(old.Atom.Args) - 1; last >= 0 && file.Slice(old.Atom.Args[last]) == "_" && slices.EqualFunc(old.Atom.Args[:last], fresh.Atom.Args[:last], same) {
			return change("replace the value in one step, so that it is never missing",
				replace(file, syntax.Span{Start: old.Start, End: fresh.End}, "set("+file.Slice(fresh.Atom)+")"))
		}
	}
	return nil
}

var lineBreak = regexp.MustCompile(`\s*\n\s*`)

// atomic makes a block of each gap. It takes in one more gap of each counterexample that is left.
func (r *repairer) atomic(gaps []gap) *candidate {
	goals := map[stretch][]string{}
	var tests []string
	for _, g := range gaps {
		if goals[g.stretch] = append(goals[g.stretch], g.goal); g.goal != "" && !slices.Contains(tests, g.goal) {
			tests = append(tests, g.goal)
		}
	}
	var edits []result.Edit
	for _, s := range slices.SortedFunc(maps.Keys(goals), func(a, b stretch) int { return cmp.Or(cmp.Compare(a.path, b.path), a.start-b.start) }) {
		file, list := r.statements(s)
		effects, _ := (&inliner{repairer: r}).all(list, scope{file: file})
		if goal := strings.Join(slices.DeleteFunc(goals[s], func(goal string) bool { return goal == "" }), ", "); goal != "" {
			effects = guarded(goal, effects)
		}
		line := file.Text[file.LineStart(file.Position(s.start).Line):]
		indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
		edits = append(edits, replace(file, syntax.Span{Start: s.start, End: s.end}, strings.ReplaceAll(block("atomic", effects), "\n", "\n"+indent)))
	}
	c := change("make the steps atomic, so that nothing comes between them", edits...)
	if tests != nil {
		c.Summary = "make the steps atomic, and test " + english.WordSeries(tests, "and") + " again in the same step"
	}
	c.widen = func(left *result.Finding) *candidate {
		const most = 6
		if left == nil || len(gaps) == most {
			return nil
		}
		stale, torn, _ := r.gaps(left, func(pos token.Position) token.Position { return r.original(pos, edits) })
		for _, g := range slices.Concat(slices.Concat(stale, torn)...) {
			// A wider stretch takes the place of those inside it.
			kept := slices.DeleteFunc(slices.Clone(gaps), func(old gap) bool {
				return old.stretch != g.stretch && old.path == g.path && g.start <= old.start && old.end <= g.end
			})
			if !slices.ContainsFunc(kept, func(old gap) bool {
				return old.path == g.path && old.start < g.end && g.start < old.end && (old.stretch != g.stretch || g.goal == "" || g.goal == old.goal)
			}) {
				return r.atomic(append(kept, g))
			}
		}
		return nil
	}
	return c
}

// original returns the place in the model of one in a changed model. A place in new text is that of its edit.
func (r *repairer) original(pos token.Position, edits []result.Edit) token.Position {
	if !pos.IsValid() {
		return pos
	}
	for _, e := range edits { // in order
		if e.Pos.Filename == pos.Filename && e.Pos.Offset < pos.Offset {
			pos.Offset = max(pos.Offset-len(e.New)+len(e.Old), e.Pos.Offset)
		}
	}
	return r.file(pos.Filename).Position(pos.Offset)
}

// stopWaiting is for a lost wake-up: the application has found that it must wait, and the event came before it did.
func (r *repairer) stopWaiting(end *core.State, goal string, original func(token.Position) token.Position) *candidate {
	if end.App.Focus.Kind != core.Wait {
		return nil
	}
	file, wait, ok := enclosing[*syntax.Query](r, original(end.App.Focus.Site.Pos))
	if !ok {
		return nil
	}
	_, no := scope{file: file}.answers(wait.Goal)
	return change("test "+goal+" again in the wait, and go on once that is no longer so", replace(file, wait.Goal.Span, "not ("+no+", "+goal+")"))
}
