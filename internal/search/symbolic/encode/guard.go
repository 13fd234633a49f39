package encode

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// A guard over six counters has a solution for each combination of their values,
// far too many to list. But in any one state a field has one value. So the variables
// that only name the values of fields, or are computed from such, are determined by
// the state and the other variables, the fixed ones. A firing is an event with values
// for the fixed variables alone. The determined ones fall into factors that share no
// literal and no effect, and each factor is grounded by itself: a sum, not a product.

type guard struct {
	event *core.Event
	// base has a solution wherever the guard has one, and binds the fixed variables.
	base    *datalog.Goal
	factors []*factor
	effects []*factor // by effect: where its determined variables are, or nil
}

type factor struct {
	goal   *datalog.Goal
	inputs []string
}

type names []string

func (n names) meets(other names) bool {
	return slices.ContainsFunc(n, func(v string) bool { return slices.Contains(other, v) })
}

func (n names) without(other names) names {
	return slices.DeleteFunc(slices.Clone(n), func(v string) bool { return slices.Contains(other, v) })
}

// in returns those of the variables that occur in a literal.
func (n names) in(l datalog.Literal) names {
	return n.without(n.without(slices.Collect(l.Variables())))
}

func (n names) inTerms(terms ...datalog.Term) names {
	return n.in(datalog.Literal{Atom: datalog.Atom{Args: terms}})
}

func (p *Plan) guardOf(e *core.Event) *guard {
	if p.guards == nil || p.guards[e.Index] == nil {
		g := p.split(e) // which may find new keys
		if p.guards == nil {
			p.guards = make([]*guard, len(p.model.Events))
		}
		p.guards[e.Index] = g
	}
	return p.guards[e.Index]
}

func (p *Plan) split(e *core.Event) *guard {
	all := names(e.Guard.Vars())
	for loose := all.without(p.mustFix(e)); ; {
		if loose = p.determined(e, loose); len(loose) == 0 {
			return &guard{event: e, base: e.Guard.Goal, effects: make([]*factor, len(e.Effects))}
		}
		if g := p.factorize(e, loose); g != nil {
			return g
		}
		// Some fixed variable gets its value from a loose one, which must then be fixed too.
		fixed, fewer := all.without(loose), loose
		for _, l := range e.Guard.Literals {
			if l.Op != 0 && len(fixed.in(l)) > 0 {
				fewer = fewer.without(loose.in(l))
			}
		}
		if len(fewer) == len(loose) {
			fewer = nil
		}
		loose = fewer
	}
}

// mustFix returns the variables that reach a handler, fairness or a `for`, or say which field is written.
func (p *Plan) mustFix(e *core.Event) (fixed names) {
	all := names(e.Guard.Vars())
	if len(e.Handlers) > 0 || e.Fairness != core.Unfair {
		for _, i := range e.Params {
			fixed = append(fixed, all[i])
		}
	}
	for _, effect := range e.Effects {
		if effect.For != nil {
			fixed = append(fixed, effect.For.Inputs...)
		}
		key := p.predicate(effect.Atom.Predicate()).key
		for i, arg := range effect.Atom.Args {
			if effect.For != nil || key.has(i) {
				fixed = append(fixed, all.inTerms(arg)...)
			}
		}
	}
	return fixed
}

// determined returns those of the candidates that have one value at most, given the state and the other variables.
func (p *Plan) determined(e *core.Event, candidates names) (found names) {
	given := func(v string, open names) bool {
		return slices.ContainsFunc(e.Guard.Literals, func(l datalog.Literal) bool { return p.determines(l, v, open) })
	}
	open := slices.DeleteFunc(slices.Clone(candidates), func(v string) bool { return !given(v, nil) })
	for len(open) > 0 {
		i := slices.IndexFunc(open, func(v string) bool { return given(v, open) })
		if i >= 0 {
			found = append(found, open[i])
		}
		open = slices.Delete(open, max(i, 0), max(i, 0)+1)
	}
	return found
}

// determines reports whether a literal leaves v one value, without the help of the open variables.
func (p *Plan) determines(l datalog.Literal, v string, open names) bool {
	isV := func(t datalog.Term) bool { return t.Op == 0 && t.Var == v }
	if l.Op == datalog.Eq {
		return isV(l.Args[0]) && len(open.inTerms(l.Args[1])) == 0 || isV(l.Args[1]) && len(open.inTerms(l.Args[0])) == 0
	}
	q := p.predicates[l.Predicate()]
	if l.Op != 0 || q == nil || p.ruled[q.Predicate] {
		return false
	}
	named := false
	for i, arg := range l.Args {
		if !q.key.has(i) {
			named = named || isV(arg)
		} else if hasWildcard(arg) || len(open.inTerms(arg)) > 0 {
			return false
		}
	}
	return named
}

