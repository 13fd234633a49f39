package split

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func load(t *testing.T, text string) *core.Model {
	t.Helper()
	return core.Open(*modeltest.Load(t, text, semantics.Options{}))
}

func starts(m *core.Model) (all []string) {
	for s := range m.Rules.Initial() {
		var facts []string
		for _, f := range s.Context.Diff(datalog.Context{}) {
			facts = append(facts, f.String())
		}
		slices.Sort(facts)
		all = append(all, fmt.Sprint(facts))
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func TestPartsHaveEveryStartOnce(t *testing.T) {
	for text, most := range map[string]int{
		"context { a. }": 1,
		"context { maybe a. oneof p(1..3). maybe b. }":                           12,
		"context { oneof p(1..5). oneof q(1..2). }":                              10,
		"context { maybe a. maybe b. } event e { tell(a) }":                      2,
		"context { maybe a. } event e {} on e => retract(a)":                     1,
		"context { maybe a. } val f = fact a main = tell(f)":                     1,
		"context { oneof p(1..4). } event e { retract(p(1)); tell(p(2)) }":       3,
		"context { oneof p(1..4). } event e { retract(p(_)) }":                   1,
		"context { oneof p(1..4). } fun put x = tell(p(x)) main = put 1":         1,
		"context { maybe p(1, 1..2). maybe p(2, 1). } main = retract(p(1, 1+1))": 2,
		"context { a. maybe a. oneof b, c. oneof c, d. }":                        4,
	} {
		whole := load(t, text)
		if got := Parts(whole, 100); got != most {
			t.Errorf("%s has %d parts, want %d", text, got, most)
			continue
		}
		for parts := 1; parts <= most; parts++ {
			var all []string
			for part := range parts {
				m := load(t, text)
				if Narrow(m, part, parts); len(starts(m)) == 0 {
					t.Errorf("%s: part %d of %d is empty", text, part, parts)
				}
				all = append(all, starts(m)...)
			}
			slices.Sort(all)
			if diff := cmp.Diff(starts(whole), all); diff != "" {
				t.Errorf("%s, whole and in %d parts:\n%s", text, parts, diff)
			}
		}
	}
}
