package explain_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/codacheck/coda/internal/findings/explain"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func TestAHelperIsToldOfWhereItIsCalled(t *testing.T) {
	const helpers = `fun put k v = tell(at(k, v))
fun putA v = put "a" v
`
	for rest, want := range map[string][]int{ // the lines that can tell at(a, 1)
		"main = putA 2;\n putA 1;\n put \"b\" 1":                     {4},
		"main = putA 2":                                              nil,
		"main = putA 2;\n putA (3 - 2)":                              {4},
		"main = let f = putA in f 1":                                 {2},
		"main = let f = put \"a\" in f 1":                            {1, 2},
		"fun down n = putA n;\n if n > 1 then down 1\nmain = down 2": {3},
	} {
		m := core.Open(*modeltest.Load(t, helpers+rest, semantics.Options{}))
		goal, err := resolve.Goal(m, "at(a, 1)")
		if err != nil {
			t.Fatal(err)
		}
		var got []int
		var reasons []result.Reason
		for start := range m.Rules.Initial() {
			reasons = explain.Goal(t.Context(), result.Trace{Start: start, Loop: result.NoLoop}, goal, nil)
		}
		for _, r := range reasons[0].Because {
			if strings.Contains(r.Text, "can tell it") {
				got = append(got, r.Pos.Line)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s:\n got %v, want %v, in %v", rest, got, want, reasons)
		}
	}
}
