package play

import (
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
)

// A Start says of some `maybe` and `oneof` facts whether they are stored at the start.
type Start map[*datalog.Fact]bool

// Choosable returns the model's `maybe` and `oneof` facts, by their text.
func Choosable(m *core.Model) map[string]*datalog.Fact {
	facts := map[string]*datalog.Fact{}
	for f := range m.Offers() {
		facts[f.String()] = f
	}
	return facts
}

// ParseStart reads a list such as `user_age(8), not wifi_in_range`.
func ParseStart(m *core.Model, list string) (Start, error) {
	start, choosable := Start{}, Choosable(m)
	for _, item := range Split(list, ',') {
		text, absent := strings.CutPrefix(item, "not ")
		name, args, err := resolve.Atom(m, text)
		if err != nil {
			return nil, Unplaced(item, err)
		}
		f := m.Datalog.Fact(name, args...)
		if choosable[f.String()] == nil {
			return nil, fmt.Errorf("%s is not a maybe or oneof fact of the model%s", f, source.DidYouMean(f.String(), slices.Collect(maps.Keys(choosable))))
		}
		if stored, named := start[f]; named && stored == absent {
			return nil, fmt.Errorf("no start both has and lacks %s", f)
		}
		start[f] = !absent
	}
	return start, nil
}

// options returns the facts that a choice may tell, with nil for none.
func (s Start) options(c core.Choice) []*datalog.Fact {
	if wanted := slices.DeleteFunc(c.Options(), func(f *datalog.Fact) bool { return !s[f] }); len(wanted) > 0 {
		return wanted
	}
	return slices.DeleteFunc(c.Options(), func(f *datalog.Fact) bool { _, named := s[f]; return named })
}

// States yields the initial states that agree with s. The first has no `maybe`
// fact that s does not ask for, and the first fact of each other `oneof`.
func (s Start) States(m *core.Model) iter.Seq[*core.State] { return s.states(m, nil) }

func (s Start) states(m *core.Model, random *rand.Rand) iter.Seq[*core.State] {
	return func(yield func(*core.State) bool) {
		options := make([][]*datalog.Fact, len(m.Choices))
		for i, c := range m.Choices {
			if options[i] = s.options(c); len(options[i]) == 0 {
				return
			} else if random != nil {
				random.Shuffle(len(options[i]), func(a, b int) { options[i][a], options[i][b] = options[i][b], options[i][a] })
			}
		}
		for state := range m.Rules.Combine(options) {
			if s.Agrees(state.Context) && !yield(state) {
				return
			}
		}
	}
}

// Agrees reports whether a context has each fact as s says.
func (s Start) Agrees(c datalog.Context) bool {
	for f, stored := range s {
		if c.Has(f) != stored {
			return false
		}
	}
	return true
}

// Pick returns the first of States or, with a source of chance, any of them.
func (s Start) Pick(m *core.Model, random *rand.Rand) (*core.State, error) {
	if s.possible(m) {
		for state := range s.states(m, random) {
			return state, nil
		}
	}
	return nil, fmt.Errorf("no start has %s: a oneof takes exactly one of its facts, and a plain fact is always stored", s)
}

// possible rules out the usual mistakes without going through every combination of the other choices.
func (s Start) possible(m *core.Model) bool {
	offers, plain := m.Offers(), datalog.Context{}
	for _, c := range m.Choices {
		needed := 0
		for _, f := range c.Facts {
			if stored, named := s[f]; named && !stored && plain.Has(f) {
				return false
			} else if stored && offers[f] == 1 && !plain.Has(f) {
				needed++
			}
		}
		if needed > 1 {
			return false
		}
	}
	return true
}

// String returns the start as ParseStart reads it.
func (s Start) String() string {
	var items []string
	for f, stored := range s {
		if stored {
			items = append(items, f.String())
		} else {
			items = append(items, "not "+f.String())
		}
	}
	slices.Sort(items)
	return strings.Join(items, ", ")
}

// MoreStarts reports whether the model's choices have more than n combinations.
func MoreStarts(m *core.Model, n int) bool {
	ways := 1
	for _, c := range m.Choices {
		if ways *= len(c.Options()); ways > n {
			return true
		}
	}
	return false
}
