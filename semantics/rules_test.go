package semantics_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func name(s semantics.Step) string {
	if s.Axiom() != "" {
		return s.Axiom()
	}
	return strings.TrimSpace(s.Rule() + " " + s.Event())
}

func next(t *testing.T, s semantics.State) []semantics.Step {
	t.Helper()
	steps, err := s.Next(t.Context(), 2)
	if err != nil {
		t.Fatal(err)
	}
	return steps
}

// take follows the first step of each name in the comma-separated list.
func take(t *testing.T, s semantics.State, names string) semantics.State {
	t.Helper()
	for want := range strings.SplitSeq(names, ", ") {
		steps := next(t, s)
		if i := slices.IndexFunc(steps, func(step semantics.Step) bool { return name(step) == want }); i >= 0 {
			s = steps[i].To()
		} else if want != "" {
			t.Fatalf("no %s from %s", want, s)
		}
	}
	return s
}

type ruleTest struct {
	name    string
	model   string
	printed bool
	before  string   // the steps to the state in question
	want    []string // every step from it, but for Enew unless one is listed
}

func (c ruleTest) run(t *testing.T) {
	m := modeltest.Load(t, c.model, semantics.Options{Printed: c.printed})
	s := take(t, slices.Collect(m.Initial())[0], c.before)
	var got []string
	for _, step := range next(t, s) {
		if step.Rule() != "Enew" || strings.HasPrefix(c.name, "Enew") {
			got = append(got, fmt.Sprint(name(step), " ", step.To()))
		}
	}
	if diff := cmp.Diff(c.want, got); diff != "" {
		t.Errorf("from %s:\n%s", s, diff)
	}
}

func runAll(t *testing.T, tests []ruleTest) {
	for _, c := range tests {
		t.Run(c.name, c.run)
	}
}

// step is a test of the first step of a program, in a context with p(1).
func step(name, main, axiom, after string) ruleTest {
	return ruleTest{name: name, model: "context { p(1). } main = " + main, want: []string{axiom + " ⟨ε, {}, {p(1)}, " + after + "⟩"}}
}

func TestMLRules(t *testing.T) {
	runAll(t, []ruleTest{
		step("If1", "if 1 < 2 then 3 else 4", "Op", "if true then 3 else 4"),
		step("If2", "if true then 3 else 4", "If2", "3"),
		step("If3", "if false then 3", "If3", "()"),
		step("Let1", "let x = 1 + 1 in x", "Op", "let x = 2 in x"),
		step("Let2", "let x = 2 in x + (let x = 3 in x)", "Let2", "2 + (let x = 3 in x)"),
		step("Let2 into a goal", "let x = 2 in holds(p(x))", "Let2", "holds(p(2))"),
		step("App1", "(if true then (fn x => x) else 0) (1 + 1)", "If2", "(fn x => x) (1 + 1)"),
		step("App2", "(fn x => x) (1 + 1)", "Op", "(fn x => x) 2"),
		step("App3", "(fn x y => x + y) 1", "App3", "fn y => 1 + y"),
		step("App3 of a named function", "f 1 fun f x = f (x + 1)", "App3", "f (1 + 1)"),
		step("operands go left to right", "(1 + 2) * (3 + 4)", "Op", "3 * (3 + 4)"),
		step("() equals itself", "() = ()", "Op", "true"),
		step("() equals no constant", "0 = ()", "Op", "false"),
		step("assert", "assert(true)", "Assert", "()"),
		step("holds", "holds(p(X), X > 1)", "Holds", "false"),
		step("wait", "wait(p(_))", "Wait", "()"),
		{name: "wait blocks", model: "context { p(1). } main = wait(p(2))"},
	})
}

func TestRunTimeErrors(t *testing.T) {
	for _, main := range []string{
		"assert(false)", "assert(1)", "1 / 0", "9223372036854775807 + 1", `"a" < "b"`, "not 1", "if 1 then 2", "1 (2 + 3)",
		"(fn x => x) = 1", "#(1, 2)", "1 ++ 2", "tell(1)", "tell(p(1 / 0))", "~x", "#((x){ <- p(x). 1 }, fn y => y)",
	} {
		s := slices.Collect(modeltest.Load(t, "context { p(1). } event e main = "+main, semantics.Options{}).Initial())[0]
		if s = take(t, s, "Error"); s.Stable() || len(next(t, s)) > 0 {
			t.Errorf("%s: the run goes on from %s", main, s)
		}
	}
}

