package condition_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/condition"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func starts(t *testing.T, clauses string) (all []datalog.Context) {
	for s := range core.Open(*modeltest.Load(t, "context { "+clauses+" }", semantics.Options{})).Rules.Initial() {
		if len(all) > 300 || !slices.ContainsFunc(all, s.Context.Equal) {
			all = append(all, s.Context)
		}
	}
	return all
}

func describe(t *testing.T, all []datalog.Context, in func(int) bool) condition.Condition {
	t.Helper()
	c := condition.New(all).Describe(t.Context(), in)
	for i, start := range all {
		holds := c.Negated != slices.ContainsFunc(c.Terms, func(term []condition.Literal) bool {
			return !slices.ContainsFunc(term, func(l condition.Literal) bool { return start.Has(l.Fact) == l.Absent })
		})
		if holds != in(i) && (holds || c.Exact) {
			t.Fatalf("%s is wrong about start %d", c, i)
		}
	}
	return c
}

func TestShortForms(t *testing.T) {
	for _, c := range []struct {
		clauses, want string
		in            func(i int) bool // the last choice changes fastest
	}{
		{"maybe a.", "true", func(int) bool { return true }},
		{"maybe a.", "false", func(int) bool { return false }},
		{"maybe a. maybe b. maybe c.", "not b", func(i int) bool { return i&2 == 0 }},
		{"maybe a. maybe b. maybe c.", "c or (a and b)", func(i int) bool { return i&1 != 0 || i&6 == 6 }},
		{"oneof m(x), m(y), m(z).", "not m(y)", func(i int) bool { return i != 1 }},
		{"oneof m(x), m(y).", "m(y)", func(i int) bool { return i == 1 }},
		{"oneof m(x), m(y). maybe z.", "m(y) or z", func(i int) bool { return i != 0 }},
		{"oneof age(0..120).", "not age(0..17)", func(i int) bool { return i >= 18 }},
		{"oneof age(0..120).", "age(10..19)", func(i int) bool { return i/10 == 1 }},
		{"maybe s(1..16).", "(s(1) or s(2)) and (s(3) or s(4)) and (s(5) or s(16))", func(i int) bool {
			return i&0xc000 != 0 && i&0x3000 != 0 && i&0x0801 != 0
		}},
	} {
		if got := describe(t, starts(t, c.clauses), c.in); got.String() != c.want || !got.Exact {
			t.Errorf("%s: got %s (exact: %v), want %s", c.clauses, got, got.Exact, c.want)
		}
	}
}

func TestParityHasNoShortForm(t *testing.T) {
	c := describe(t, starts(t, "maybe s(1..10)."), func(i int) bool { return bits.OnesCount(uint(i))%2 == 0 })
	if c.Exact || len(c.Terms) != 1 {
		t.Errorf("got %s (exact: %v), want one example", c, c.Exact)
	}
}

func TestRandomSetsAreDescribedExactly(t *testing.T) {
	all := starts(t, "maybe a. oneof a, b, c. maybe d(1..2).")
	random := rand.New(rand.NewPCG(1, 0))
	for range 500 {
		set := random.Uint64()
		if c := describe(t, all, func(i int) bool { return set>>i&1 != 0 }); !c.Exact {
			t.Fatalf("%x has no exact condition", set)
		}
	}
}
