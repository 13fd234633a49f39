package repair

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/explain"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/syntax"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// The assumptions about the world.

func assumption(summary string, edits ...result.Edit) *candidate {
	return &candidate{Repair: result.Repair{World: true, Summary: summary, Edits: edits}}
}

func events(names []string) string {
	if len(names) == 1 {
		return "event " + names[0]
	}
	return "events " + english.WordSeries(names, "and")
}

// decisive returns the loop of a run or, if it has none, all of it.
func decisive(f *result.Finding) []core.Step { return f.Steps[max(f.Loop, 0):] }

// growing makes a candidate for each of the first few culprits of a finding.
// The first then takes in a culprit of each counterexample that is left.
func growing(f *result.Finding, culprits func(*result.Finding) []string, build func([]string) *candidate) (found []*candidate) {
	var grown func(names []string) *candidate
	grown = func(names []string) *candidate {
		c := build(names)
		c.widen = func(left *result.Finding) *candidate {
			if left == nil {
				return nil
			}
			for _, name := range culprits(left) {
				if !slices.Contains(names, name) {
					return grown(append(slices.Clip(names), name))
				}
			}
			return nil
		}
		return c
	}
	for i, name := range culprits(f) {
		if i == 0 {
			found = append(found, grown([]string{name}))
		} else if i < 3 {
			found = append(found, build([]string{name}))
		}
	}
	return found
}

// eventEdits sets the limit or the priority of each event.
func (r *repairer) eventEdits(names []string, word, value string, old func(*syntax.Event) *syntax.Term) (edits []result.Edit) {
	for _, e := range r.model.Events {
		if !slices.Contains(names, e.Name) {
			continue
		}
		file, d, ok := enclosing[*syntax.Event](r, e.Pos)
		switch {
		case !ok:
		case old(d) != nil:
			edits = append(edits, replace(file, old(d).Span, value))
		case d.Limit != nil:
			edits = append(edits, insert(file, d.Limit.End, " "+word+" "+value))
		default:
			edits = append(edits, insert(file, signatureEnd(file, d), " "+word+" "+value))
		}
	}
	return edits
}

// signatureEnd returns the offset after an event's name and its brackets, if it has any.
func signatureEnd(file *syntax.File, d *syntax.Event) int {
	end := d.Name.End
	if n := len(d.Params); n > 0 {
		end = d.Params[n-1].End
	} else if end == len(file.Text) || file.Text[end] != '(' {
		return end
	}
	for end < d.End && file.Text[end-1] != ')' {
		end++
	}
	return end
}

// limits bound an event that a run repeats, unless it is built in or the program waits for it.
func (r *repairer) limits(f *result.Finding) (found []*candidate) {
	limit := func(n int) func([]string) *candidate {
		return func(names []string) *candidate {
			often, verb := fmt.Sprintf("%d times", n), "happens"
			if n == 1 {
				often = "once"
			}
			if len(names) > 1 {
				verb = "each happen"
			}
			edits := r.eventEdits(names, "limit", strconv.Itoa(n), func(d *syntax.Event) *syntax.Term { return d.Limit })
			return assumption(fmt.Sprintf("assume that %s %s at most %s", events(names), verb, often), edits...)
		}
	}
	handled := func(f *result.Finding) (names []string, times map[string]int) {
		times = map[string]int{}
		for _, step := range decisive(f) {
			if step.Rule == core.Eman && step.Event.Event.Pos.Filename != core.StdTime && !r.awaited.events[step.Event.Event.Name] {
				name := step.Event.Event.Name
				if times[name]++; times[name] == 1 {
					names = append(names, name)
				}
			}
		}
		return names, times
	}
	if f.Loop != result.NoLoop {
		// One is enough: the events of a loop mostly take turns.
		found = growing(f, func(f *result.Finding) []string { names, _ := handled(f); return names }, limit(1))
		return found[:min(len(found), 1)]
	}
	names, times := handled(f)
	for _, name := range names {
		if times[name] > 1 {
			found = append(found, limit(times[name]-1)([]string{name}))
		}
	}
	return found
}

// assumptions rule out an infinite run.
func (r *repairer) assumptions(p *result.Property, f *result.Finding) (found []*candidate) {
	if f.Loop == result.NoLoop || p.Name == core.Handlers {
		return nil
	}
	fair := func(keyword, meaning string) *candidate {
		all := growing(f, r.passedOver, func(names []string) *candidate {
			lines, subjects := make([]string, len(names)), make([]string, len(names))
			for i, name := range names {
				if lines[i], subjects[i] = "assume "+keyword+" "+name, "event "+name; name == "app" {
					subjects[i] = "the application"
				}
			}
			return assumption("assume that "+english.WordSeries(subjects, "and")+" cannot be put off for ever while "+meaning, r.declare(lines...))
		})
		return firstOf(all)
	}
	found = append(found, firstOf([]*candidate{fair("weakly fair", "always ready"), fair("fair", "ready again and again")}))
	if !r.model.Calm && !r.awaited.endless(r.model) && slices.ContainsFunc(decisive(f), func(s core.Step) bool { return s.Rule == core.Eman }) {
		found = append(found, assumption("assume that events stop in the end", r.declare("assume calm")))
	}
	return found
}

