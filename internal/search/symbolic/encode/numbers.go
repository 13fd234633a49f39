package encode

import (
	"math"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A counter would make prediction go on for ever, one value in each round. So each
// argument has a span of numbers that prediction may leave only a few times. Inside
// it, a fact whose argument keeps moving gets the rest of its values at once. A span
// doubles when the search really leaves it, so a counter costs few new starts.

// A span is the numbers from low to high.
type span struct {
	low, high int64
	some      bool
}

func (s *span) include(n int64) {
	if !s.some {
		*s = span{n, n, true}
	}
	s.low, s.high = min(s.low, n), max(s.high, n)
}

func (s span) has(n int64) bool { return s.some && s.low <= n && n <= s.high }

// Numbers beyond this are added one by one, which keeps the arithmetic here from overflowing.
const tame = math.MaxInt64 / 256

func (s span) tame() bool { return s.some && -tame < s.low && s.high < tame }

// widen makes room beyond a fact that the search has reached, and adds it.
func (p *Plan) widen(f *datalog.Fact) {
	q := p.predicate(f.Predicate())
	for i, arg := range f.Args() {
		s := &q.spans[i]
		if n, ok := arg.Int(); ok && !s.has(n) && s.tame() && -tame < n && n < tame {
			width := s.high - s.low + 2
			switch {
			case n > s.high:
				s.include(max(n+width, p.boundNear(n, q.key.has(i))))
			case n >= 0:
				s.include(0)
			default:
				s.include(n - width)
			}
		}
	}
	p.add(f)
	// Other counters are likely to follow, and each would cost a new start.
	for _, c := range p.curbed {
		if s := &c.spans[c.index]; !c.key.has(c.index) && s.tame() {
			s.include(p.boundNear(s.high, false))
		}
	}
	p.curbed = nil
}

// boundNear returns the largest const that is not far above n, since it is likely to be the bound.
// A wrong guess costs a field a bit or two, but a key many fields.
func (p *Plan) boundNear(n int64, key bool) (bound int64) {
	factor := int64(64)
	if key {
		factor = 4
	}
	bound = n
	for _, c := range p.model.Consts {
		if value, ok := c.Int(); ok && value <= factor*(n+1) {
			bound = max(bound, value)
		}
	}
	return bound
}

const (
	freeRounds   = 2 // in which prediction may leave a span
	movingRounds = 3 // after which an argument is taken for a counter
	leastFill    = 1 << 12
)

type column struct {
	*predicate
	index int
}

// A line is the facts that differ in one argument only, with what prediction has added to them.
type line struct {
	rounds, lastRound int
}

// growth is what one prediction has added.
type growth struct {
	*Plan
	round int
	grew  bool
	// runaway means that a computation was too long. It may well be one that no run has, so no other is tried.
	runaway bool
	left    map[column]leeway
	lines   map[column]*index[*line]
}

func (c column) rest(f *datalog.Fact) tuple {
	return slices.Delete(slices.Clone(f.Args()), c.index, c.index+1)
}

// mayReach reports whether prediction may give an argument a number.
func (g *growth) mayReach(c column, n int64) bool {
	s := c.spans[c.index]
	if s.has(n) || g.written[n] || !s.some || 0 <= n && n < s.low { // counting down mostly ends at zero
		return true
	}
	if g.left[c].round != g.round+1 {
		if g.left[c].times == freeRounds || g.left[c].times > 0 && c.key.has(c.index) || !s.tame() {
			return false
		}
		width := s.high - s.low + 1
		g.left[c] = leeway{span{s.low - width, s.high + width, true}, g.round + 1, g.left[c].times + 1}
	}
	return g.left[c].has(n)
}

// A leeway is how far a span may grow in one round.
type leeway struct {
	span
	round, times int
}

// written returns the numbers that stand in the model's facts and effects. There are only so many.
func written(m *core.Model) map[int64]bool {
	found := map[int64]bool{}
	note := func(c datalog.Const) {
		if n, ok := c.Int(); ok {
			found[n] = true
		}
	}
	for _, f := range m.Datalog.Facts(datalog.Context{}) {
		for _, arg := range f.Args() {
			note(arg)
		}
	}
	for _, e := range m.Effects() {
		for _, arg := range e.Atom.Args {
			if arg.Op == 0 && arg.Var == "" {
				note(arg.Const)
			}
		}
	}
	return found
}

// admit adds a predicted fact, unless its numbers have run too far.
func (g *growth) admit(f *datalog.Fact) {
	if g.known[f] > 0 {
		return
	}
	q := g.predicate(f.Predicate())
	var numeric []column
	for i, arg := range f.Args() {
		n, ok := arg.Int()
		if !ok {
			continue
		}
		c := column{q, i}
		numeric = append(numeric, c)
		if !g.mayReach(c, n) {
			if n > c.spans[i].high && !slices.Contains(g.curbed, c) {
				g.curbed = append(g.curbed, c)
			}
			return
		}
	}
	g.grew = g.add(f)
	for _, c := range numeric {
		if g.lines[c] == nil {
			g.lines[c] = &index[*line]{}
		}
		place := g.lines[c].at(c.rest(f))
		if *place == nil {
			*place = &line{lastRound: -1}
		}
		if l := *place; l.lastRound != g.round {
			l.rounds, l.lastRound = l.rounds+1, g.round
			if l.rounds%movingRounds == 0 {
				g.fill(c, f)
			}
		}
	}
}

// fill adds the values that the line of f is heading for.
func (g *growth) fill(c column, f *datalog.Fact) {
	rest, limits := c.rest(f), c.spans[c.index]
	n, _ := f.Args()[c.index].Int()
	if !limits.tame() {
		return
	}
	var seen span
	var stride, count int64
	g.work.Charge(len(c.facts))
	for _, other := range c.facts {
		if value, ok := other.Args()[c.index].Int(); ok && rest.Equal(c.rest(other)) {
			seen.include(value)
			stride, count = gcd(stride, max(value-n, n-value)), count+1
		}
	}
	if n == seen.low {
		seen.low = min(limits.low, 0)
	}
	if n == seen.high {
		for seen.high = limits.high; g.written[seen.high+stride]; {
			seen.high += stride
		}
	}
	args, reach := slices.Clone(f.Args()), max(leastFill, 2*count)
	for i := -min(reach, (n-seen.low)/stride); i <= min(reach, (seen.high-n)/stride); i++ {
		args[c.index] = datalog.Int(n + i*stride)
		g.add(g.model.Datalog.Fact(c.Name, args...))
	}
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
