package explore_test

import (
	"testing"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
)

const drain = `context { p(1..10). } event e limit 1 on e => drain ()
	fun drain () = adapt { <- p(X). retract(p(X)); drain ()  <- true. () }
`

// Each order of the solutions would otherwise be a program of its own: 10! of them.
func TestALoopThroughAdaptHasAStateForEachSubset(t *testing.T) {
	r := checkText(t, drain+"never empty: not p(_)", explore.Options{})
	if violated(r) != "empty" || !r.Complete || r.States.Int() > 10<<10 {
		t.Errorf("%d states; violated: %s", r.States.Int(), violated(r))
	}
}

func TestAHandlerThatRecursesInsideACaseLoops(t *testing.T) {
	r := checkText(t, "event e on e => again () fun again () = adapt { <- true. tell(a); again () }", explore.Options{MaxStates: 1000})
	if !r.Complete || violated(r) != "handlers recovery" {
		t.Fatalf("%+v; violated: %s", r.Search, violated(r))
	}
	if f := r.Property(core.Handlers).Findings[0]; len(f.Steps) > 20 || f.End().Handler.Depth() <= f.At(f.Loop).Handler.Depth() {
		t.Errorf("%d steps, which loop from %d", len(f.Steps), f.Loop)
	}
}