// passedOver returns who can go in the loop of a run and never does: "app", then events.
func (r *repairer) passedOver(f *result.Finding) (names []string) {
	loop, rules := decisive(f), f.Start.Model.Rules
	for n := f.Loop; n >= 0 && n <= len(f.Steps); n++ {
		s := f.At(n)
		_, why, err := walk.Steps(r.ctx, s)
		idle := !slices.ContainsFunc(loop, func(s core.Step) bool { return s.Rule == core.Eexpr })
		if err == nil && s.Stable() && why == core.NotStuck && idle && !slices.Contains(names, "app") {
			names = slices.Insert(names, 0, "app")
		}
		ready, _ := rules.Ready(r.ctx, s) // once the context has ended, nothing more is tried
		for _, a := range ready {
			goes := slices.ContainsFunc(loop, func(s core.Step) bool { return s.Rule == core.Eman && s.Event.Equal(a) })
			if !goes && !slices.Contains(names, a.Event.Name) {
				names = append(names, a.Event.Name)
			}
		}
	}
	return names
}

// starts require a fact that the run lacks from the start, or rule out one that it chose.
func (r *repairer) starts(p *result.Property, f *result.Finding) (found []*candidate) {
	const most = 4
	lacking := explain.Lacking(r.ctx, p, f)
	for _, fact := range lacking[:min(len(lacking), most)] {
		found = append(found, r.require(fact, f))
	}
	const fewChoices = 16 // of more, most that a run does without have nothing to do with it
	for _, c := range r.model.Choices {
		i := slices.IndexFunc(c.Facts, f.Start.Context.Has)
		if i >= 0 {
			found = append(found, r.forbid(c, c.Facts[i]))
		} else if !slices.Contains(lacking, c.Facts[0]) && len(r.model.Choices) <= fewChoices {
			found = append(found, r.require(c.Facts[0], f))
		}
	}
	return found
}

func (r *repairer) require(fact *datalog.Fact, f *result.Finding) *candidate {
	if p := fact.Predicate(); r.awaited.flips[flip{p, true}] && !r.awaited.flips[flip{p, false}] {
		return nil
	}
	summary := "require " + fact.String() + " at the start"
	i := slices.IndexFunc(r.model.Choices, func(c core.Choice) bool { return slices.Contains(c.Facts, fact) })
	if i < 0 {
		// A fact that the model leaves to its events or its program is not the world's to supply, unless a case needs it.
		if _, why, err := walk.Steps(r.ctx, f.End()); err != nil || why != core.Failed || r.choosable(fact.Predicate()) {
			return nil
		}
		return assumption(summary, r.declare("context { "+fact.String()+". }"))
	}
	file, clause, ok := enclosing[*syntax.Clause](r, r.model.Choices[i].Pos)
	switch {
	case !ok || clause.Kind == syntax.OneOf && clause.For != nil:
		return nil
	case clause.Kind == syntax.OneOf:
		return assumption(summary, replace(file, clause.Span, fact.String()+"."))
	case standsForMany(clause):
		return assumption(summary, before(file, clause.Start, fact.String()+"."))
	}
	return assumption(summary, replace(file, syntax.Span{Start: clause.Start, End: clause.Atoms[0].Start}, ""))
}

func (r *repairer) choosable(id datalog.Predicate) bool {
	return slices.ContainsFunc(r.model.Choices, func(c core.Choice) bool { return c.Facts[0].Predicate() == id })
}

func (r *repairer) forbid(c core.Choice, fact *datalog.Fact) *candidate {
	if r.awaited.flips[flip{fact.Predicate(), false}] {
		return nil
	}
	file, clause, ok := enclosing[*syntax.Clause](r, c.Pos)
	if !ok || standsForMany(clause) || len(clause.Atoms) != len(c.Facts) || !c.Maybe && len(c.Facts) == 1 {
		return nil
	}
	span, atoms := clause.Span, clause.Atoms
	if i := slices.Index(c.Facts, fact); i > 0 {
		span = syntax.Span{Start: atoms[i-1].End, End: atoms[i].End}
	} else if !c.Maybe {
		span = syntax.Span{Start: atoms[0].Start, End: atoms[1].Start}
	}
	summary := "rule out " + fact.String() + " at the start"
	found := []*candidate{assumption(summary, replace(file, span, ""))}
	if c.Maybe { // a predicate that nothing declares any more would draw a warning
		found = append(found, assumption(summary, replace(file, span, file.Slice(atoms[0])+" <- false.")))
	}
	return firstOf(found)
}

func standsForMany(c *syntax.Clause) bool {
	return c.For != nil || slices.ContainsFunc(c.Atoms, func(a *syntax.Atom) bool {
		return slices.ContainsFunc(a.Args, func(t *syntax.Term) bool { return t.Kind == syntax.RangeTerm })
	})
}
