package query

import (
	"slices"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/lang/core"
)

// relevant returns the model itself if it has few starts. Otherwise it returns one in which
// each choice that nothing on the way to the answer can read has only its first option, and how many those are.
func (q Question) relevant(m *core.Model) (_ *core.Model, fixed int) {
	if !play.MoreStarts(m, mostStarts) {
		return m, 0
	}
	read := q.reads(m)
	matters := func(f *datalog.Fact) bool {
		_, named := q.Start[f]
		return named || slices.ContainsFunc(read, f.Matches)
	}
	narrowed := *m
	narrowed.Choices = nil
	for _, c := range m.Choices {
		if !slices.ContainsFunc(c.Facts, matters) {
			if fixed++; c.Maybe {
				continue
			}
			c.Facts = c.Facts[:1]
		}
		narrowed.Choices = append(narrowed.Choices, c)
	}
	return &narrowed, fixed
}

// reads returns patterns for all the facts that the goal, or the run before it, may ask for.
func (q Question) reads(m *core.Model) (read []datalog.Atom) {
	seen := map[string]bool{}
	add := func(goal []datalog.Literal) {
		for _, l := range goal {
			for l := range l.Atoms() {
				pattern := datalog.Atom{Name: l.Name, Args: slices.Clone(l.Args)}
				for i, t := range pattern.Args {
					if t.Var != "" || t.Op != 0 {
						pattern.Args[i] = datalog.Term{Var: "_"}
					}
				}
				if !seen[pattern.String()] {
					seen[pattern.String()], read = true, append(read, pattern)
				}
			}
		}
	}
	conditions := func(effects []core.Effect) {
		for _, e := range effects {
			if e.For != nil {
				add(e.For.Literals)
			}
		}
	}
	add(q.Goal.Literals)
	for _, cue := range q.After {
		e := cue.Event.Event
		var params []string
		for _, v := range e.Params {
			params = append(params, e.Guard.Vars()[v])
		}
		add(proof.Bind(e.Guard.Literals, params, cue.Event.Args))
		conditions(e.Effects)
	}
	if q.Rest || len(q.After) > 0 || slices.Contains(q.Goal.Reads(), datalog.Predicate{Name: core.Deadlock}) {
		for _, body := range m.Bodies {
			for e := range body.Walk {
				switch e.Kind {
				case core.Ask:
					add(e.Site.Goal.Literals)
				case core.Atomic:
					conditions(e.Site.Effects)
				}
			}
		}
	}
	for _, e := range m.Events {
		if slices.Contains(q.Goal.Reads(), datalog.Predicate{Name: core.Deadlock}) {
			add(e.Guard.Literals)
		}
	}
	for i := 0; i < len(read); i++ {
		for _, rule := range m.Clauses {
			if rule.Head.Predicate() == read[i].Predicate() {
				add(rule.Body)
			}
		}
	}
	return read
}
