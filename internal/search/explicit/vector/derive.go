package vector

import (
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// Rules are evaluated as in join/derive.go, by semi-naive iteration. A lane's rows are derived when it first asks for them.

// A stratum is the derived rows of some predicates.
type stratum struct {
	*Machine
	relations map[*predicate]*Relation
	variants  map[*plans.Variant[value]]*variant
	all       []*Relation // the rows and the demands

	source  *plans.Stratum[value]
	loaders []code // of its predicates' stored facts, and of the demands for all their rows
	running []*rule
	busy    bool
	loaded  lanes
	stamp   int // of the machine, for which those are
}

type variant struct {
	source *plans.Variant[value]
	demand Relation
	rules  []*rule // nil until it is first asked
}

// A rule remembers how many rows it has seen of each relation that grows while it runs.
type rule struct {
	sources   []*Relation
	joins     []code
	seen, now []int
}

func (m *Machine) stratum(source *plans.Stratum[value]) *stratum {
	if m.strata[source] != nil {
		return m.strata[source]
	}
	s := &stratum{Machine: m, source: source, relations: map[*predicate]*Relation{}, variants: map[*plans.Variant[value]]*variant{}}
	m.strata[source] = s
	for _, p := range source.Predicates {
		out, row := &Relation{}, registers(p.Arity)
		s.relations[p], s.all = out, append(s.all, out)
		stored := &atom{next: func(in lanes) lanes { return m.append(out, row, in) }}
		for i, cell := range row {
			stored.binds = append(stored.binds, column{i, cell})
		}
		if t := m.scalar.Table(p); t != nil {
			s.loaders = append(s.loaders, m.tableScan(stored, t))
		} else if cells, n := p.Stored(); n > 0 {
			s.loaders = append(s.loaders, m.setScan(stored, rows.Of(p.Arity, cells, n)))
		}
		if p.Whole != nil {
			whole := s.variant(p.Whole)
			s.loaders = append(s.loaders, func(in lanes) lanes { return s.demand(whole, nil, in) })
		}
	}
	return s
}

func (s *stratum) variant(source *plans.Variant[value]) *variant {
	if s.variants[source] == nil {
		s.variants[source] = &variant{source: source}
		s.all = append(s.all, &s.variants[source].demand)
	}
	return s.variants[source]
}

// update makes sure that some lanes have their rows.
func (s *stratum) update(in lanes) {
	if s.stamp != s.Machine.stamp {
		s.stamp, s.loaded, s.running = s.Machine.stamp, 0, s.running[:0]
		for _, r := range s.all {
			r.reset()
		}
	}
	if in &^= s.loaded; in != 0 {
		s.loaded |= in
		for _, load := range s.loaders {
			load(in)
		}
		s.saturate(in)
	}
}

// ask adds a demand on a variant. From outside its stratum, that also answers it.
func (s *stratum) ask(v *variant, args []*Register, in lanes) {
	s.update(in)
	if s.demand(v, args, in); !s.busy {
		s.saturate(in)
	}
}

func (s *stratum) demand(v *variant, args []*Register, in lanes) (left lanes) {
	if v.rules == nil {
		for _, r := range v.source.Rules() {
			v.rules = append(v.rules, s.rule(v, r))
		}
	}
	if len(v.demand.Rows) == 0 {
		for _, r := range v.rules {
			clear(r.seen)
		}
		s.running = append(s.running, v.rules...)
	}
	return s.add(&v.demand, args, in)
}

func (s *stratum) rule(v *variant, source plans.Rule[value]) *rule {
	n, out := len(source.Sources), s.relations[v.source.Predicate]
	counts := make([]int, 2*n, 2*n+8)
	r := &rule{sources: []*Relation{&v.demand}, seen: counts[:n], now: counts[n:]}
	for _, p := range source.Sources[1:] {
		r.sources = append(r.sources, s.relations[p])
	}
	for i, pl := range source.Plans {
		c := &compiler{Machine: s.Machine, variables: make([]*Register, pl.Variables), rule: r, delta: i}
		r.joins = append(r.joins, c.steps(pl.Steps, func() code {
			head := c.terms(nil, pl.Head)
			return func(in lanes) lanes { return s.add(out, head, in) }
		}))
	}
	return r
}

// saturate runs the rules until none has a new row to read. Only the given lanes can have one.
func (s *stratum) saturate(in lanes) {
	s.busy = true
	for again := true; again; {
		again = false
		for i := 0; i < len(s.running); i++ { // a demand may add some
			r := s.running[i]
			s.charge(0)
			for k, source := range r.sources {
				r.now[k] = len(source.Rows)
			}
			for k, join := range r.joins {
				if r.now[k] > r.seen[k] {
					join.unlessEmpty(in &^ s.Left)
					again = true
				}
			}
			copy(r.seen, r.now)
		}
	}
	s.busy = false
}

// sourceScan reads the old, the new or all the rows of a relation that is growing.
func (c *compiler) sourceScan(a *atom, source int) code {
	m, r := c.Machine, c.rule
	relation, from, to := r.sources[source], new(int), &r.now[source]
	if source < c.delta {
		to = &r.seen[source]
	} else if source == c.delta {
		from = &r.seen[source]
	}
	return func(in lanes) lanes { return m.scanRows(relation.Rows[*from:*to], a, in) }
}
