package resolve

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// A use is a place that asks for a predicate or retracts it.
type use struct {
	predicate datalog.Predicate
	pos       token.Position
	role      role
}

// provide notes that a is stored, told, derived or named with `fact`.
func (r *resolver) provide(a *syntax.Atom) {
	if !r.isFinished(a, inModel) {
		r.model.Known[a.Predicate()] = true
	}
}

func (r *resolver) use(a *syntax.Atom, as role) {
	if !r.isFinished(a, as) && !r.model.Known[a.Predicate()] {
		r.uses = append(r.uses, use{a.Predicate(), r.pos(a), as})
	}
}

// isFinished reports whether a is the reserved atom, and refuses it where it has no place.
func (r *resolver) isFinished(a *syntax.Atom, as role) bool {
	if a.Name.Name != core.Finished || len(a.Args) > 0 {
		return false
	}
	if as != inProperty {
		r.errorf(a, "`finished` is reserved: it holds once main has returned, and only properties and `recover to` can ask for it")
	}
	return true
}

var deadlock = datalog.Predicate{Name: core.Deadlock}

// settleDeadlock decides whether `deadlock` is the built-in atom. It is not in a model
// that has its own, nor in one that asks for it only outside its properties.
func (r *resolver) settleDeadlock() {
	if r.model.Known[deadlock] {
		return
	}
	asked := func(as role) bool {
		return slices.ContainsFunc(r.uses, func(u use) bool { return u.predicate == deadlock && u.role == as })
	}
	r.model.AsksDeadlock = asked(inProperty)
	r.model.KnowsDeadlock = r.model.AsksDeadlock || !asked(inModel)
}

// checkUses finds the predicates that can never hold, once all that can are known.
func (r *resolver) checkUses() {
	warned := map[datalog.Predicate]bool{}
	for _, u := range r.uses {
		switch {
		case r.model.Known[u.predicate] || r.errors.Full():
		case u.predicate == deadlock && r.model.KnowsDeadlock:
			if u.role != inProperty {
				r.errorAt(u.pos, "%s", deadlockHint)
			}
		case u.role == inProperty:
			r.errorAt(u.pos, "%s", r.unknown(u))
		case syntax.IsProlog(u.pos.Filename) && prologBuiltIn(u.predicate) != "":
			r.errorAt(u.pos, "%s is Prolog's own, and is not supported: %s", u.predicate, prologBuiltIn(u.predicate))
		case !warned[u.predicate] && len(r.model.Warnings) <= maxWarnings:
			warned[u.predicate] = true
			r.warnAt(u.pos, "%s", r.unknown(u))
		}
	}
}

const deadlockHint = "only properties and `recover to` can ask for the built-in `deadlock`"

func (r *resolver) unknown(u use) string {
	var names, arities []string
	if u.role == inProperty {
		names = append(names, core.Finished, core.Deadlock)
	}
	for p := range r.model.Known {
		if names = append(names, p.Name); p.Name == u.predicate.Name {
			arities = append(arities, p.String())
		}
	}
	hint := source.DidYouMean(u.predicate.Name, names)
	if slices.Sort(arities); arities != nil {
		hint = "; did you mean " + strings.Join(arities, " or ") + "?"
	} else if u.predicate == deadlock {
		hint = "; " + deadlockHint
	} else if form := syntax.QuantifierHint(u.predicate.Name); form != "" {
		hint = "; " + form
	}
	return fmt.Sprintf("nothing stores, tells or derives %s, so it never holds%s", u.predicate, hint)
}
