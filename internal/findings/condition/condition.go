// Package condition describes a set of initial contexts by a short formula over
// the `maybe` and `oneof` facts.
//
// It covers the set with conjunctions, each grown one literal at a time until it
// lets in no other start (Quinlan's FOIL). Combinations of facts that are no
// start do not count, so a `oneof` needs no special care.
package condition

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/result"
)

// A Literal says whether a start has a fact.
type Literal = result.Literal

// A Condition holds where one of its Terms does or, if Negated, where none does.
// A term is a conjunction.
type Condition struct {
	Terms   [][]Literal
	Negated bool
	// Exact is false if no short formula was found. The condition then holds of only a part of the set.
	Exact bool
}

// String returns the condition with `and`, `or` and `not`. In it age(0..17)
// stands for any one of those facts, and so not age(0..17) for none.
func (c Condition) String() string {
	var single []Literal
	var longer []string
	for _, term := range c.Terms {
		term = slices.Clone(term)
		for i := range term {
			term[i].Absent = term[i].Absent != c.Negated
		}
		switch texts := ranges(term, !c.Negated); {
		case len(term) == 0:
			return datalog.Bool(!c.Negated).String()
		case len(term) == 1:
			single = append(single, term[0])
		case len(texts) == 1 || len(c.Terms) == 1:
			longer = append(longer, join(texts, !c.Negated))
		default:
			longer = append(longer, "("+join(texts, !c.Negated)+")")
		}
	}
	if len(c.Terms) == 0 {
		return datalog.Bool(c.Negated).String()
	}
	return join(append(ranges(single, c.Negated), longer...), c.Negated)
}

func join(texts []string, and bool) string {
	if and {
		return strings.Join(texts, " and ")
	}
	return strings.Join(texts, " or ")
}

// ranges returns the literals of a conjunction, or else a disjunction, with long runs of numbers as ranges.
func ranges(literals []Literal, and bool) (texts []string) {
	const shortest = 4
	for len(literals) > 0 {
		n := 1
		for n < len(literals) && literals[0].Absent == and && literals[n].Absent == and && follows(literals[n-1].Fact, literals[n].Fact) {
			n++
		}
		text := literals[0].String()
		if args := literals[n-1].Fact.Args(); n >= shortest {
			text = strings.TrimSuffix(text, ")") + ".." + args[len(args)-1].String() + ")"
		} else {
			n = 1
		}
		texts, literals = append(texts, text), literals[n:]
	}
	return texts
}

// follows reports whether g is f with one added to its last argument.
func follows(f, g *datalog.Fact) bool {
	last := len(f.Args()) - 1
	if last < 0 || f.Predicate() != g.Predicate() || !slices.Equal(f.Args()[:last], g.Args()[:last]) {
		return false
	}
	next, err := datalog.Add.Apply(f.Args()[last], datalog.Int(1))
	return err == nil && next == g.Args()[last]
}

// Of returns the condition for a set of starts that were too many to list, from its cover and that of the others.
func Of(members, others result.Cover) Condition {
	switch {
	case others.Whole && (!members.Whole || size(others.Terms) < size(members.Terms)):
		return Condition{Terms: others.Terms, Negated: true, Exact: true}
	case members.Whole:
		return Condition{Terms: members.Terms, Exact: true}
	}
	return Condition{Terms: members.Terms[:min(len(members.Terms), 1)]}
}

// Starts are distinct initial contexts.
type Starts struct {
	facts  []*datalog.Fact // in order
	points []point
}

// A point lists the facts that a start has chosen, as sorted indices.
type point []int32

// A literal is twice the index of its fact, plus one if that is absent.
type literal int32

func (p point) satisfies(l literal) bool {
	_, has := slices.BinarySearch(p, int32(l/2))
	return has == (l%2 == 0)
}

func (p point) within(term []literal) bool {
	return !slices.ContainsFunc(term, func(l literal) bool { return !p.satisfies(l) })
}

// New indexes the starts.
func New(contexts []datalog.Context) *Starts {
	s, index := &Starts{}, map[*datalog.Fact]int32{}
	for _, c := range contexts {
		for _, f := range c.Diff(datalog.Context{}) {
			if _, known := index[f]; !known {
				index[f], s.facts = 0, append(s.facts, f)
			}
		}
	}
	slices.SortFunc(s.facts, (*datalog.Fact).Compare)
	for i, f := range s.facts {
		index[f] = int32(i)
	}
	for _, c := range contexts {
		var p point
		for _, f := range c.Diff(datalog.Context{}) {
			p = append(p, index[f])
		}
		slices.Sort(p)
		s.points = append(s.points, p)
	}
	return s
}

