package ltl

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
)

// A Word is a run of n states, of which those from Loop on repeat for ever.
type Word struct {
	N, Loop int
	Holds   func(g *core.Goal, state int) bool
}

// Satisfies evaluates f by its definition, with no automaton.
func (w Word) Satisfies(f *core.Formula) bool { return w.truth(f)[0] }

func (w Word) truth(f *core.Formula) []bool {
	switch f.Op {
	case core.LTLAtom:
		return w.each(func(i int) bool { return w.Holds(f.Goal, i) })
	case core.LTLNot:
		return w.not(w.truth(f.Left))
	case core.LTLAlways:
		return w.always(w.truth(f.Left))
	case core.LTLEventually:
		return w.eventually(w.truth(f.Left))
	}
	left, right := w.truth(f.Left), w.truth(f.Right)
	switch f.Op {
	case core.LTLAnd:
		return w.each(func(i int) bool { return left[i] && right[i] })
	case core.LTLOr:
		return w.each(func(i int) bool { return left[i] || right[i] })
	case core.LTLImplies:
		return w.each(func(i int) bool { return !left[i] || right[i] })
	case core.LTLLeadsTo:
		later := w.eventually(right)
		return w.always(w.each(func(i int) bool { return !left[i] || later[i] }))
	}
	return w.until(left, right)
}

func (w Word) each(holds func(i int) bool) []bool {
	truth := make([]bool, w.N)
	for i := range truth {
		truth[i] = holds(i)
	}
	return truth
}

func (w Word) not(a []bool) []bool        { return w.each(func(i int) bool { return !a[i] }) }
func (w Word) always(a []bool) []bool     { return w.not(w.eventually(w.not(a))) }
func (w Word) eventually(a []bool) []bool { return w.until(slices.Repeat([]bool{true}, w.N), a) }

// until goes backwards twice: the first pass settles the start of the loop.
func (w Word) until(a, b []bool) []bool {
	truth := make([]bool, w.N)
	for range 2 {
		later := truth[w.Loop]
		for i := w.N - 1; i >= 0; i-- {
			truth[i] = b[i] || a[i] && later
			later = truth[i]
		}
	}
	return truth
}
