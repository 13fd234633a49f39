package story

import (
	"fmt"

	"github.com/codacheck/coda/internal/search/result"
)

// Growth says what keeps a search from ending, or nothing.
func Growth(g result.Growth) string {
	place, count := fmt.Sprintf("%s:%d", g.Pos.Filename, g.Pos.Line), result.CountOf(g.Count)
	switch g.Kind {
	case result.DerivedFacts:
		return fmt.Sprintf("the rules for %s keep deriving new facts (%s so far)", g.Name, count)
	case result.StoredFacts:
		return fmt.Sprintf("the predicate %s keeps taking new values, such as %s", g.Name, g.Example)
	case result.Computation:
		return "a computation near " + place + " goes on and on"
	case result.Values:
		return "the program keeps computing new values near " + place
	case result.RunningCases:
		return fmt.Sprintf("recursion inside the case at %s keeps it running (%d deep); a loop belongs around adapt, not in it", place, g.Count)
	case result.Calls:
		return fmt.Sprintf("recursion near %s keeps deepening (%s calls)", place, count)
	case result.Bindings:
		return fmt.Sprintf("the parameter ~%s keeps gaining bindings (%d so far)", g.Name, g.Count)
	case result.Automaton:
		name := "a formula"
		if g.Name != "" {
			name = fmt.Sprintf("the formula of %s at %s", g.Name, place)
		}
		if g.Count > 0 {
			name += " (" + count.String() + " nodes so far)"
		}
		return "the automaton for " + name + "; try to split it, or to state premises with `assume`"
	}
	return ""
}
