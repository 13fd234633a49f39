package explicit_test

import (
	"fmt"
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
		"sums near the limit of the code": "event f when n(N), M = N + 2305843009213693950, M + M + M + M > 0 { set(p(M + M - 4611686018427387900)) }",
		"an integer that is boxed":        "context { w(1, -8808013794132361215). w(2, up). w(3, 5). } event f when n(N), w(N, W), W < 9 { set(p(N)) }",
		"a wide quotient":                 "event f when n(N), M = N * 357913941 { set(p(M / 357913942 + (M + 1) mod 7 + (N - 2) mod 2)) }",
		"a recursion on a cycle": `context { to(0, 1). to(1, 2). to(2, 3). ends(3). ends(X) <- to(X, Y), ends(Y). }
			event f when n(N), N > 1, ends(0) { set(to(2, N - 2)) } event g when n(N), not ends(N) { set(p(N)) }`,
		"a recursion with two rows": `context { sum(0, 0). sum(I + 1, S + V) <- sum(I, S), I < 2, p(V). }
			event f when n(N), N < 2 { tell(p(N)) } event g when n(N), sum(2, N), not done { tell(done) }`,
		"a recursion with two results": `context { ends(0, 0, 1). ends(I, B, A + B) <- n(N), I <= N, I > 0, ends(I - 1, A, B). }
			event f when ends(3, A, B) { set(p(A * B)) }`,
		"a recursion within a union": `context { k(0..1). low(X) <- n(X). low(X) <- k(X). has(0). has(X) <- X > 0, low(Y), Y = X - 1, has(Y), Y != 5.
			deep(0). deep(X) <- X > 0, pair(X, Y), deep(Y), m(Y). pair(X, Y) <- n(X), k(Y). pair(X, Y) <- k(X), Y = X - 1. pair(X, 2) <- n(X), X > 2. pair(2, 1) <- n(_). }
			event f when n(N), deep(N) { set(p(N)) } event g when n(N), has(N), not m(0) { tell(m(0)) }`,
		"a parameter of the application": "main = dlet ~x = 1 when true in wait(done) on e(N) => dlet ~x = 3 when n(2) in let v = ~x in set(p(v))",
		"a fork after a fork":            "on e(N) => adapt { <- X in 0..N. adapt { <- Y in X..N + 1. set(p(Y)) } }",
		"a fork with too many ways":      "on e(N) => adapt { <- X in 0..N * 3. adapt { <- Y in 0..N. set(p((X + Y) mod 4)) } }",
		"a long computation in main":     "fun down k = if k = 0 then 0 else down (k - 1) main = wait(n(3)); adapt { <- n(N). let v = down (N / 3 * 200) + N in set(p(v)) }",
		"a deep program":                 "fun deep k = if k = 0 then (wait(n(3)); 0) else 1 + deep (k - 1) main = let v = deep 34 in set(p(v)) on e(N) => adapt { <- X in 0..1. set(p(X)) }",
		"an error after some values":     "fun loop () = adapt { <- n(N). let v = 6 / (3 - N) in set(p(v)) }; loop () main = loop ()",
		"a condition that is none":       "context { c(0..2, true). c(3, 1). } fun loop () = adapt { <- n(N), c(N, C). if C then set(p(N)) }; loop () main = loop ()",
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

// A `for` that only retracts what it finds by their keys becomes masks. The others here are nearly such.
func TestLoopsThatRetractWhatTheyFind(t *testing.T) {
	t.Parallel()
	for _, effects := range []string{
		"for p(I, V), I > N { retract(p(I, V)) }",
		"for p(I, _), I != N, 1 < N + I { retract(p(I, _)) }",
		"for p(N, V) { retract(p(N, V)) }; tell(p(N, 2))",
		"for p(I, V), I < N { retract(p(I, V)); retract(p(I + 1, V)) }",
		"for p(I, V), V > N { retract(p(I, V)) }",
		"for p(I, 1), I > N { retract(p(I, _)) }",
		"for p(I, I) { retract(p(I, _)) }",
		"for p(I, V), I > N { retract(p(I, 1)) }",
		"for p(I, V), I > N { retract(p(V, _)) }",
		"for p(I, V), I > N { retract(p(_, V)) }",
		"for p(I, V), I > N { retract(p(0, V)) }",
		"for p(I, V), I > N { tell(p(I, V)) }",
		"for p(I, V), q(I, _) { retract(p(I, V)) }",
		"for p(I, V), not q(I, _) { retract(p(I, V)) }",
		"for q(I, V), I >= N { retract(p(I, V)) }",
		"for r(I, V), I >= N { retract(r(I, V)) }",
		"set(p(N, 1)); for p(I, V), I >= N { retract(p(I, V)) }",
		"for p(I, V), 2 / (I - N) > 0 { retract(p(I, V)) }",
	} {
		for _, where := range []string{"event cut when n(N), ready { %s; retract(ready) }", "main = wait(ready); adapt { <- n(N). atomic { %s; retract(ready) } }"} {
			// The copy keeps apart the states that a wrong result would merge.
			m := load(t, fmt.Sprintf(where, effects)+`
				context { oneof n(0..2). oneof p(0, 1..2). maybe p(1, 1). oneof p(2, 1..2). oneof q(1, 1), q(2, 2). r(0..1, 1). r(I, V) <- q(I, V). fresh. }
				event copy when fresh { for p(I, V) { tell(was(I, V)) }; for q(1, _) { set(r(2, 2)) }; retract(fresh); tell(ready) }
				never bad: p(2, 2), not p(0, _), n(0) reachable some: not r(1, 1)`)
			if fast := agree(t, m, 10_000); fast == nil || !followsTheRules(t, m, fast) {
				t.Errorf("too many states with %s", effects)
			}
		}
	}
}
