package symbolic_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic"
)

var errSpent = &budget.Exceeded{Limit: "its work"}

// within checks a model until it has done so much work, and returns how much it did.
func within(t *testing.T, m *core.Model, most int64) (r *result.Report, spent int64) {
	t.Helper()
	r = &result.Report{Search: result.Search{Model: m}}
	for _, name := range core.BuiltIn() {
		r.Properties = append(r.Properties, &result.Property{Name: name, Verdict: result.Unknown})
	}
	for _, p := range m.Properties {
		r.Properties = append(r.Properties, &result.Property{Name: p.Name, Declared: p, Verdict: result.Unknown})
	}
	err := symbolic.Check(t.Context(), r, result.Options{}, func(work int64) error {
		if spent += work; spent > most {
			return errSpent
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return r, spent
}

const millisecond = 1e6 // of estimated work

func verdicts(r *result.Report, wanted result.Verdict) string {
	var found []string
	for _, p := range r.Properties {
		if p.Verdict == wanted && len(p.Findings) > 0 {
			found = append(found, fmt.Sprint(p.Name, " ", len(p.Findings[0].Events())))
		} else if p.Verdict == wanted {
			found = append(found, p.Name)
		}
	}
	return strings.Join(found, ", ")
}

func power(base, exponent int64) result.Count {
	return result.BigCount(new(big.Int).Exp(big.NewInt(base), big.NewInt(exponent), nil))
}

// Each of these takes far more than its work if the order of the variables, or of the work, is poor.
func TestLargeModels(t *testing.T) {
	for _, c := range []struct {
		name, text string
		contexts   result.Count
		violated   string
		work       int64
	}{
		{"starts are not enumerated", `context { maybe bit(1..200). }
			event clear(I) when bit(I) { retract(bit(I)) }
			main = adapt { <- bit(7), not bit(150). 1  <- not bit(9). 2 }
			never rare: bit(1), bit(100), not bit(200)`, power(2, 200), "adaptation 0, rare 0", 300},
		{"facts about one thing stay together", `context { id(1..60). }
			event ask(I) when id(I) { tell(asked(I)) }
			event answer(I) when asked(I) { tell(zanswered(I)) }`, power(3, 60), "", 200},
		{"and so do those that only a table links", `context { id(1..40). partner(I, (I * 7) mod 41) <- id(I). }
			event ask(I) when id(I) { tell(asked(I)) }
			event answer(J) when asked(I), partner(I, J) { tell(answered(J)) }`, power(3, 40), "", 200},
		{"counters are not multiplied out", `const n = 200
			context { a(0). b(0). c(0). d(0). }
			event up when a(A), b(B), c(C), d(D), A < n, B < n, C < n, D < n { set(a(A + 1)); set(b(B + 1)); set(c(C + 1)); set(d(D + 1)) }
			never over: d(D), D > n`, result.CountOf(201), "", 400},
		{"small handlers are saturated", `context { stage(1..24). buffer(1..24, 0). }
			event feed when buffer(1, K), K < 3 { set(buffer(1, K + 1)) }
			event move(I) when buffer(I, A), A > 0, buffer(I + 1, B), B < 3 { set(buffer(I, A - 1)) }
			on move(I) => adapt { <- buffer(I + 1, B). set(buffer(I + 1, B + 1)) }`, power(4, 24), "", 500},
		{"a deep violation has the fewest events", `context { seat(1..20). at(1..20, thinking). right(P, P mod 20 + 1) <- seat(P). }
			event left(P) when at(P, thinking), not holder(P, _) { tell(holder(P, P)); set(at(P, hungry)) }
			event right(P) when at(P, hungry), right(P, F), not holder(F, _) { tell(holder(F, P)); set(at(P, eating)) }
			event done(P) when at(P, eating) { retract(holder(_, P)); set(at(P, thinking)) }
			never stuck: deadlock`, result.CountOf(45239074), "stuck 20", 300},
	} {
		r, _ := within(t, load(t, c.text, false), c.work*millisecond)
		if got := verdicts(r, result.Violated); !r.Complete || r.Contexts != c.contexts || got != c.violated {
			t.Errorf("%s: %v contexts, violated: %q, stopped by %v", c.name, r.Contexts, got, r.Stopped)
		}
	}
}

func TestACutOffSearchSaysHowDeepItLookedAndPassesNothing(t *testing.T) {
	r, _ := within(t, load(t, `context { count(0). }
		event up when count(N) { set(count(N + 1)) }
		never five: count(5)
		never negative: count(N), N < 0`, false), 200*millisecond)
	if r.Complete || !errors.Is(r.Stopped, errSpent) || verdicts(r, result.Holds) != "" || verdicts(r, result.Violated) != "five 5" {
		t.Errorf("stopped by %v; %q hold, and %q are violated", r.Stopped, verdicts(r, result.Holds), verdicts(r, result.Violated))
	}
	if r.Depth == nil || *r.Depth < 20 || r.States.Int() <= *r.Depth || r.Transitions.Int() == 0 {
		t.Errorf("depth %v, with %v states and %v transitions", r.Depth, r.States, r.Transitions)
	}
	if r.Growth.Kind != result.StoredFacts || r.Growth.Name != "count/1" {
		t.Errorf("what grows is %+v", r.Growth)
	}
}

func TestACutOffSearchBlamesNoValueThatAGuardBounds(t *testing.T) {
	r, _ := within(t, load(t, "context { count(0). } event up when count(N), N < 1000000000 { set(count(N + 1)) }", false), 200*millisecond)
	if r.Complete || r.Depth == nil || *r.Depth < 20 || r.Growth != (result.Growth{}) {
		t.Errorf("complete %v at depth %v, and what grows is %+v", r.Complete, r.Depth, r.Growth)
	}
}

// However the work ends, no verdict is wrong, and no violation lies within the depth.
func TestASearchCanEndAtAnyMoment(t *testing.T) {
	symbolic.Strain(t, 2)
	const text = `context { count(0). maybe gate. }
		event up when count(N), N < 40 { set(count(N + 1)) }
		on up => if holds(gate, count(30)) then tell(late)
		never late: late
		never over: count(41)
		property ends: eventually {count(40)}`
	_, whole := within(t, load(t, text, false), 1<<60)
	depths := map[int]bool{}
	for i := range int64(16) {
		r, _ := within(t, load(t, text, false), whole/16*i)
		late, over := r.Property("late"), r.Property("over")
		if r.Complete || late.Verdict == result.Holds || over.Verdict == result.Violated || r.Property("ends").Verdict == result.Holds {
			t.Fatalf("after %d sixteenths, %q hold", i, verdicts(r, result.Holds))
		}
		if r.Depth != nil && *r.Depth >= 30 && late.Verdict != result.Violated || late.Findings != nil && len(late.Findings[0].Events()) != 30 {
			t.Fatalf("after %d sixteenths the depth is %d, and %q are violated", i, *r.Depth, verdicts(r, result.Violated))
		}
		if r.Depth != nil {
			depths[*r.Depth] = true
		}
	}
	if len(depths) < 2 {
		t.Errorf("the only depths were %v", depths)
	}
}

func TestAProgramThatCountsForEverLetsEventsBeTried(t *testing.T) {
	for body, work := range map[string]int64{"holds(ok); loop (k + 1)": 300, "set(at(k)); loop (k + 1)": 300, "loop (k + 1)": 750} {
		r, _ := within(t, load(t, "context { ok. }\nevent break { retract(ok) }\nalways fine: ok\nmain = loop 0\nfun loop k = "+body, false), work*millisecond)
		if got := verdicts(r, result.Violated); got != "fine 1" || r.Depth != nil || verdicts(r, result.Holds) != "" {
			t.Errorf("%s: violated: %q, at depth %v", body, got, r.Depth)
		}
	}
}

func TestAGoalWithoutAnEncodingIsNamed(t *testing.T) {
	// Were both ever stored, the rule would count for ever.
	symbolic.Strain(t, 1)
	r := check(t, load(t, `context { oneof a, b. n(0) <- a, b. n(X + 1) <- n(X). }
		never some: n(_)`, false), onSets)
	if why := story.Worded(r.Stopped); why == nil || !strings.Contains(why.Error(), "cannot encode the goal") || !strings.HasSuffix(why.Error(), "model.coda:2") || !r.Undecided() {
		t.Errorf("stopped by %v", r.Stopped)
	}
}

// forgetful rules lose an effect when the engine asks, but not when they run.
type forgetful struct{ core.Rules }

func (f forgetful) Moves(c core.Control, ask core.Oracle) ([]core.Move, core.Stuck) {
	moves, stuck := f.Rules.Moves(c, ask)
	for i := range moves {
		moves[i].Effects = nil
	}
	return moves, stuck
}

func TestAPassThatMissesAStateIsAnInternalError(t *testing.T) {
	m := load(t, "event e\non e => tell(bad)\nnever bad: bad", false)
	m.Rules = forgetful{m.Rules}
	r := &result.Report{Search: result.Search{Model: m}, Properties: []*result.Property{{Name: "bad", Declared: m.Properties[0], Verdict: result.Unknown}}}
	if err := symbolic.Check(t.Context(), r, result.Options{}, nil); !errors.Is(err, symbolic.ErrMissed) || r.Properties[0].Verdict != result.Unknown {
		t.Errorf("%v, and bad is %s", err, r.Properties[0].Verdict)
	}
}

func TestTheWorkIsTheSameInEveryRun(t *testing.T) {
	const text = `context { id(1..12). at(1..12, 0). }
		event step(I) when at(I, K), K < 5, not at(I + 1, K + 1) { set(at(I, K + 1)) }
		on step(I) => if holds(at(I, 5)) then tell(done(I))
		assume weakly fair step
		never pair: done(3), done(9)
		property all: eventually {not (id(I), not done(I))}`
	_, first := within(t, load(t, text, false), 1<<60)
	for range 3 {
		if _, again := within(t, load(t, text, false), 1<<60); again != first {
			t.Fatalf("the work was %d, and then %d", first, again)
		}
	}
}

func TestACancelledSearchDecidesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := load(t, "context { maybe bit(1..200). }\nnever none: not bit(_)", false)
	r := &result.Report{Search: result.Search{Model: m}}
	if err := symbolic.Check(ctx, r, result.Options{}, nil); err != nil || !errors.Is(r.Stopped, context.Canceled) || r.Complete {
		t.Errorf("%v, stopped by %v", err, r.Stopped)
	}
}

func TestAFailureSaysWhetherItCanBeMended(t *testing.T) {
	for events, want := range map[string][]string{
		"event plug { tell(cable) }\nevent on when cable { tell(power) }": {"plug", "on"},
		"event plug { tell(cable) }\nevent on when false { tell(power) }": nil,
	} {
		f := check(t, load(t, events+"\nmain = adapt { <- power. () }", false), onSets).Property(core.Adaptation).Findings[0]
		if !slices.Equal(f.MendedBy, want) || (f.Mend == result.Permanent) != (want == nil) {
			t.Errorf("%s: mend %v by %v", events, f.Mend, f.MendedBy)
		}
	}
}

func TestTheStepOfNoReturnMayBeAChoiceInAHandler(t *testing.T) {
	f := check(t, load(t, `context { door(left). door(right). }
		event go when not took(_)
		on go => adapt { <- door(D). tell(took(D)) }
		recover to took(left)`, false), onSets).Property(core.Recovery).Findings[0]
	if step := f.Steps[f.NoReturn]; step.Axiom != core.VaApp3 || !f.End().Stable() {
		t.Errorf("the step of no return is %v %v", step.Rule, step.Axiom)
	}
}

func TestOverflowIsWarnedOfOnlyWhereItIsReached(t *testing.T) {
	for guard, want := range map[string]int{"true": 1, "false": 0} {
		r := check(t, load(t, `context { n(1). maybe on. }
			event grow when not on, on { set(n(9223372036854775807)) }
			event jump when `+guard+`, on { set(n(9223372036854775807)) }
			event test when n(N), N + 1 < 0`, false), onSets)
		if got := len(r.Model.Overflows()); got != want {
			t.Errorf("with %s there are %d warnings", guard, got)
		}
	}
}