func hasWildcard(t datalog.Term) bool {
	return t.Var == "_" || slices.ContainsFunc(t.Args, hasWildcard)
}

// factorize returns nil if the fixed variables cannot be bound without the loose ones.
func (p *Plan) factorize(e *core.Event, loose names) *guard {
	fixed := names(e.Guard.Vars()).without(loose)
	var groups []names
	join := func(together names) {
		if len(together) == 0 {
			return
		}
		groups = slices.DeleteFunc(groups, func(group names) bool {
			met := group.meets(together)
			if met {
				together = append(together, group...)
			}
			return met
		})
		groups = append(groups, together)
	}
	var relaxed []datalog.Literal
	for _, l := range e.Guard.Literals {
		join(loose.in(l))
		if len(loose.in(l)) == 0 {
			relaxed = append(relaxed, l)
		} else if l.Op == 0 && len(fixed.in(l)) > 0 {
			l.Args = slices.Clone(l.Args)
			for i, arg := range l.Args {
				if len(loose.inTerms(arg)) > 0 {
					l.Args[i] = datalog.Term{Var: "_"}
				}
			}
			relaxed = append(relaxed, l)
		}
	}
	for _, effect := range e.Effects {
		join(loose.inTerms(effect.Atom.Args...))
	}
	base, err := p.model.Datalog.Compile(relaxed, nil)
	if err != nil || len(fixed.without(base.Vars())) > 0 {
		return nil
	}
	g := &guard{event: e, base: base, effects: make([]*factor, len(e.Effects))}
	for _, group := range groups {
		f := &factor{}
		literals := slices.DeleteFunc(slices.Clone(e.Guard.Literals), func(l datalog.Literal) bool { return len(group.in(l)) == 0 })
		f.inputs = fixed.in(datalog.Literal{Body: literals})
		if f.goal, err = p.model.Datalog.Compile(literals, f.inputs); err != nil {
			return nil
		}
		g.factors = append(g.factors, f)
		for i, effect := range e.Effects {
			if len(group.inTerms(effect.Atom.Args...)) > 0 {
				g.effects[i] = f
			}
		}
	}
	return g
}

// A firing is an event with values for its fixed variables.
type firing struct {
	*guard
	values  []datalog.Const // of the base's variables
	base    condition
	factors []*circuit // each must have a solution
	block
}

// theta returns a solution of the guard in which only the fixed variables are right.
func (f *firing) theta() []datalog.Const {
	theta, value := make([]datalog.Const, len(f.event.Guard.Vars())), core.Binding(f.guard.base.Vars(), f.values)
	for i, v := range f.event.Guard.Vars() {
		theta[i], _ = value(v)
	}
	return theta
}

// firings returns those that the known facts may enable, with the circuit of the base.
func (p *Plan) firings(e *core.Event) (all []*firing, base *circuit, err *result.Refusal) {
	g := p.guardOf(e)
	if base = p.ground(g.base, nil); base.Circuit == nil {
		return nil, nil, ungroundable(e.Pos)
	}
	for i, values := range base.solutions {
		f := &firing{guard: g, values: values, base: condition{base, i}}
		value := core.Binding(g.base.Vars(), values)
		for _, factor := range g.factors {
			inputs := make([]datalog.Const, len(factor.inputs))
			for k, v := range factor.inputs {
				inputs[k], _ = value(v)
			}
			f.factors = append(f.factors, p.ground(factor.goal, inputs))
		}
		if slices.ContainsFunc(f.factors, func(c *circuit) bool { return c.Circuit == nil }) {
			return nil, nil, ungroundable(e.Pos)
		}
		for k := range e.Effects {
			p.bind(f, k)
		}
		all = append(all, f)
	}
	return all, base, nil
}

// bind adds the writes of one of the event's effects.
func (p *Plan) bind(f *firing, k int) {
	written, variables := f.event.Effects[k:k+1], f.guard.base.Vars()
	factor, solutions, c := f.effects[k], [][]datalog.Const{nil}, (*circuit)(nil)
	if factor != nil {
		c = f.factors[slices.Index(f.guard.factors, factor)]
		solutions, variables = c.solutions, slices.Concat(variables, factor.goal.Vars())
	}
	p.work.Charge(10 * len(solutions))
	for i, solution := range solutions {
		switch bound, fault := core.BindEffects(written, variables, slices.Concat(f.values, solution)); {
		case fault != nil:
			f.writes = append(f.writes, write{when: condition{c, i}, fault: fault})
		case factor != nil:
			f.writes = append(f.writes, write{Effect: bound[0], when: condition{c, i}})
		default:
			p.expand(&f.block, bound[0])
		}
	}
}
