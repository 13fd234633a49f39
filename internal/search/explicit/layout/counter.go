package layout

import (
	"maps"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A sequence number is copied into several predicates. Each of them would outgrow its range in turn, at every doubling, and move
// all the states. But mostly a guard says where the number ends, so once that is near they all get their room together.

// A counter is the columns that events pass one number between.
type counter struct {
	columns []argument
	limit   int64 // the most that a guard lets it have, or 0
}

type argument struct {
	datalog.Predicate
	index int
}

// counters returns those that have a limit.
func counters(m *core.Model) (all []counter) {
	for _, e := range m.Events {
		variables := variablesOf(e)
		for _, name := range slices.Sorted(maps.Keys(variables)) {
			c := variables[name]
			all = slices.DeleteFunc(all, c.absorb)
			all = append(all, c)
		}
	}
	return slices.DeleteFunc(all, func(c counter) bool { return c.limit == 0 })
}

// absorb takes in another counter if the two share a column, and reports whether they do.
func (c *counter) absorb(other counter) bool {
	if !slices.ContainsFunc(other.columns, func(a argument) bool { return slices.Contains(c.columns, a) }) {
		return false
	}
	for _, a := range other.columns {
		*c = c.with(a, other.limit)
	}
	return true
}

func (c counter) with(a argument, limit int64) counter {
	if c.limit = max(c.limit, limit); !slices.Contains(c.columns, a) {
		c.columns = append(c.columns, a)
	}
	return c
}

// variablesOf returns where an event reads and writes each variable, alone or with a constant added.
func variablesOf(e *core.Event) map[string]counter {
	limits, all := map[string]int64{}, map[string]counter{}
	var atoms []datalog.Atom
	for _, l := range e.Guard.Literals {
		if l.Op == 0 {
			atoms = append(atoms, l.Atom)
		} else if (l.Op == datalog.Lt || l.Op == datalog.Le) && core.IsConst(l.Args[1]) {
			limits[stem(l.Args[0])], _ = l.Args[1].Const.Int()
		}
	}
	for _, effect := range e.Effects {
		atoms = append(atoms, effect.Atom)
	}
	for _, a := range atoms {
		for i, arg := range a.Args {
			if name := stem(arg); name != "" && name != "_" {
				all[name] = all[name].with(argument{a.Predicate(), i}, limits[name])
			}
		}
	}
	return all
}

// stem returns the variable of a term that is one, give or take a constant.
func stem(t datalog.Term) string {
	if (t.Op == datalog.Add || t.Op == datalog.Sub) && core.IsConst(t.Args[1]) {
		return t.Args[0].Var
	}
	return t.Var
}

// reachLimits widens the wide ranges of each counter to its limit, if one of them has just gained bits and that takes few more.
func (l *Layout) reachLimits(old *snapshot) {
	for _, c := range counters(l.model) {
		var ranges []*Column
		var tables []*Table
		grown := false
		for _, a := range c.columns {
			t := l.tableOf[a.Predicate]
			if t == nil || t.Tree != nil {
				continue
			}
			if _, r := t.Locate(a.index); r != nil && r.span+1 >= l.thresholds.ExactRange && r.least >= 0 {
				_, was := old.tables[slices.Index(l.tables, t)].Locate(a.index)
				ranges, tables, grown = append(ranges, r), append(tables, t), grown || was != nil && was.mask < r.mask
			}
		}
		for i, r := range ranges {
			more := bits.Len64(r.ints+uint64(max(c.limit-r.least, 0))) - bits.Len64(r.mask)
			if grown && 0 <= more && more <= mostPadding && tables[i].widen(r, more) {
				r.growths = 0 // it is not likely to grow again
			}
		}
	}
}
