// Package sweep holds the results of checking a model for every combination of
// some settings, and says in few conditions which combinations share a result.
package sweep

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"golang.org/x/text/unicode/norm"
)

// MostCombinations bounds a sweep.
const MostCombinations = 1_000_000

// ErrTooMany refuses a larger one.
var ErrTooMany = fmt.Errorf("the sweep has more than %s combinations, which is the limit", humanize.Comma(MostCombinations))

// An Axis is a const with the values that it takes, as -D would give them.
type Axis struct {
	Name   string
	Values []string
	List   string // the values as they were given
}

// A Grid is every combination of the values of its axes. They are numbered
// from 0, with the last axis changing fastest. A Grid without axes has one.
type Grid []Axis

// A Setting is a const with one value.
type Setting struct{ Name, Value string }

func (s Setting) String() string { return s.Name + "=" + s.Value }

// Add returns the grid with one more axis, written as name=a,b or name=2..5.
func (g Grid) Add(text string) (Grid, error) {
	name, list, ok := strings.Cut(text, "=")
	axis := Axis{Name: norm.NFC.String(strings.TrimSpace(name)), List: list}
	if !ok || axis.Name == "" {
		return nil, errors.New("it must be name=values, such as n=2..5 or mode=hold,land")
	}
	if slices.ContainsFunc(g, func(a Axis) bool { return a.Name == axis.Name }) {
		return nil, fmt.Errorf("%s is swept twice: give all its values at once", axis.Name)
	}
	seen, room := map[string]bool{}, MostCombinations/g.Size()
	for _, item := range items(list) {
		values, err := expand(strings.TrimSpace(item), room-len(axis.Values))
		if err != nil {
			return nil, err
		}
		for _, value := range values {
			if seen[value] {
				return nil, fmt.Errorf("the value %s is given twice", value)
			}
			seen[value] = true
		}
		axis.Values = append(axis.Values, values...)
	}
	return append(slices.Clone(g), axis), nil
}

var firstItem = regexp.MustCompile(`^\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')?[^,]*`)

// items splits a list at the commas that are not inside a quoted symbol.
func items(list string) (all []string) {
	for more := true; more; {
		item := firstItem.FindString(list)
		all = append(all, item)
		list, more = strings.CutPrefix(list[len(item):], ",")
	}
	return all
}

// expand returns the values that one item stands for, if there is room for them.
func expand(item string, room int) ([]string, error) {
	if item == "" {
		return nil, errors.New("a value is missing")
	}
	low, high, isRange := strings.Cut(item, "..")
	if !isRange || item[0] == '"' || item[0] == '\'' {
		if room < 1 {
			return nil, ErrTooMany
		}
		return []string{item}, nil
	}
	first, errLow := strconv.ParseInt(strings.TrimSpace(low), 10, 64)
	last, errHigh := strconv.ParseInt(strings.TrimSpace(high), 10, 64)
	switch {
	case errLow != nil || errHigh != nil:
		return nil, fmt.Errorf("the ends of the range %s must be 64-bit integers", item)
	case last < first:
		return nil, fmt.Errorf("the range %s is empty, since it ends below its start", item)
	case uint64(last-first) >= uint64(room):
		return nil, ErrTooMany
	}
	values := make([]string, last-first+1)
	for i := range values {
		values[i] = strconv.FormatInt(first+int64(i), 10)
	}
	return values, nil
}

// Each returns the flags that make the grid, as words for a shell.
func (g Grid) Each() string {
	var flags []string
	for _, axis := range g {
		flags = append(flags, "--each "+Quote(axis.Name+"="+axis.List))
	}
	return strings.Join(flags, " ")
}

// Size returns the number of combinations.
func (g Grid) Size() int {
	size := 1
	for _, axis := range g {
		size *= len(axis.Values)
	}
	return size
}

// Settings returns a combination, in the order of the axes.
func (g Grid) Settings(combination int) []Setting {
	settings := make([]Setting, len(g))
	for i, axis := range slices.Backward(g) {
		settings[i] = Setting{axis.Name, axis.Values[combination%len(axis.Values)]}
		combination /= len(axis.Values)
	}
	return settings
}

// Map returns a combination as the value of each const.
func (g Grid) Map(combination int) map[string]string {
	values := map[string]string{}
	for _, s := range g.Settings(combination) {
		values[s.Name] = s.Value
	}
	return values
}

// Mixed returns the combination at a place in an order in which every axis changes
// at every step. So any stretch of that order has each value of each axis about
// equally often, whichever of them the cost of a check depends on.
//
// Two axes of m and n values are walked along the diagonal. That returns to its
// start after lcm(m, n) steps, and then the walk moves to the next diagonal. The
// pair is then one axis of m·n values, to be walked against the next.
func (g Grid) Mixed(place int) (combination int) {
	before := 1 // the number of combinations of the earlier axes
	for _, axis := range g {
		n := len(axis.Values)
		step := place % (before * n)
		turn := (step + step/(before/gcd(before, n)*n)) % n
		// Taking values from both ends in turn pairs the cheapest with the dearest.
		value := turn / 2
		if turn%2 == 1 {
			value = n - 1 - value
		}
		combination, before = combination*n+value, before*n
	}
	return combination
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Name returns a model's path and the flags that give it a combination, as words for a shell.
func (g Grid) Name(path string, combination int) string { return Quote(path) + g.Defines(combination) }

// Defines returns those flags alone, each after a space.
func (g Grid) Defines(combination int) (flags string) {
	for _, s := range g.Settings(combination) {
		flags += " -D " + Quote(s.String())
	}
	return flags
}

var plainWord = regexp.MustCompile(`^[\pL\pN_=.,/:@%+-]+$`)

// Quote returns text as one word for a POSIX shell.
func Quote(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
