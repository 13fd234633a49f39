package explicit_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
)

// compiles holds a model's machine code against the interpreters, with each effort. Each round is audited,
// which compares the two in most states. It returns nil if the model is too large.
func compiles(t *testing.T, m *core.Model, lower func(*space.Thresholds)) *result.Report {
	t.Helper()
	opts := result.Options{Workers: 1, MaxStates: 3000}
	want, _ := check(space.WithThresholds(t.Context(), interpret), t, m, opts)
	if !want.Complete {
		return nil
	}
	for effort := range 3 {
		got, _ := check(space.WithThresholds(t.Context(), func(t *space.Thresholds) {
			compile(t, effort)
			t.AuditShare = 0
			lower(t)
		}), t, m, opts)
		if diff := cmp.Diff(meaning(want), meaning(got)); diff != "" {
			t.Fatalf("interpreted and with effort %d:\n%s\n%s", effort, diff, m.Sources["model.coda"])
		}
	}
	return want
}

func TestHandlersAndRulesAsMachineCode(t *testing.T) {
	t.Parallel()
	compared := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		m := load(t, modeltest.Handlers(seed))
		r := compiles(t, m, func(t *space.Thresholds) {
			if t.WordBits = []int{64, 7}[seed%2]; seed%3 == 0 {
				listed(t)
			}
		})
		if r == nil {
			continue
		}
		if compared++; seed%8 == 0 {
			followsTheRules(t, m, agree(t, m, 3000))
		}
	}
	if compared < int(*seeds)/2 {
		t.Errorf("only %d models were small enough", compared)
	}
}

// In each of these, the code would go wrong without one of its checks. N keeps changing long after the layout has settled.
func TestTheEdgesOfTheMachineCode(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{
		"a descent within a union": `context { a(3, 2). a(2, 5). b(3, 0). b(2, 6). deep(0). deep(X) <- to(X, Y), deep(Y).
			to(X, Y) <- a(X, Y), n(_). to(X, Y) <- b(X, Y), n(_). } event f when n(N), deep(N) { set(p(N)) }`,
		"a wide dividend":          "event f when n(N) { set(p((N * 1000000000000007) mod 13)) }",
		"a product that overflows": "event f when n(N), (N + 2) * 2305843009213693952 != 1 { set(p(N)) }",
		"all rows, by way of a demand": `context { w(X) <- n(X), q(X). q(X) <- X < 2. q(X) <- X > 2, w(X - 1). }
			event f when w(X) { set(p(X)) }`,
		"a demand with too many rows": `context { up(K, 0) <- K >= 0. up(K, V + 1) <- up(K, V), V < K * 180, n(_). }
			event f when count(up(0, _)) = 1, n(N), count(up(N, _)) != 541 { set(p(N)) }
			event g when count(up(0, _)) = 1, n(N), count(up(N, _)) != 541 { retract(p(N)) }`,
		"many rows twice": `context { k(0..20). r(X) <- n(N), k(A), k(B), X = (A * A * 31 + B * B * B + N) mod 307. }
			event f when C = count(r(_)) { set(p(C mod 2)) } event g when n(N) { set(p(N mod 2)) }`,
		"a for of many solutions":        "event f when n(N) { retract(p(_)); for X in 0..40, X mod 4 = N { tell(p(X)) } }",
		"a for that sets one slot twice": "context { p(0). r(0, 0). } event f when n(N) { for X in 0..3, X >= N, Y in 0..1 { set(r(Y, X)) } }",
		"a for that sets its slots": `context { p(0). r(0..2, 0). }
			event f when n(N) { for r(K, V), r(J, W), J = (K + 1) mod 3, K != N { set(r(J, (V + N) mod 2)) } }`,
		"a handler of too many steps": `fun spin k = if k > 0 then (tell(p(0)); spin (k - 1))
			event f(N) when n(N), t(T), T mod 6 = 0 on f(N) => spin (N / 3 * 4200)`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := load(t, text+`
				context { n(0). t(15). } never bad: p(3)
				event turn when n(N) { set(n((N + 1) mod 4)) } event tick when n(3), t(T), T > 0 { set(t(T - 1)); set(n(0)) }`)
			if compiles(t, m, func(*space.Thresholds) {}) == nil {
				t.Error("too many states")
			}
		})
	}
}

