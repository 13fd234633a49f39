package explore_test

import (
	"os"
	"testing"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// Each model's own properties say what its forms mean, so all must come out as it expects.
func TestWhatTheFormsMean(t *testing.T) {
	for name, text := range map[string]string{
		"a local variable stays local under an inner for": `context { q(1). q(2). }
event e limit 1 { for not p(X) { for q(X) { tell(r(X)) }; for not s(X) { tell(t) } }; for count(q(Y)) = 2 { for q(Y) { tell(p(Y)) } } }
reachable all: r(1), r(2), t, p(1), p(2)`,
		"every goal reads the context before the block": `context { a(1). b(2). }
event swap limit 1 { for a(X) { set(b(X)) }; for b(X) { set(a(X)) }; tell(done); for done { tell(late) } }
reachable swapped: a(2), b(1)  never early: late`,
		"a set is its retract and then its tell, each for all solutions": `context { k(1..2). v(0). }
event e limit 1 { for k(X) { set(v(X)) } }
reachable both: v(1), v(2), not v(0)`,
		"an effect that fails changes nothing, and only with a solution": `context { n(0). }
event safe limit 1 { for n(N), N > 0 { tell(q(1 / 0)) }; tell(fine) }
main = wait(fine); atomic { tell(half); for n(N) { tell(q(1 / N)) } }
never torn: half  reachable passed: fine  expect errors  expect recovery`,
		"the program's variables reach into blocks and totals": `context { w(a, 1). w(a, 2). w(b, 4). }
fun total k = adapt { <- S = sum(W : w(k, W)). S }
main = let s = total "a" in atomic { for I in 1..s, not (w(_, I)) { set(gap(s, I)) } }; assert(holds(s in 3..3))
reachable found: gap(3, 3), count(gap(_, _)) = 1`,
		"a case restarts when its total changes": `context { v(1). } event more limit 1 { tell(v(2)) }
main = adapt { <- N = count(v(_)). tell(seen(N)); N }
reachable again: seen(1), seen(2)`,
		"a block does not restart its own case": `context { mode(a). }
main = adapt { <- mode(a). set(mode(b)); tell(through) }
property ends: eventually {through}`,
		"patterns mix constants and variables": `const one = 1 context { k(1..2, -1..0). }
event e(A, B) limit 1 when k(A, B)
on e(one, B) => tell(first(B))  on e(2, -1) => tell(second)  on e(A, B) => tell(rest(A, B))
reachable r: first(-1)  reachable s: second  never wrong: rest(A, B), not (A = 2, B = 0)`,
		"a term that is no integer makes a total false": `context { w(1). w(x). }
never some: sum(W : w(W)) >= 0  always none: not (sum(W : w(W)) >= 0)`,
	} {
		for _, opts := range []explore.Options{{}, {Literal: true}} {
			for _, p := range check(t, modeltest.Load(t, text, semantics.Options{}), opts).Properties {
				if p.Failed() || p.Verdict == result.Unknown {
					t.Errorf("%s: %s is %s, with %+v", name, p.Name, p.Verdict, opts)
				}
			}
		}
	}
}

// The figure is that of ReadersWriters in tlaplus/Examples.
func TestTheQueueHasThePublishedNumberOfStates(t *testing.T) {
	text, err := os.ReadFile("testdata/cases/queue.coda")
	if err != nil {
		t.Fatal(err)
	}
	m := modeltest.Load(t, string(text), semantics.Options{Defines: map[string]string{"n": "3"}})
	if r := check(t, m, explore.Options{}); r.States.Int() != 21_527 || r.Failed() {
		t.Errorf("%s states, and failed is %t", r.States, r.Failed())
	}
}