func TestContextRules(t *testing.T) {
	const dlets = "main = dlet ~x = 1 when true in dlet ~x = 2 when false in ~x"
	const both = "⟨ε, {~x = 2 when false; ~x = 1 when true}, {}, "
	runAll(t, []ruleTest{
		step("Tell1", "tell(if true then fact q else fact r)", "If2", "tell(q)"),
		{name: "Tell2", model: "main = tell(p(1 + 1))", want: []string{"Tell2 ⟨ε, {}, {p(2)}, ()⟩"}},
		step("Retract1", "retract(if true then fact q else fact r)", "If2", "retract(q)"),
		{name: "Retract2", model: "context { p(1..2). } main = retract(p(1))", want: []string{"Retract2 ⟨ε, {}, {p(2)}, ()⟩"}},
		{name: "Dlet1", model: dlets, before: "Dlet1", want: []string{"Dlet1 " + both + "⌈⌈~x⌉⌉⟩"}},
		{name: "Dlet2 and Dynvar", model: dlets, before: "Dlet1, Dlet1", want: []string{"Dynvar " + both + "⌈⌈⟦1 | true⟧⌉⌉⟩"}},
		{name: "Dlet3", model: dlets, before: "Dlet1, Dlet1, Dynvar, Brk2", want: []string{"Dlet3 ⟨ε, {~x = 1 when true}, {}, ⌈1⌉⟩"}},
	})
}

func TestAdaptationRules(t *testing.T) {
	const v = "(x){ <- p(x). x }"
	runAll(t, []ruleTest{
		step("Append1", "((); "+v+") ++ ((); "+v+")", "Let2", v+" ++ ((); "+v+")"),
		step("Append2", v+" ++ ((); "+v+")", "Let2", v+" ++ "+v),
		step("Append3", v+" ++ (x){ <- true. 0 }", "Append3", "(x){ <- p(x). x <- true. 0 }"),
		step("VaApp1", "#((); "+v+", 1 + 1)", "Let2", "#("+v+", 1 + 1)"),
		step("VaApp2", "#("+v+", 1 + 1)", "Op", "#("+v+", 2)"),
		step("VaApp3", "#((x){ <- p(x + 1). 0 <- p(x). x + 1 <- true. 0 }, 1)", "VaApp3", "⟦1 + 1 | p(1)⟧"),
		{name: "VaApp3 has a successor for each solution", model: "context { p(1..2). } main = adapt { <- p(X). X }",
			want: []string{"VaApp3 ⟨ε, {}, {p(1), p(2)}, ⟦1 | p(1)⟧⟩", "VaApp3 ⟨ε, {}, {p(1), p(2)}, ⟦2 | p(2)⟧⟩"}},
		{name: "adaptation failure", model: "context { p(1). } main = #(" + v + ", 2)"},
	})
}

func TestRecoveryRules(t *testing.T) {
	const world = "context { a. b. } event lose { retract(a) } event idle main = "
	const lose, idle = ", Enew lose, Eman lose, Ehdr2", ", Enew idle, Eman idle, Ehdr2"
	const sum, value = "adapt { <- a. 1 + 1 }", "adapt { <- a. 2 }"
	const nested = "adapt { <- a. adapt { <- b. 2 undo tell(inner) } undo tell(outer) }"
	const leak = "adapt { <- a. dlet ~x = 1 when true in 1 + 1 }"
	const anyPoint = "context { p(1..2). } event lose { retract(p(1)) } main = adapt { <- p(X). X + 1 }"
	runAll(t, []ruleTest{
		{name: "Brk1", model: world + sum, before: "VaApp3", want: []string{"Op ⟨ε, {}, {a, b}, ⟦2 | a⟧⟩"}},
		{name: "Brk1 ignores the application's own retract", model: world + "adapt { <- a. retract(a); 2 }",
			before: "VaApp3, Retract2", want: []string{"Let2 ⟨ε, {}, {b}, ⟦2 | a⟧⟩"}},
		{name: "Brk2", model: world + value, before: "VaApp3" + lose, want: []string{"Brk2 ⟨ε, {}, {b}, 2⟩"}},
		{name: "Brk2 or Brk4 as printed", model: world + value, printed: true, before: "VaApp3" + lose,
			want: []string{"Brk2 ⟨ε, {}, {b}!, 2⟩", "Brk4 ⟨ε, {}, {b}, " + value + "⟩"}},
		{name: "Brk3", model: world + sum, before: "VaApp3" + idle, want: []string{"Op ⟨ε, {}, {a, b}, ⟦2 | a⟧⟩"}},
		{name: "Brk3 as printed", model: world + sum, printed: true, before: "VaApp3" + idle, want: []string{"Op ⟨ε, {}, {a, b}, ⟦2 | a⟧⟩"}},
		{name: "Brk4", model: world + sum, before: "VaApp3" + lose, want: []string{"Brk4 ⟨ε, {}, {b}, " + sum + "⟩"}},
		{name: "Brk4 runs undos innermost first", model: world + nested, before: "VaApp3, VaApp3" + lose,
			want: []string{"Brk4 ⟨ε, {}, {b}, [tell(inner); tell(outer)] " + nested + "⟩"}},
		{name: "Brk4 restores ρ", model: world + leak, before: "VaApp3, Dlet1" + lose, want: []string{"Brk4 ⟨ε, {}, {b}, " + leak + "⟩"}},
		{name: "Brk4 leaves ρ as printed", model: world + leak, printed: true, before: "VaApp3, Dlet1" + lose,
			want: []string{"Brk4 ⟨ε, {~x = 1 when true}, {b}, " + leak + "⟩"}},
		{name: "Brk4 rechecks Gθ", model: anyPoint, before: "VaApp3" + lose, want: []string{"Brk4 ⟨ε, {}, {p(2)}, adapt { <- p(X). X + 1 }⟩"}},
		{name: "Brk3 rechecks G as printed", model: anyPoint, printed: true, before: "VaApp3" + lose, want: []string{"Op ⟨ε, {}, {p(2)}, ⟦2 | p(X)⟧⟩"}},
	})
}

