package bounds

import (
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func TestWhatBoundsAValue(t *testing.T) {
	for _, c := range []struct {
		model    string
		up, down bool
	}{
		{"event e when n(N) { set(n(N + 1)) }", false, true},
		{"event e when n(N) { set(n(N - 1)) }", true, false},
		{"event e when n(N), N > 0 { set(n(N + 1)) }", false, true},
		{"event e when n(N), N < 900 { set(n(N + 1)) } event f when n(N), N >= 3 { set(n(N - 3)) }", true, true},
		{"event e when n(N), 900 >= N + 2 { set(n(N + 2)) } event f when n(N) { set(n(N * 2)) }", false, false},
		{"event e when n(N), N != 900 { set(n(N + 1)) }", true, true},
		{"event e when n(N), M = N + 1 { set(n(M)) }", false, true},
		{"event e when n(N), M = N + 1, M in 0..900 { set(n(M)) }", true, true},
		{"event e when n(N) { set(n((N + 1) mod 900)) }", true, true},
		{"context { slot(0..900). } event e when n(N), slot(N) { set(n(N + 1)) }", true, true},
		{"event e when k(K), K < 900 { set(k(K + 1)); set(n(K + 5)) }", true, true},
		{"event e when k(K) { set(k(K + 1)); set(n(K)) }", false, true},
		{"event e when k(K), K > 0, n(N) { set(k(K - 1)); set(n(N + 1)) } event f { set(k(9)) }", false, true},
		{"event e when k(K), K > 0, n(N) { set(k(K - 1)); set(n(N + 1)) } event f when n(N), N > 0, k(K) { set(n(N - 1)); set(k(K + 1)) }", true, true},
		{"fun f i = set(n(i)); f (i + 1) main = f 0", false, false},
		{"fun f i = if i < 900 then (set(n(i)); f (i + 1)) main = f 0", true, true},
		{"fun f () = let x = adapt { <- k(K). K } in set(n(x)); f () main = f ()", true, true},
		{"fun f () = let x = adapt { <- k(K). K } in set(n(x + 1)); f () main = f ()", true, true},
		{"fun f () = let x = adapt { <- n(N). N } in set(n(x + 1)); f () main = f ()", false, true},
		{"fun f () = let x = adapt { <- n(N). N + 1 } in set(n(x)); f () main = f ()", false, false},
		{"event e(N) when n(N) on e(X) => set(n(X + 1))", false, true},
		{"event e(N) when n(N), N < 900 on e(X) => set(n(X + 1))", true, true},
		{"main = atomic { for n(N) { set(n(N + 1)) } }", false, true},
		{"fun f i = set(n(i)); f ((i + 1) mod 900) main = f 0", true, true},
	} {
		m := core.Open(*modeltest.Load(t, "context { n(0). k(9). } "+c.model, semantics.Options{}))
		n := datalog.Predicate{Name: "n", Arity: 1}
		if up, down := Hold(m, Argument{n, 0, true}), Hold(m, Argument{n, 0, false}); up != c.up || down != c.down {
			t.Errorf("%s: bounded above %v and below %v", c.model, up, down)
		}
	}
}
