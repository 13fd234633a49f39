package sweep

import (
	"errors"
	"fmt"
	"go/token"
	"math/bits"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/internal/search/result"
)

func grid(t *testing.T, axes ...string) (g Grid) {
	t.Helper()
	for _, axis := range axes {
		var err error
		if g, err = g.Add(axis); err != nil {
			t.Fatal(err)
		}
	}
	return g
}

func TestValues(t *testing.T) {
	for text, want := range map[string][]string{
		"n=2..4":         {"2", "3", "4"},
		"n= -1..0 , 7,a": {"-1", "0", "7", "a"},
		`n="a,b",'1..2'`: {`"a,b"`, `'1..2'`},
		"n=9223372036854775806..9223372036854775807": {"9223372036854775806", "9223372036854775807"},
	} {
		if got := grid(t, text)[0].Values; !slices.Equal(got, want) {
			t.Errorf("%s gives %q, want %q", text, got, want)
		}
	}
}

func TestRefusedAxes(t *testing.T) {
	for text, want := range map[string]string{
		"n": "name=values", "=1": "name=values", "n=": "missing", "n=1,,2": "missing", "n=3..2": "empty", "n=a..b": "integers",
		"n=1..3,2": "2 is given twice", "k=1": "swept twice", "n=0..1000": "1,000,000", "n=1..1000,a": "1,000,000",
		"n=-9223372036854775808..9223372036854775807": "1,000,000",
	} {
		if _, err := grid(t, "k=1..1000").Add(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
	if size := grid(t, "k=1..1000", "n=1..1000").Size(); size != MostCombinations {
		t.Errorf("the largest sweep has %d combinations", size)
	}
}

func TestNamesAreWordsForAShell(t *testing.T) {
	g := grid(t, "n=1..2", `mode=a,"it's $x"`)
	if got, want := g.Name("my model.coda", 3), `'my model.coda' -D n=2 -D 'mode="it'\''s $x"'`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestMixedOrderHasEveryCombinationOnceAndSpreadsEachAxis(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var axes []string
		for i := range 1 + random.IntN(4) {
			axes = append(axes, fmt.Sprintf("a%d=1..%d", i, 1+random.IntN(6)))
		}
		g := grid(t, axes...)
		seen, counts := map[int]bool{}, map[Setting]int{}
		for place := range g.Size() {
			seen[g.Mixed(place)] = true
			for i, s := range g.Settings(g.Mixed(place)) {
				counts[s]++
				if fair := place / len(g[i].Values); counts[s] > fair+2 {
					t.Fatalf("%v: %s comes %d times in the first %d places", axes, s, counts[s], place+1)
				}
			}
		}
		for combination := range g.Size() {
			if !seen[combination] {
				t.Fatalf("%v: combination %d never comes", axes, combination)
			}
		}
	}
}

func TestConditions(t *testing.T) {
	g := grid(t, "act=none,hold,rtl,land", "n=1..9", "bug=true,false")
	for want, in := range map[string]func(act string, n int, bug bool) bool{
		"act = none":                           func(act string, _ int, _ bool) bool { return act == "none" },
		"act != none":                          func(act string, _ int, _ bool) bool { return act != "none" },
		"act in {none, rtl}":                   func(act string, _ int, _ bool) bool { return act == "none" || act == "rtl" },
		"n >= 4 and bug = true":                func(_ string, n int, bug bool) bool { return n >= 4 && bug },
		"n <= 2":                               func(_ string, n int, _ bool) bool { return n <= 2 },
		"n in {3..6}":                          func(_ string, n int, _ bool) bool { return 3 <= n && n <= 6 },
		"n not in {2, 7}":                      func(_ string, n int, _ bool) bool { return n != 2 && n != 7 },
		"bug = true or (act = hold and n = 9)": func(act string, n int, bug bool) bool { return bug || act == "hold" && n == 9 },
		"not (bug = false or (act = hold and n = 9))": func(act string, n int, bug bool) bool { return bug && (act != "hold" || n != 9) },
	} {
		got := g.Describe(func(i int) bool {
			values := g.Map(i)
			n, _ := strconv.Atoi(values["n"])
			return in(values["act"], n, values["bug"] == "true")
		})
		if got.Formula != want {
			t.Errorf("got %q, want %q", got.Formula, want)
		}
	}
}

var conditionText = regexp.MustCompile(`^(\w+) (=|!=|>=|<=|in|not in) \{?([^}]*)\}?$`)

// holds reads a formula as a user would, and counts its conditions.
func holds(t *testing.T, formula string, values map[string]string) (some bool, conditions int) {
	t.Helper()
	formula, negated := strings.CutPrefix(formula, "not (")
	for term := range strings.SplitSeq(formula, " or ") {
		all := true
		for condition := range strings.SplitSeq(strings.Trim(term, "()"), " and ") {
			m := conditionText.FindStringSubmatch(condition)
			value, listed := values[m[1]], grid(t, "x="+m[3])[0].Values
			among := slices.Contains(listed, value)
			all = all && map[string]bool{"=": among, "in": among, "!=": !among, "not in": !among, ">=": value >= m[3], "<=": value <= m[3]}[m[2]]
			conditions++
		}
		some = some || all
	}
	return some != negated, conditions
}

// fewest finds by brute force how few conditions make up each set of combinations.
func fewest(g Grid) []int {
	whole := 1<<g.Size() - 1
	cubes := map[int]int{whole: 0} // the conditions of each
	for i, axis := range g {
		narrowed := map[int]int{}
		for allowed := 1; allowed < 1<<len(axis.Values); allowed++ {
			points := 0
			for c := range g.Size() {
				points |= allowed >> slices.Index(axis.Values, g.Settings(c)[i].Value) & 1 << c
			}
			for cube, cost := range cubes {
				narrowed[cube&points] = cost + min(len(axis.Values)-bits.OnesCount(uint(allowed)), 1)
			}
		}
		cubes = narrowed
	}
	costs := slices.Repeat([]int{1000}, whole+1)
	costs[0] = 0
	for set := range costs {
		for cube, cost := range cubes {
			costs[set|cube] = min(costs[set|cube], costs[set]+cost)
		}
	}
	return costs
}

func TestConditionsAreExactAndFewest(t *testing.T) {
	for _, g := range []Grid{grid(t, "a=x,y", "b=1..3", "c=true,false"), grid(t, "a=x,y", "b=1..5")} {
		costs := fewest(g)
		for set := 1; set < len(costs)-1; set += 3 {
			formula := g.Describe(func(i int) bool { return set>>i&1 == 1 }).Formula
			for i := range g.Size() {
				got, conditions := holds(t, formula, g.Map(i))
				if want := min(costs[set], costs[len(costs)-1-set]); got != (set>>i&1 == 1) || conditions != want {
					t.Fatalf("for the set %b, %q gives %v at %v, in %d conditions where %d do", set, formula, got, g.Map(i), conditions, want)
				}
			}
		}
	}
}

func TestNoiseGetsACountAndNoCondition(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	set := grid(t, "a=1..12", "b=1..12", "c=1..12").Describe(func(int) bool { return random.IntN(2) == 0 })
	if !strings.HasSuffix(set.String(), "of 1,728 combinations, which no short condition describes") {
		t.Error(set)
	}
}

func violated(line int, events ...string) *Row {
	return &Row{
		Outline:  &result.Report{Properties: []*result.Property{{Name: "p", Verdict: result.Violated}}},
		Findings: [][]Finding{{{Pos: token.Position{Line: line}, Events: events}}},
	}
}

func TestFailuresAreDistinctByPlaceAndEvents(t *testing.T) {
	table := &Table{Grid: grid(t, "n=1..6,north"), Rows: []*Row{
		violated(1, "up(1)", "up(2)", "drop(east)"),
		violated(1, "drop(east)", "up(7)"),
		violated(2, "drop(east)", "up(7)"),
		violated(1, "up(1)", "up(1)", "up(1)"),
		{Err: errors.New("broken")},
		violated(3, "drop(1)"),
		violated(3, "drop(north)"),
	}}
	var got []string
	for _, g := range table.Failures() {
		got = append(got, fmt.Sprint(g.Set().Formula, " as in ", table.Settings(g.Example)))
	}
	want := []string{"n in {6, north} as in [n=6]", "n in {1, 2} as in [n=2]", "n = 3 as in [n=3]", "n = 4 as in [n=4]"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if status := table.Status(false); status != result.Broken {
		t.Errorf("a table with an error is %s", status)
	}
}
