package resolve

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

func (r *resolver) event(d *syntax.Event) {
	e := &core.Event{
		Index:    len(r.model.Events),
		Pos:      r.pos(d),
		Name:     d.Name.Name,
		Limit:    r.count(d.Limit, "limit", core.NoLimit),
		Priority: r.count(d.Priority, "priority", 1),
	}
	if first := r.events[e.Name]; first != nil {
		r.twice(d.Name, "the event "+e.Name, first.Pos)
		return
	}
	r.events[e.Name] = e
	r.model.Events = append(r.model.Events, e)

	var vars []string
	if d.Guard != nil {
		e.Guard, _, vars = r.goal(d.Guard, inModel)
	} else {
		e.Guard = r.builtInGoal(e.Pos)
	}
	defer r.scope.leave(0)
	r.scope.bind(vars...)
	for _, param := range d.Params {
		i := slices.Index(vars, param.Name)
		if i < 0 {
			hint := source.DidYouMean(param.Name, vars)
			if hint == "" {
				hint = ": a guard must give it its values, as in `when p(" + param.Name + ")`"
			}
			r.errorf(param, "nothing binds the argument %s of %s%s", param.Name, e.Name, hint)
			r.scope.bind(param.Name)
		}
		e.Params = append(e.Params, i)
	}
	e.Effects, _ = r.effects(d.Effects...)
	if r.file == r.time && e.Name == "tick" {
		r.model.Tick = e
	}
}

// count returns the value of a limit or priority.
func (r *resolver) count(s *syntax.Term, what string, absent int64) int64 {
	if s == nil {
		return absent
	}
	n, _ := r.integer(s)
	if n < 0 {
		r.errorf(s, "a %s cannot be negative, and this is %d", what, n)
	}
	return n
}

// eventNamed returns nil, after an error, if there is no such event.
func (r *resolver) eventNamed(id *syntax.Ident, others ...string) *core.Event {
	e := r.events[id.Name]
	if e == nil {
		names := slices.AppendSeq(others, maps.Keys(r.events))
		r.errorf(id, "no event is named %s%s", id.Name, source.DidYouMean(id.Name, names))
	}
	return e
}

func (r *resolver) distinct(params []*syntax.Ident) {
	seen := map[string]bool{}
	for _, param := range params {
		if seen[param.Name] && param.Name != "_" && param.Name != "()" {
			r.errorf(param, "%s is declared twice in one list of parameters", param.Name)
		}
		seen[param.Name] = true
	}
}