func TestAHandlerStoresStatesOnlyAfterManyWays(t *testing.T) {
	t.Parallel()
	for last, stored := range map[int]int{8: 0, 9: 4 * 9} {
		m := load(t, fmt.Sprintf(`context { p(0, 0). } event e when p(0, 0)
			on e => adapt { <- X in 1..4. adapt { <- Y in 1..%d. retract(p(0, 0)); tell(p(X, Y)) } }`, last))
		if r := agree(t, m, 1000); r.States.Int() != 1+4*last+stored {
			t.Errorf("4 × %d ways: %d states, want %d in the handler", last, r.States.Int(), stored)
		}
	}
}

// The four dispatches are in one transition.
func TestTheForkWithNoWayBackIsBlamed(t *testing.T) {
	t.Parallel()
	for needed, line := range map[string]int{"first(1)": 3, "second(2)": 4, "first(3)": 1} {
		m := load(t, `context { idle. } event e when idle { retract(idle) } recover to idle
			on e => adapt { <- true. tell(begun) };
			adapt { <- X in 1..2. tell(first(X)) };
			adapt { <- Y in 1..2. tell(second(Y)) };
			adapt { <- true. retract(begun) }
			event back when `+needed+` { tell(idle); retract(first(_)); retract(second(_)) }
			main = adapt { <- true. wait(begun) }`)
		r, _ := check(t.Context(), t, m, result.Options{}, core.Recovery)
		if f := r.Property(core.Recovery).Findings[0]; f.Steps[f.NoReturn].Pos.Line != line {
			t.Errorf("where %s is needed, the blame is on %v, want line %d", needed, f.Steps[f.NoReturn].Pos, line)
		}
	}
}

// Each body gives the next k, and goes round with N changing long after its steps are compiled.
func TestTheEdgesOfCompiledSteps(t *testing.T) {
	t.Parallel()
	for name, body := range map[string]string{
		"a fork":                        "adapt { <- n(N), X in 0..N. set(p(X)); X }",
		"a fork after a joined wait":    "wait(t(_)); adapt { <- n(N), X in 0..N. set(p((X + k) mod 4)); X }",
		"a joined step that then waits": "if holds(q(k)) then wait(n(1)) else wait(n(2)); set(p(k)); ((k + 1) mod 4)",
		"two waits that could join":     "wait(q(1)); wait(q(_)); adapt { <- n(N). set(p(k)); N }",
		"a late failure":                "adapt { <- n(N), t(T), T + N > 0. set(p(k)); N }",
		"a late error":                  "adapt { <- n(N), t(T). set(p((k + 12 / (T + N)) mod 4)); N }",
		"a condition that is a number":  "adapt { <- n(N), t(T). if (if T = 0 then N else N = k) then set(p(k)); N }",
		"a vast value":                  "adapt { <- n(N). set(p((k + k) mod 2)); (if N = 2 then 9000000000000000000 else N) }",
		"symbols as values":             "adapt { <- n(N). set(p(k)); (if N = 2 then \"two\" else N) }",
		"a for with a value":            "adapt { <- n(N). atomic { retract(p(_)); for X in k..N { tell(p(X)) } }; N }",
		"a restart with an undo":        "adapt { <- n(N). tell(p(N)); wait(t(_)); retract(p(N)) undo retract(p(N)) }; k",
		"many copies of a value": `adapt { <- n(N). let a = N + 1 in let b = a mod 2 in
			set(p(a)); set(p(b * a * b * a * b * a * b * a * b * a * b * a * N mod 2)); 0 }`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := load(t, "fun loop k = loop ("+body+`)
				main = loop 0 context { n(0). t(1). p(0). q(1). } never bad: p(3)
				event turn when n(N) { set(n((N + 1) mod 4)) } event tick when n(3), t(T), T > 0 { set(t(T - 1)); set(n(0)) }`)
			if compiles(t, m, func(t *space.Thresholds) { t.NarrowNodes = 0 }) == nil {
				t.Error("too many states")
			}
			compiles(t, m, func(t *space.Thresholds) { t.NarrowNodes, t.BoxPoints = 0, 0 })
		})
	}
}
