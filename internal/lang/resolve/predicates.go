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

// checkUses finds the predicates that can never hold, once all that can are known.
func (r *resolver) checkUses() {
	warned := map[datalog.Predicate]bool{}
	for _, u := range r.uses {
		switch {
		case r.model.Known[u.predicate] || r.errors.Full():
		case u.role == inProperty:
			r.errorAt(u.pos, "%s", r.unknown(u))
		case !warned[u.predicate] && len(r.model.Warnings) <= maxWarnings:
			warned[u.predicate] = true
			r.warnAt(u.pos, "%s", r.unknown(u))
		}
	}
}

func (r *resolver) unknown(u use) string {
	var names, arities []string
	if u.role == inProperty {
		names = append(names, core.Finished)
	}
	for p := range r.model.Known {
		if names = append(names, p.Name); p.Name == u.predicate.Name {
			arities = append(arities, p.String())
		}
	}
	hint := source.DidYouMean(u.predicate.Name, names)
	if slices.Sort(arities); arities != nil {
		hint = "; did you mean " + strings.Join(arities, " or ") + "?"
	}
	return fmt.Sprintf("nothing stores, tells or derives %s, so it never holds%s", u.predicate, hint)
}
