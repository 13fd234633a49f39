package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/codacheck/coda/internal/search/result"
)

// A Set is some of the combinations of a grid.
type Set struct {
	Count, Of int
	// Formula holds of them and of no others. It is empty if they are none or all, or if no short one does.
	Formula string
}

// String says which combinations are in a set that is not empty.
func (s Set) String() string {
	share := fmt.Sprintf("%s of %s combinations", result.CountOf(s.Count), result.CountOf(s.Of))
	switch {
	case s.Count == s.Of:
		return "in every combination"
	case s.Formula == "":
		return "in " + share + ", which no short condition describes"
	}
	return "exactly when " + s.Formula + " (" + share + ")"
}

// A formula with more bytes than this is not short.
const longestFormula = 600

// Describe returns the set of the combinations for which in is true.
func (g Grid) Describe(in func(combination int) bool) Set {
	set := Set{Of: g.Size()}
	inside := make([]byte, set.Of)
	for i := range inside {
		if in(i) {
			inside[i] = 1
			set.Count++
		}
	}
	if set.Count == 0 || set.Count == set.Of {
		return set
	}
	s := newSpace(g, inside)
	if s == nil {
		return set
	}
	most := mostConditions
	if cubes := s.cover(1, most); cubes != nil {
		set.Formula, most = g.formula(s, cubes), s.cost(cubes...)-1
	}
	if cubes := s.cover(0, most); cubes != nil {
		set.Formula = "not (" + g.formula(s, cubes) + ")"
	}
	if len(set.Formula) > longestFormula {
		set.Formula = ""
	}
	return set
}

func (g Grid) formula(s *space, cubes []cube) string {
	slices.SortFunc(cubes, func(c, d cube) int { return cmp.Or(s.cost(c)-s.cost(d), slices.Compare(c, d)) })
	var terms []string
	for _, c := range cubes {
		var conditions []string
		for i, axis := range g {
			if c[i] != s.all(i) {
				conditions = append(conditions, axis.condition(func(value int) bool { return c[i]>>s.classes[i][value]&1 == 1 }))
			}
		}
		term := strings.Join(conditions, " and ")
		if len(conditions) > 1 && len(cubes) > 1 {
			term = "(" + term + ")"
		}
		terms = append(terms, term)
	}
	return strings.Join(terms, " or ")
}

// condition says that the axis has one of some of its values, which are neither none nor all.
func (a Axis) condition(allowed func(value int) bool) string {
	var in, out []string
	for i, value := range a.Values {
		if allowed(i) {
			in = append(in, value)
		} else {
			out = append(out, value)
		}
	}
	if len(in) == 1 {
		return a.Name + " = " + in[0]
	}
	if ins, outs := integers(in), integers(out); ins != nil && outs != nil {
		switch least, greatest := ins[0], ins[len(ins)-1]; {
		case least > outs[len(outs)-1]:
			return fmt.Sprintf("%s >= %d", a.Name, least)
		case greatest < outs[0]:
			return fmt.Sprintf("%s <= %d", a.Name, greatest)
		case len(out) > 1:
			in, out = ranges(ins), ranges(outs)
		}
	}
	switch {
	case len(out) == 1 && !strings.Contains(out[0], ".."):
		return a.Name + " != " + out[0]
	case len(out) < len(in):
		return a.Name + " not in {" + strings.Join(out, ", ") + "}"
	}
	return a.Name + " in {" + strings.Join(in, ", ") + "}"
}

// integers returns the values in order, or nil unless they are all integers.
func integers(values []string) (numbers []int64) {
	for _, value := range values {
		n, err := strconv.ParseInt(value, 10, 64)
		if err != nil {
			return nil
		}
		numbers = append(numbers, n)
	}
	slices.Sort(numbers)
	return numbers
}

// ranges writes sorted numbers, with three or more in a row as a range.
func ranges(numbers []int64) (texts []string) {
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[n-1]+1 {
			n++
		}
		if n < 3 {
			texts, numbers = append(texts, fmt.Sprint(numbers[0])), numbers[1:]
			continue
		}
		texts, numbers = append(texts, fmt.Sprintf("%d..%d", numbers[0], numbers[n-1])), numbers[n:]
	}
	return texts
}
