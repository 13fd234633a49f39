package proof

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A Tally says what a total is made of.
type Tally struct {
	Value   datalog.Const
	Defined bool // it has a Value
	// Solutions is how many its goal has, and Parts are those that decide: for a
	// minimum or maximum the ones that reach it, and without a Value those that are no integers.
	Solutions int
	Parts     []Part
}

// A Part is one solution of a total's goal.
type Part struct {
	Held []datalog.Literal
	Term datalog.Term // with the solution's values put in; 1 for a count
}

// Total takes apart a total whose variables are all its own. It gives at most so many parts.
func (p *Prover) Total(total datalog.Term, most int) (t Tally) {
	value := datalog.Literal{Op: datalog.Eq, Atom: datalog.Atom{Args: []datalog.Term{{Var: hidden}, total}}}
	if a := p.ask([]datalog.Literal{value}, false); len(a.solutions) > 0 {
		t.Value, t.Defined = a.solutions[0][0], true
	}
	body := named(total.Body)
	a := p.ask(body, false)
	t.Solutions = len(a.solutions)
	term := []datalog.Literal{{Atom: datalog.Atom{Args: slices.Concat(total.Args, []datalog.Term{{Const: datalog.Int(1)}})}}}
	for _, values := range a.solutions {
		part := Part{Term: core.Bind(term, a.vars, values)[0].Args[0]}
		_, integer := part.Term.Const.Int()
		switch {
		case len(t.Parts) == most:
			return t
		case !t.Defined && integer && core.IsConst(part.Term):
		case t.Defined && total.Op >= datalog.Min && part.Term.Const != t.Value:
		default:
			part.Held = core.Bind(body, a.vars, values)
			t.Parts = append(t.Parts, part)
		}
	}
	return t
}
