package explicit_test

import (
	"strings"
	"testing"
)

// Machine code and routines do only the usual. In each of these, some values of N make something that they must leave.
func TestWhatIsUnusualInSomeStates(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{
		"a function in a fact":           "on e(N) => let f = (if N = 1 then id else N) in tell(p(f))",
		"a top-level function in a fact": "on e(N) => if N = 1 then (let f = id in tell(p(f)))",
		"() in a goal":                   "on e(N) => let u = (if N = 1 then () else N) in if holds(p(u)) then tell(done)",
		"a function that depends on N":   "on e(N) => let f = (if N > 1 then id else fn x => x + 1) in let v = f N in set(p(v))",
		"functions compared":             "on e(N) => if N = 2 && id = id then tell(done)",
		"a number applied":               "on e(N) => if N = 2 then N 1",
		"a variation called":             "on e(N) => if N = 2 then mark 1",
		"a function dispatched":          "on e(N) => if N = 2 then #id ()",
		"a function appended":            "on e(N) => if N = 2 then #(mark ++ id) 1 else #((){ <- p(1). retract(p(1)) } ++ mark) N",
		"closures keep their variables":  "on e(N) => let add = fn x => x + N in let N = 2 in let v = add (add N) in set(p(v))",
		"a local function that recurs":   "on e(N) => let fun f k = if k > 0 then (tell(p(k)); f (k - 1)) in f N",
		"a `for` before a handler":       "event f(N) when n(N) { for n(X) { set(q(X)) }; for X in 7..7 { set(r(X)) } } on f(N) => set(p(N))",
		"a loop that reads what it writes": `context { c(0). low <- c(C), C < 2. } on e(N) => up N
			fun up k = adapt { <- k > 0, low, c(C). set(c(C + 1)); up (k - 1) <- c(C). set(p(C)) }`,
		"a fact that is read while it waits": `context { c(0). } event f when c(C), n(N), C != N { tell(c(N)); retract(c(C)) }
			on f => adapt { <- c(C). set(p(C)) <- true. tell(done) }`,
		"one variable read for other lanes": `context { c(0). k(0..3). at(K) <- k(K), n(K), c(C), C < K. }
			event f(K) when k(K), n(K), c(C), C < K, at(K) { set(c(K)) }`,
		"a negated term":           "event f when n(N) { set(p(-N)) }",
		"a sum with a symbol":      "context { w(1, 1). w(2, none). w(3, 4000000000). } event f when n(N), S = sum(W : w(N, W)) { set(p(S)) }",
		"a product that overflows": "on e(N) => let v = N * 4611686018427387904 in set(p(v))",
		"sums beyond 32 bits":      "event f when n(N), M = N + 2147483645, M + M > 4294967292 { set(p(M - N * 2147483647)) }",
		"a remainder by zero":      "event f when n(N), 7 mod N = 1 { set(p(-7 mod (N - 2))) }",
		"a long range":             "event f limit 1 when n(N), not (X in 0..N / 3 * 300000, X < 0) { set(p(N)) }",
		"many derived rows":        "context { up(N) <- n(N). up(M + 1) <- up(M), n(N), M < N * 100. } event f when up(250), n(N) { set(p(N)) }",
		"a sparse table with a known key": `event f when n(N), not s(_, _) { for X in 0..19, Y in 0..1 { tell(s(Y, X)) } }
			event g when n(N), s(0, N) { retract(s(_, _)); tell(s(N mod 2, N + 9)); tell(s(1, 3)) } event h when n(N), s(N, X), X > 3, not s(0, 0) { set(p(X)) }`,
		"a long computation in main": "fun down k = if k = 0 then 0 else down (k - 1) main = wait(n(3)); adapt { <- n(N). let v = down (N / 3 * 200) + N in set(p(v)) }",
		"a deep program":             "fun deep k = if k = 0 then (wait(n(3)); 0) else 1 + deep (k - 1) main = let v = deep 34 in set(p(v)) on e(N) => adapt { <- X in 0..1. set(p(X)) }",
		"an error after some values": "fun loop () = adapt { <- n(N). let v = 6 / (3 - N) in set(p(v)) }; loop () main = loop ()",
		"a condition that is none":   "context { c(0..2, true). c(3, 1). } fun loop () = adapt { <- n(N), c(N, C). if C then set(p(N)) }; loop () main = loop ()",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := load(t, text+`
				context { n(0). maybe m(1). done <- false. }
				event turn when n(N) { set(n((N + 1) mod 4)) } event e(N) limit 1 when n(N) event clear when m(N) { retract(p(N)); retract(done) }
				fun id x = x val mark = (x){ <- true. set(p(x)) } never bad: p(3), n(0) reachable some: done`)
			// The literal rules take a state for each step of a long computation.
			if fast := agree(t, m, 10_000); fast == nil || !followsTheRules(t, m, fast) && !strings.Contains(text, "k - 1") {
				t.Error("too many states")
			}
		})
	}
}
