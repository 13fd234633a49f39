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

// properties resolves what the model says about checking it.
func (r *resolver) properties() {
	m := r.model
	declared := map[string]token.Position{}
	each(r, func(d *syntax.Property) {
		p := &core.Property{Pos: r.pos(d), Name: d.Name.Name, Kind: d.Kind}
		if first, ok := declared[p.Name]; ok {
			r.twice(d.Name, "the property "+p.Name, first)
		} else if slices.Contains(core.BuiltIn(), p.Name) {
			r.errorf(d.Name, "%s is the name of a built-in property: choose another", p.Name)
		}
		declared[p.Name] = p.Pos
		if d.Goal != nil {
			p.Goal, _, _ = r.goal(d.Goal, inProperty)
		}
		p.Formula = r.formula(d.Formula)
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

func (r *resolver) formula(s *syntax.Formula) *core.Formula {
	if s == nil {
		return nil
	}
	f := &core.Formula{Pos: r.pos(s), Op: s.Op, Left: r.formula(s.Left), Right: r.formula(s.Right)}
	if s.Goal != nil {
		f.Goal, _, _ = r.goal(s.Goal, inProperty)
	}
	return f
}

func (r *resolver) assume(d *syntax.Assume) {
	const app = "app"
	if !r.model.AssumePos.IsValid() {
		r.model.AssumePos = r.pos(d)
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