// Describe returns a condition for the starts, by index, that are in a set. If ctx ends it is not Exact.
func (s *Starts) Describe(ctx context.Context, in func(start int) bool) Condition {
	var members, others []point
	for i, p := range s.points {
		if in(i) {
			members = append(members, p)
		} else {
			others = append(others, p)
		}
	}
	terms, exact := s.cover(ctx, members, others, result.MostLiterals)
	room := result.MostLiterals
	if exact {
		room = size(terms) - 1
	}
	if opposite, ok := s.cover(ctx, others, members, room); ok {
		return s.condition(opposite, true, true)
	}
	if !exact {
		terms = terms[:min(len(terms), 1)]
	}
	return s.condition(terms, false, exact)
}

func (s *Starts) condition(terms [][]literal, negated, exact bool) Condition {
	c := Condition{Negated: negated, Exact: exact}
	slices.SortFunc(terms, func(a, b []literal) int {
		if len(a) != len(b) {
			return len(a) - len(b)
		}
		return slices.Compare(a, b)
	})
	for _, term := range terms {
		literals := []Literal{}
		for _, l := range term {
			if shownWithNot := l%2 == 1 != negated; shownWithNot {
				l = s.reworded(l)
			}
			literals = append(literals, Literal{Fact: s.facts[l/2], Absent: l%2 == 1})
		}
		c.Terms = append(c.Terms, literals)
	}
	return c
}

// reworded returns an equivalent literal of the other sign if there is one, as there
// is in a `oneof` of two: mode(manual) says more than not mode(auto). Otherwise it returns l.
func (s *Starts) reworded(l literal) literal {
	present := l &^ 1
	lacking := slices.IndexFunc(s.points, func(p point) bool { return !p.satisfies(present) })
	if lacking < 0 {
		return l
	}
	for _, f := range s.points[lacking] {
		other := literal(2 * f)
		if !slices.ContainsFunc(s.points, func(p point) bool { return p.satisfies(present) == p.satisfies(other) }) {
			return other + 1 - l%2
		}
	}
	return l
}

func size[L any](terms [][]L) (n int) {
	for _, term := range terms {
		n += len(term)
	}
	return n
}

// cover returns terms that hold of no others, and whether they hold of all the members and fit the room.
func (s *Starts) cover(ctx context.Context, members, others []point, room int) (terms [][]literal, all bool) {
	for rest := slices.Clone(members); len(rest) > 0; {
		if size(terms) > 2*room || ctx.Err() != nil { // some terms may yet prove needless
			return terms, false
		}
		term := s.grow(rest, others)
		rest = slices.DeleteFunc(rest, func(p point) bool { return p.within(term) })
		terms = append(terms, term)
	}
	for i := len(terms) - 1; i >= 0; i-- {
		fewer := slices.Delete(slices.Clone(terms), i, i+1)
		needs := func(p point) bool { return p.within(terms[i]) && !slices.ContainsFunc(fewer, p.within) }
		if !slices.ContainsFunc(members, needs) {
			terms = fewer
		}
	}
	return terms, size(terms) <= room
}

// grow returns a term that holds of the first member, of many more, and of no others.
func (s *Starts) grow(members, others []point) (term []literal) {
	seed := members[0]
	for in, out := slices.Clone(members), slices.Clone(others); len(out) > 0; {
		l := s.best(seed, in, out, len(term) >= result.MostLiterals/2)
		fails := func(p point) bool { return !p.satisfies(l) }
		term, in, out = append(term, l), slices.DeleteFunc(in, fails), slices.DeleteFunc(out, fails)
	}
	for i := len(term) - 1; i >= 0; i-- {
		wider := slices.Delete(slices.Clone(term), i, i+1)
		if !slices.ContainsFunc(others, func(p point) bool { return p.within(wider) }) {
			term = wider
		}
	}
	slices.Sort(term)
	return term
}

// best returns the literal of the seed that gains most. In haste it is the one
// that shuts out most, since ruling out a large `oneof` fact by fact has no end.
func (s *Starts) best(seed point, in, out []point, haste bool) (best literal) {
	count := func(points []point) []int {
		having := make([]int, len(s.facts))
		for _, p := range points {
			for _, f := range p {
				having[f]++
			}
		}
		return having
	}
	purity := func(in, out int) float64 { return math.Log(float64(in) / float64(in+out)) }
	ins, outs, most := count(in), count(out), math.Inf(-1)
	for f := range s.facts {
		l, kept, left := literal(2*f), ins[f], outs[f]
		if !seed.satisfies(l) {
			l, kept, left = l+1, len(in)-kept, len(out)-left
		}
		gain := float64(kept) * (purity(kept, left) - purity(len(in), len(out)))
		if haste {
			gain = -float64(left)
		}
		if left < len(out) && gain > most {
			best, most = l, gain
		}
	}
	return best
}