func TestMasterRules(t *testing.T) {
	const drop = "context { p(1). } event drop(X) when p(X) { retract(p(X)) } on drop(X) => tell(q(X)) main = 1 + 1"
	const ranks = "event low priority 0 event mid limit 1 event high priority 2 main = 1 + 1"
	runAll(t, []ruleTest{
		{name: "Enew", model: drop, want: []string{"Op ⟨ε, {}, {p(1)}, 2⟩", "Enew drop(1) ⟨drop(1), {}, {p(1)}, 1 + 1⟩"}},
		{name: "Enew needs room", model: drop, before: "Enew drop(1), Enew drop(1)", want: []string{"Eman drop(1) ⟨drop(1), {}, {}, [tell(q(1))] 1 + 1⟩"}},
		{name: "Enew minds the limit", model: "event once limit 1", before: "Enew once, Eman once, Ehdr2"},
		{name: "Eman, and no Eexpr", model: drop, before: "Enew drop(1)", want: []string{"Eman drop(1) ⟨ε, {}, {}, [tell(q(1))] 1 + 1⟩"}},
		{name: "Eman sets the flag as printed", model: drop, printed: true, before: "Enew drop(1)", want: []string{"Eman drop(1) ⟨ε, {}, {}!, [tell(q(1))] 1 + 1⟩"}},
		{name: "Eman has a successor for each solution", model: "context { p(1..2). } event e when p(X) { retract(p(X)) }", before: "Enew e",
			want: []string{"Eman e ⟨ε, {}, {p(2)}, [()] ()⟩", "Eman e ⟨ε, {}, {p(1)}, [()] ()⟩"}},
		{name: "Eman takes the highest queue", model: ranks, before: "Enew low, Enew mid, Enew high", want: []string{"Eman high ⟨mid · low, {}, {}, [()] 1 + 1⟩"}},
		{name: "priority 0 waits", model: ranks, before: "Enew low", want: []string{"Op ⟨low, {}, {}, 2⟩"}},
		{name: "priority 0 goes at last", model: ranks, before: "Enew low, Op", want: []string{"Eman low ⟨ε, {}, {}, [()] 2⟩"}},
		{name: "Ehdr1", model: drop, before: "Enew drop(1), Eman drop(1)", want: []string{"Tell2 ⟨ε, {}, {q(1)}, [()] 1 + 1⟩"}},
		{name: "Ehdr2", model: drop, before: "Enew drop(1), Eman drop(1), Tell2", want: []string{"Ehdr2 ⟨ε, {}, {q(1)}!, 1 + 1⟩"}},
		{name: "Ehdr2 wants ()", model: "event e on e => 1", before: "Enew e, Eman e", want: []string{"Error ⟨ε, {}, {}, [1] ()⟩"}},
		{name: "Eexpr clears the flag", model: drop, before: "Enew drop(1), Eman drop(1), Tell2, Ehdr2", want: []string{"Op ⟨ε, {}, {q(1)}, 2⟩"}},
		{name: "Edrop", model: drop, before: "Enew drop(1), Enew drop(1), Eman drop(1), Tell2, Ehdr2", want: []string{"Edrop drop(1) ⟨ε, {}, {q(1)}!, 1 + 1⟩"}},
	})
}
