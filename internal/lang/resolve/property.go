package resolve

import (
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

var (
	propertyKinds = map[string]core.PropertyKind{"never": core.Never, "always": core.Always, "reachable": core.Reachable, "property": core.Temporal}
	connectives   = map[string]core.Connective{
		"": core.LTLAtom, "not": core.LTLNot, "always": core.LTLAlways, "eventually": core.LTLEventually,
		"and": core.LTLAnd, "or": core.LTLOr, "->": core.LTLImplies, "leadsto": core.LTLLeadsTo, "until": core.LTLUntil,
	}
)

// properties resolves what the model says about checking it.
func (r *resolver) properties() {
	m := r.model
	declared := map[string]token.Position{}
	each(r, func(d *syntax.Property) {
		p := &core.Property{Pos: r.pos(d), Name: d.Name.Name, Kind: propertyKinds[d.Keyword]}
		if first, ok := declared[p.Name]; ok {
			r.twice(d.Name, "the property "+p.Name, first)
		} else if slices.Contains(core.BuiltIn(), p.Name) {
			r.errorf(d.Name, "%s is the name of a built-in property: choose another", p.Name)
		}
		declared[p.Name] = p.Pos
		if d.Goal != nil {
			p.Goal, _, _ = r.goal(d.Goal, inProperty)
		}
		if d.Formula != nil {
			r.temporal(p, d)
		}
		m.Properties = append(m.Properties, p)
	})

	var recovery token.Position
	m.RecoverTo = r.builtInGoal(recovery, datalog.Literal{Atom: datalog.Atom{Name: core.Finished}})
	each(r, func(d *syntax.Recover) {
		if recovery.IsValid() {
			r.twice(d, "`recover to`", recovery)
		}
		recovery = r.pos(d)
		m.RecoverTo, _, _ = r.goal(d.Goal, inProperty)
	})

	each(r, r.assume)
	each(r, func(d *syntax.Expect) {
		name := d.Name.Name
		if _, ok := declared[name]; !ok && !slices.Contains(core.BuiltIn(), name) {
			names := append(core.BuiltIn(), slices.Sorted(maps.Keys(declared))...)
			hint := source.DidYouMean(name, names)
			if hint == "" {
				hint = "; the built-in ones are " + strings.Join(core.BuiltIn(), ", ")
			}
			r.errorf(d.Name, "no property is named %s%s", name, hint)
		} else if !slices.Contains(m.Expected, name) {
			m.Expected = append(m.Expected, name)
		}
	})
}

// Each solution of a property's `for` is a search of its own.
const maxSolutions = 10_000

func (r *resolver) temporal(p *core.Property, d *syntax.Property) {
	var found solutions
	var solved bool
	if d.For != nil {
		found, solved = r.solve(d.For, inProperty, r.changes)
	}
	faults := len(r.errors)
	r.scope.bind(found.vars...)
	p.Formula = r.formula(d.Formula)
	r.checkBraces(d)
	r.scope.leave(0)
	switch {
	case !solved || len(r.errors) > faults || r.stopped():
	case len(found.rows) > maxSolutions:
		r.errorf(d.For, "this goal has %d solutions, and the limit is %d", len(found.rows), maxSolutions)
	case len(found.rows) == 0:
		r.warnAt(r.pos(d.For), "this goal has no solution, so %s says nothing", p.Name)
		p.Formula = &core.Formula{Pos: p.Formula.Pos, Goal: r.builtInGoal(p.Formula.Pos)}
	default:
		for _, row := range found.rows {
			texts := make([]string, len(row))
			for i, c := range row {
				texts[i] = found.vars[i] + " = " + c.String()
			}
			p.Each = append(p.Each, core.Solution{Text: strings.Join(texts, ", "), Formula: r.instance(p.Formula, core.Binding(found.vars, row))})
		}
		p.Formula = conjunction(p.Each)
	}
}

// changes says why the facts of p may differ between two states.
func (r *resolver) changes(p datalog.Predicate) (variation, bool) {
	if p == (datalog.Predicate{Name: core.Finished}) || p == deadlock && !r.model.Known[p] {
		return variation{why: "it speaks of a state"}, true
	}
	v, varies := r.varying[p]
	return v, varies
}

// instance returns f with the values of a solution put in.
func (r *resolver) instance(f *core.Formula, value func(string) (datalog.Const, bool)) *core.Formula {
	if f == nil {
		return nil
	}
	one := &core.Formula{Pos: f.Pos, Op: f.Op, Goal: f.Goal, Left: r.instance(f.Left, value), Right: r.instance(f.Right, value)}
	if f.Goal != nil && len(f.Goal.Inputs) > 0 {
		literals := slices.Clone(f.Goal.Literals)
		for i, l := range literals {
			literals[i] = l.With(value)
		}
		one.Goal = r.compile(f.Goal.Pos, literals, nil)
	}
	return one
}

func conjunction(each []core.Solution) *core.Formula {
	if len(each) == 1 {
		return each[0].Formula
	}
	half := len(each) / 2
	return &core.Formula{Pos: each[0].Formula.Pos, Op: core.LTLAnd, Left: conjunction(each[:half]), Right: conjunction(each[half:])}
}

// checkBraces warns of a variable that looks as if it tied two goals of a formula together.
func (r *resolver) checkBraces(d *syntax.Property) {
	first, warned := map[string]*syntax.Goal{}, map[string]bool{"_": true}
	syntax.Walk(d.Formula, func(n syntax.Node) bool {
		g, ok := n.(*syntax.Goal)
		if !ok {
			return true
		}
		variables(g, func(v *syntax.Term) {
			switch _, bound := r.scope.lookup(v.Name); {
			case bound || warned[v.Name]:
			case first[v.Name] == nil:
				first[v.Name] = g
			case first[v.Name] != g:
				warned[v.Name] = true
				r.warnAt(r.pos(v), "this %s is not the %[1]s in the braces before: to mean the same in both, write `property %s for p(%[1]s): …`; or else rename one",
					v.Name, d.Name.Name)
			}
		})
		return false
	})
}

func (r *resolver) formula(s *syntax.Formula) *core.Formula {
	if s == nil {
		return nil
	}
	f := &core.Formula{Pos: r.pos(s), Op: connectives[s.Word], Left: r.formula(s.Left), Right: r.formula(s.Right)}
	if s.Goal != nil {
		f.Goal, _, _ = r.goal(s.Goal, inProperty)
	}
	return f
}

func (r *resolver) assume(d *syntax.Assume) {
	const app = "app"
	if at := r.model.AssumePos; !at.IsValid() || at == r.model.TimeImport {
		r.model.AssumePos = r.model.OnDisk(r.pos(d))
	}
	degree := core.Fair
	if d.Weakly {
		degree = core.WeaklyFair
	}
	switch {
	case d.Subject == nil:
		r.model.Calm = true
	case d.Subject.Name == app:
		r.model.FairApp = max(r.model.FairApp, degree)
		if r.events[app] != nil {
			r.warnAt(r.pos(d.Subject), "`app` here is the application, not the event of that name")
		}
	default:
		if e := r.eventNamed(d.Subject, app); e != nil {
			e.Fairness = max(e.Fairness, degree)
		}
	}
}
