// Package split divides the starts of a model into parts that can be checked
// apart, and joins their reports into that of the whole.
//
// Every run begins at one start, and every property speaks of runs or of the states
// on them. So a counterexample or witness of the whole is one of some part, however
// the starts are divided. It pays only if the parts do not search the same states,
// and they cannot if their starts differ in a fact that nothing tells or retracts.
// Only such facts are used. The counts of the parts then add up to those of the whole.
//
// A part is the model with narrower choices, so no start is ever enumerated.
package split

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Parts returns into how many parts the model can be split, up to most.
func Parts(m *core.Model, most int) int {
	parts := 1
	for _, ways := range alternatives(m) {
		parts = min(parts*len(ways), most)
	}
	return parts
}

// Narrow leaves a freshly loaded model only the starts of one part. It counts from 0, and parts is at most Parts.
func Narrow(m *core.Model, part, parts int) {
	var narrowed []core.Choice
	for i, ways := range alternatives(m) {
		if n := len(ways); n >= parts {
			ways, part, parts = ways[part*n/parts:(part+1)*n/parts], 0, 1
		} else {
			// Each way gets a row of parts, which the later choices tell apart.
			way := part * n / parts
			first, end := (way*parts+n-1)/n, ((way+1)*parts+n-1)/n
			ways, part, parts = ways[way:way+1], part-first, end-first
		}
		choice := m.Choices[i]
		choice.Facts, choice.Maybe = nil, false
		for _, way := range ways {
			choice.Facts, choice.Maybe = append(choice.Facts, way.Facts...), choice.Maybe || way.Maybe
		}
		if choice.Facts != nil {
			narrowed = append(narrowed, choice)
		}
	}
	m.Choices = narrowed
}

// alternatives divides each choice into narrower ones whose states differ for ever:
// one for each fact that tells its start apart, and one for all the rest.
func alternatives(m *core.Model) (all [][]core.Choice) {
	offers, written := m.Offers(), writes(m)
	for _, choice := range m.Choices {
		var ways []core.Choice
		rest := core.Choice{Maybe: choice.Maybe}
		for _, f := range choice.Facts {
			changes := slices.ContainsFunc(written[f.Predicate()], func(a datalog.Atom) bool { return mayBe(a, f) })
			if changes || offers[f] > 1 || (datalog.Context{}).Has(f) {
				rest.Facts = append(rest.Facts, f)
			} else {
				ways = append(ways, core.Choice{Facts: []*datalog.Fact{f}})
			}
		}
		if rest.Maybe || rest.Facts != nil {
			ways = append([]core.Choice{rest}, ways...)
		}
		all = append(all, ways)
	}
	return all
}

// mayBe reports whether an atom could stand for a fact of its predicate, for some values of its variables.
func mayBe(a datalog.Atom, f *datalog.Fact) bool {
	return slices.EqualFunc(a.Args, f.Args(), func(t datalog.Term, c datalog.Const) bool { return t.Op != 0 || t.Var != "" || t.Const == c })
}

// writes returns the atoms that may be told or retracted.
func writes(m *core.Model) map[datalog.Predicate][]datalog.Atom {
	written := map[datalog.Predicate][]datalog.Atom{}
	for _, e := range m.Effects() {
		written[e.Atom.Predicate()] = append(written[e.Atom.Predicate()], e.Atom)
	}
	return written
}
