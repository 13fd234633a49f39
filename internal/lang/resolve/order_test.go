package resolve

import "testing"

// Whichever is written first, the test that ends a recursion must run before the recursive call.
func TestOrderOfLiteralsDoesNotDecideTermination(t *testing.T) {
	const shared = `context { even(0). positive(N) <- N > 0. spent(N) <- N <= 0.
		step(1, 2). step(A, C) <- step(A, B), step(B, C). above(N) <- step(1, M), N >= M.
		down(0). down(N) <- N != 0, down(N - 1). counts(N) <- down(N). }`
	for _, pair := range [][2]string{
		{"even(N - 2)", "positive(N)"},
		{"even(N - 2)", "not spent(N)"},
		{"even(N - 2)", "above(N)"},
		{"down(N), N mod 2 = 0", "positive(N)"},
		{"counts(N), N mod 2 = 0", "positive(N)"},
	} {
		for _, body := range []string{pair[0] + ", " + pair[1], pair[1] + ", " + pair[0]} {
			m := load(t, files{"m.coda": shared + "context { even(N) <- " + body + ". }"})
			if got := answers(t, m, "X = 4, even(X), not even(3), not even(-2)"); got != "[[4]]" {
				t.Errorf("with even(N) <- %s: got %s, want [[4]]", body, got)
			}
		}
	}
}

func TestModIsASymbolOnEitherSideOfAComparison(t *testing.T) {
	m := load(t, files{"m.coda": `context { key(mod). key(alt). }`})
	for _, goal := range []string{"key(K), K != mod", "key(K), mod != K"} {
		if got := answers(t, m, goal); got != "[[alt]]" {
			t.Errorf("%s: got %s, want [[alt]]", goal, got)
		}
	}
}
