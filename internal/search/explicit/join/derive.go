package join

import (
	"context"
	"slices"
	"sync"

	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// Rules are evaluated as in datalog/evaluate.go: a stratum when it is first read, by
// semi-naive iteration, with a set of demands for each way of calling a predicate.
// Its rows stay valid for as long as the keys agree on the tables that it depends on.

// static has the rows of the predicates that are the same in every state. It is safe for concurrent use.
type static struct {
	mu      sync.Mutex
	sets    map[*predicate]*rows.Set
	settled map[*predicate]*rows.Set // the sets before this round, which no worker's haste can have changed
}

func (s *static) rows(ctx context.Context, p *predicate) (*rows.Set, error) {
	cells, n, err := p.AtStart(ctx)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sets[p] == nil {
		if s.sets == nil {
			s.sets = map[*predicate]*rows.Set{}
		}
		s.sets[p] = rows.Of(p.Arity, cells, n)
	}
	return s.sets[p], nil
}

// A stratum is the derived rows of some predicates, for one key.
type stratum struct {
	*compiler
	bindings
	source   *plans.Stratum[value]
	tables   []*layout.Table // that it depends on, through any rules
	rows     map[*predicate]*rows.Set
	variants map[*plans.Variant[value]]*variant

	sets    []*rows.Set // the rows and the demands
	loaders []code      // copy the stored facts of its predicates; nil until it is first derived
	whole   []*variant
	running []*rule
	busy    bool

	batch int
	spans []layout.Span // of the tables, with the bits that the rows are for
	epoch int
}

type variant struct {
	source *plans.Variant[value]
	demand *rows.Set
	rules  []*rule // nil until it is first asked
}

// A rule remembers how many rows it has seen of each relation that grows while it runs.
type rule struct {
	head      *predicate
	out       *rows.Set
	sources   []*rows.Set
	joins     []code
	seen, now []int
	linear    bool // its one recursive atom may read rows as they are derived
}

// Settled returns the rows of a predicate that never changes, or nil unless an earlier round has derived them.
func (m *Machine) Settled(p *predicate) *rows.Set { return m.shared.settled[p] }

// Settled returns how many predicates have such rows.
func (s *Shared) Settled() int { return len(s.settled) }

// Changes reports whether a predicate has rules that must be run in each state.
func (m *Machine) Changes(p *predicate) bool {
	return p.Stratum != nil && (p.Stratum.Moded || len(m.stratum(p.Stratum).tables) > 0)
}

// Tables returns those that a predicate with rules depends on.
func (m *Machine) Tables(p *predicate) []*layout.Table { return m.stratum(p.Stratum).tables }

func (m *Machine) stratum(source *plans.Stratum[value]) *stratum {
	if s := m.strata[source]; s != nil {
		return s
	}
	s := &stratum{source: source, rows: map[*predicate]*rows.Set{}, variants: map[*plans.Variant[value]]*variant{}}
	s.compiler, m.strata[source] = &compiler{Machine: m, bindings: &s.bindings}, s
	depend := func(tables ...*layout.Table) {
		for _, t := range tables {
			if t != nil && !slices.Contains(s.tables, t) {
				s.tables = append(s.tables, t)
			}
		}
	}
	for _, p := range source.Predicates {
		s.rows[p] = rows.New(p.Arity)
		s.sets = append(s.sets, s.rows[p])
		depend(m.Table(p))
	}
	for _, p := range source.Reads {
		if depend(m.Table(p)); p.Stratum != nil {
			depend(m.stratum(p.Stratum).tables...)
		}
	}
	return s
}

// update makes the rows those of the machine's key.
func (s *stratum) update() {
	m := s.Machine
	if s.batch == m.batch {
		same := true
		for _, span := range s.spans {
			same = same && m.key[span.Word]&span.Mask == span.Start
		}
		if same {
			return
		}
	}
	s.derive()
}

func (s *stratum) derive() {
	m := s.Machine
	if s.loaders == nil {
		s.compile()
	}
	if s.epoch != m.layout.Epoch {
		s.epoch, s.spans = m.layout.Epoch, layout.SpansOf(s.tables)
	}
	s.batch = m.batch
	for i, span := range s.spans {
		s.spans[i].Start = m.key[span.Word] & span.Mask
	}
	for _, set := range s.sets {
		set.Reset()
	}
	s.refresh(m.layout)
	for _, load := range s.loaders {
		load()
	}
	s.running = s.running[:0]
	for _, v := range s.whole {
		s.demand(v, nil)
	}
	s.saturate()
}

func (s *stratum) compile() {
	m := s.Machine
	s.loaders = []code{}
	for _, p := range s.source.Predicates {
		if p.Whole != nil {
			s.whole = append(s.whole, s.variant(p.Whole))
		}
		out, row := s.rows[p], m.fresh(p.Arity)
		a := &atom{next: func() bool {
			out.Append(row)
			return true
		}}
		for i := range row {
			a.binds = append(a.binds, column{i, &row[i]})
		}
		if t := m.Table(p); t != nil {
			s.add(t, func() { a.each = m.tableScan(a, t) })
		} else if cells, n := p.Stored(); n > 0 {
			a.each = m.setScan(a, rows.Of(p.Arity, cells, n))
		} else {
			continue
		}
		s.loaders = append(s.loaders, func() bool { return a.each() })
	}
}

func (s *stratum) variant(source *plans.Variant[value]) *variant {
	if s.variants[source] == nil {
		s.variants[source] = &variant{source: source, demand: rows.New(source.Bound)}
		s.sets = append(s.sets, s.variants[source].demand)
	}
	return s.variants[source]
}

// asker returns what adds a demand on a variant. From outside its stratum, that also answers it.
func (m *Machine) asker(source *plans.Variant[value]) func(args []value) {
	s := m.stratum(source.Predicate.Stratum)
	v := s.variant(source)
	return func(args []value) {
		if s.update(); s.demand(v, args) && !s.busy {
			s.saturate()
		}
	}
}

// demand reports whether the arguments are new.
func (s *stratum) demand(v *variant, args []value) bool {
	if v.demand.N > 0 {
		_, fresh := v.demand.Add(args)
		return fresh
	}
	if v.rules == nil {
		for _, r := range v.source.Rules() {
			v.rules = append(v.rules, s.rule(v, r))
		}
		s.refresh(s.layout)
	}
	for _, r := range v.rules {
		clear(r.seen)
		s.running = append(s.running, r)
	}
	v.demand.Append(args)
	return true
}

func (s *stratum) rule(v *variant, source plans.Rule[value]) *rule {
	m, n, out := s.Machine, len(source.Sources), s.rows[v.source.Predicate]
	counts := make([]int, 2*n, 2*n+8)
	r := &rule{head: v.source.Predicate, out: out, sources: []*rows.Set{v.demand}, seen: counts[:n], now: counts[n:],
		linear: n == 2 && !s.source.Moded}
	for _, p := range source.Sources[1:] {
		r.sources = append(r.sources, s.rows[p])
	}
	for i, pl := range source.Plans {
		c := &compiler{Machine: m, bindings: &s.bindings, variables: m.fresh(pl.Variables), rule: r, delta: i}
		head, steps := c.head(pl), pl.Steps
		if v.source.Bound == 0 { // the one empty demand is always there
			steps = slices.DeleteFunc(slices.Clone(steps), func(s step) bool { return s.Action == plans.Scan && s.Source == 0 })
		}
		r.joins = append(r.joins, c.steps(steps, func() bool {
			out.Add(head.get())
			return m.Spend(deriveCost)
		}))
	}
	return r
}

// saturate runs the rules until none of them has a new row to read.
func (s *stratum) saturate() {
	m := s.Machine
	work, derived := m.Work, m.Derived
	s.busy = true
	for again := true; again && m.Err == nil; {
		again = false
		for i := 0; i < len(s.running) && m.Err == nil; i++ {
			r := s.running[i]
			if again = r.advance() || again; m.Err != nil {
				m.Err = r.head.Growing(r.out.N, m.Err)
			}
		}
	}
	s.busy = false
	m.Derived = derived + m.Work - work
}

// advance joins each new combination of rows exactly once.
func (r *rule) advance() (progress bool) {
	if r.linear {
		if progress = r.seen[1] < r.sources[1].N; progress {
			r.joins[1]()
		}
		return progress
	}
	for i, source := range r.sources {
		r.now[i] = source.N
	}
	for i, join := range r.joins {
		if r.now[i] > r.seen[i] {
			join()
			progress = true
		}
		if r.seen[i] == 0 {
			break // later joins read only the old rows of this source
		}
	}
	copy(r.seen, r.now)
	return progress
}

// sourceScan reads the old, the new or all the rows of a relation that is growing.
func (c *compiler) sourceScan(a *atom, source int) code {
	r := c.rule
	set, seen, now := r.sources[source], &r.seen[source], &r.now[source]
	scan := c.rangeScan(a, set)
	switch {
	case r.linear:
		return func() bool {
			for *seen < set.N {
				from := *seen
				if *seen = set.N; !scan(from, *seen) {
					return false
				}
			}
			return true
		}
	case source < c.delta:
		return func() bool { return scan(0, *seen) }
	case source == c.delta:
		return func() bool { return scan(*seen, *now) }
	}
	return func() bool { return scan(0, *now) }
}
