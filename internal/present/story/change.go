package story

import (
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Changes returns the facts that only the second state stores, and those that only the first does, in order.
func Changes(from, to *core.State) (told, retracted []string) {
	gained, lost := core.Changes(from, to)
	if len(gained) > 0 {
		told = Texts(gained)
	}
	if len(lost) > 0 {
		retracted = Texts(lost)
	}
	return told, retracted
}

// changeText says what one step of the program changes, as in "state: idle → busy; tells ticking".
func changeText(s *core.Step) string {
	told, retracted := core.Changes(s.From, s.To)
	var parts []string
	const mostPairs = 100
	if len(told)*len(retracted) <= mostPairs {
		retracted = slices.DeleteFunc(retracted, func(old *datalog.Fact) bool {
			for i, f := range told {
				if text, ok := assignment(s.From, s.To, old, f); ok {
					parts, told = append(parts, text), slices.Delete(told, i, i+1)
					return true
				}
			}
			return false
		})
	}
	if len(retracted) > 0 {
		parts = append(parts, "retracts "+List(Texts(retracted)))
	}
	if len(told) > 0 {
		parts = append(parts, "tells "+List(Texts(told)))
	}
	return strings.Join(parts, "; ")
}

// assignmentOf words two steps, a retract and a tell in either order, that give one variable a value.
func assignmentOf(first, second *core.Step) (text string, ok bool) {
	told1, retracted1 := core.Changes(first.From, first.To)
	told2, retracted2 := core.Changes(second.From, second.To)
	told, retracted := slices.Concat(told1, told2), slices.Concat(retracted1, retracted2)
	if len(told) != 1 || len(retracted) != 1 || told[0] == retracted[0] && told1 != nil {
		return "", false
	}
	return assignment(first.From, second.To, retracted[0], told[0])
}

// assignment words the change from one fact to another as "busy(a): 1 → 2". They must
// differ in one argument at most, and each be the only value for the other arguments.
func assignment(from, to *core.State, old, fresh *datalog.Fact) (text string, ok bool) {
	was, is := old.Args(), fresh.Args()
	if old.Predicate() != fresh.Predicate() || len(is) == 0 {
		return "", false
	}
	at := 0
	for at < len(is)-1 && was[at] == is[at] {
		at++
	}
	variable := core.AtomOf(fresh)
	variable.Args[at] = datalog.Term{Var: "_"}
	stored := from.Model.Datalog.Stored
	if !old.Matches(variable) || len(stored(from.Context, variable)) != 1 || len(stored(to.Context, variable)) != 1 {
		return "", false
	}
	if at == len(is)-1 {
		variable.Args = variable.Args[:at]
	}
	return variable.String() + ": " + was[at].String() + " → " + is[at].String(), true
}
