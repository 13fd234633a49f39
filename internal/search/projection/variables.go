package projection

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A Source is the states of a model, as an engine has found them.
type Source interface {
	// Project returns a diagram with no more than most nodes, unless that is 0.
	Project(ctx context.Context, shown *Shown, most int) (*Diagram, error)
	// Values returns those of the stable states, or any most of them. It costs far less than a diagram.
	Values(ctx context.Context, shown *Shown, most int) ([]Value, error)
	// Facts returns those shown that hold in some stable state, in order.
	Facts(ctx context.Context, shown *Shown) (Value, error)
}

// A Variable is a pattern with its diagram.
type Variable struct {
	*Shown
	*Diagram
}

// Variables returns up to so many patterns that behave as state variables, with diagrams of up
// to most nodes. A pattern is a whole predicate or, failing that, its last argument for one key.
func Variables(ctx context.Context, m *core.Model, states Source, wanted, most int) (variables []Variable, _ error) {
	try := func(atom datalog.Atom) (*Shown, bool, error) {
		shown, err := Show(m, atom)
		if err != nil || len(variables) == wanted { // a rule leaves an argument to the caller
			return nil, false, nil
		}
		if values, err := states.Values(ctx, shown, 2*most); err != nil || !mostlySingle(values) {
			return shown, false, err
		}
		d, err := states.Project(ctx, shown, most)
		found := err == nil && d.isVariable()
		if found {
			variables = append(variables, Variable{shown, d})
		}
		return shown, found, err
	}
	var keyed []*Shown
	for _, p := range Changing(m) {
		if p.Arity == 0 {
			continue
		}
		shown, found, err := try(core.Any(p))
		if err != nil {
			return nil, err
		}
		if shown != nil && !found && p.Arity > 1 {
			keyed = append(keyed, shown)
		}
	}
	for _, shown := range keyed {
		facts, err := states.Facts(ctx, shown)
		if err != nil {
			return nil, err
		}
		keys := keysOf(facts)
		for _, atom := range keys[:min(len(keys), wanted)] {
			if _, _, err := try(atom); err != nil {
				return nil, err
			}
		}
	}
	slices.SortStableFunc(variables, func(v, w Variable) int { return v.rank(most) - w.rank(most) })
	return variables, nil
}

// rank puts first the variables with the most values, but last those with too many, which are likely to be counters.
func (v Variable) rank(most int) int {
	if len(v.Nodes) == most {
		return 0
	}
	return -len(v.Nodes)
}

// Changing returns the predicates that the model may tell or retract, in order.
func Changing(m *core.Model) []datalog.Predicate {
	return slices.SortedFunc(maps.Keys(m.Written()), func(p, q datalog.Predicate) int {
		return cmp.Or(cmp.Compare(p.Name, q.Name), p.Arity-q.Arity)
	})
}

// keysOf returns a pattern for each key that has several values among sorted facts of one predicate.
func keysOf(facts Value) (keys []datalog.Atom) {
	for i := 1; i < len(facts); i++ {
		atom := core.AtomOf(facts[i])
		atom.Args[len(atom.Args)-1] = datalog.Term{Var: "_"}
		if facts[i-1].Matches(atom) && (i == 1 || !facts[i-2].Matches(atom)) {
			keys = append(keys, atom)
		}
	}
	return keys
}

// mostlySingle reports whether several values are one fact each, and no more are several facts.
func mostlySingle(values []Value) bool {
	var sizes [3]int
	for _, v := range values {
		sizes[min(len(v), 2)]++
	}
	return sizes[1] > 1 && sizes[2] <= sizes[1]
}

// isVariable reports whether a diagram has several single values, and leaves one. It may also have
// two at once, as a race can make it, if it does go straight from one value to another.
func (d *Diagram) isVariable() bool {
	single, several, assigned, changes := 0, 0, false, false
	for _, n := range d.Nodes {
		if len(n.Value) > 1 {
			several++
		} else if len(n.Value) == 1 {
			single, changes = single+1, changes || len(n.Out) > 0
			assigned = assigned || slices.ContainsFunc(n.Out, func(e Edge) bool { return len(d.Nodes[e.To].Value) == 1 })
		}
	}
	return single > 1 && changes && (several == 0 || assigned && several <= single)
}
