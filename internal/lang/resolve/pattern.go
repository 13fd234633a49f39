package resolve

import (
	"fmt"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Pattern reads an atom of constants and variables that a user has typed, such as `state(_)`.
// A bare name stands for all the facts of the one predicate that has it.
func Pattern(m *core.Model, text string) (datalog.Atom, error) {
	var named []datalog.Predicate
	for p := range m.Known {
		if p.Name == strings.TrimSpace(text) {
			named = append(named, p)
		}
	}
	if len(named) == 1 {
		return core.Any(named[0]), nil
	}
	g, err := Goal(m, text)
	if err != nil {
		return datalog.Atom{}, err
	}
	if len(g.Literals) != 1 || g.Literals[0].Op != 0 || !m.Known[g.Literals[0].Predicate()] {
		return datalog.Atom{}, fmt.Errorf("%q is not one atom of the context, such as state(_)", text)
	}
	atom, err := g.Literals[0].Bind(core.Binding(nil, nil))
	if err != nil || slices.ContainsFunc(atom.Args, func(t datalog.Term) bool { return t.Op != 0 }) {
		return datalog.Atom{}, fmt.Errorf("the arguments of %q must be constants, variables or _", text)
	}
	return atom, nil
}
