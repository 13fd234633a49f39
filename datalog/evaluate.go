package datalog

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
)

// An evaluation answers one goal in one context. It derives only the strata
// that the goal reaches, each by semi-naive iteration.
//
// The same code grounds a goal. Then some facts are open, every row carries the
// condition under which it is there, and each derivation is written to a circuit.
type evaluation struct {
	ctx      context.Context
	program  *Program
	context  Context
	open     []*Fact
	overlays *overlay // those made so far
	strata   map[*stratum]*derivation
	circuit  *builder // nil unless grounding
	work     int
	err      error
}

// An overlay is how a context's facts of one predicate differ from the start.
type overlay struct {
	relation
	hides     bool // some of its rows replace rows stored at the start
	predicate *predicate
	next      *overlay

	// Most evaluations are tiny, and allocation is most of their cost.
	few      [8]Const
	fewWires [4]wire
}

// A derivation is a stratum's rows so far, and the demands that they answer.
type derivation struct {
	affected bool // by the context's changes
	rows     map[*predicate]*relation
	demands  map[*variant]*relation
	running  []*running
	busy     bool
}

// running is a rule with the number of rows that it has seen of each source.
type running struct {
	predicate *predicate
	joins     []*join
	sources   []*relation
	seen, now []int
}

func newEvaluation(ctx context.Context, p *Program, c Context) *evaluation {
	return &evaluation{ctx: ctx, program: p, context: c}
}

// overlay returns nil if the predicate's facts are those at the start.
func (e *evaluation) overlay(pr *predicate) *overlay {
	for o := e.overlays; o != nil; o = o.next {
		if o.predicate == pr {
			return o
		}
	}
	var o *overlay
	set := func(f *Fact, w wire) {
		if o == nil {
			o = &overlay{predicate: pr, next: e.overlays}
			o.arity, o.cells, o.wires, e.overlays = pr.Arity, o.few[:0], o.fewWires[:0], o
		}
		o.setWire(o.append(f.args), w)
		o.hides = o.hides || f.atStart
	}
	for _, f := range e.context.changed {
		if f.predicate == pr && f.atStart {
			set(f, never)
		} else if f.predicate == pr {
			set(f, always)
		}
	}
	for i, f := range e.open {
		if f.predicate == pr {
			set(f, wire(1+i)<<1)
		}
	}
	return o
}

func (e *evaluation) solve(g *Goal, inputs []Const) *relation {
	j := e.newJoin(g.plan, newRelation(len(g.vars)), goalRank)
	copy(j.values, inputs)
	j.run(0)
	return j.out
}

func (e *evaluation) derivation(s *stratum) *derivation {
	d := e.strata[s]
	if d != nil {
		return d
	}
	d = &derivation{}
	for _, pr := range s.predicates {
		d.affected = d.affected || e.overlay(pr) != nil
	}
	for _, pr := range s.reads {
		d.affected = d.affected || e.overlay(pr) != nil || pr.stratum != nil && e.derivation(pr.stratum).affected
	}
	if e.strata == nil {
		e.strata = map[*stratum]*derivation{}
	}
	e.strata[s] = d
	return d
}

// derived returns the rows of a predicate with rules. They are complete, unless
// it is moded or its stratum is still running.
func (e *evaluation) derived(pr *predicate) *relation {
	s := pr.stratum
	d := e.derivation(s)
	if d.rows == nil {
		if d.affected || s.moded {
			e.derive(s, d)
		} else {
			d.rows = e.shared(s)
		}
	}
	return d.rows[pr]
}

func (e *evaluation) shared(s *stratum) map[*predicate]*relation {
	if rows := s.shared.Load(); rows != nil {
		return *rows
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if rows := s.shared.Load(); rows != nil {
		return *rows
	}
	start := newEvaluation(e.ctx, e.program, Context{})
	d := start.derivation(s)
	start.derive(s, d)
	if start.err != nil {
		e.err = start.err
		return d.rows
	}
	for _, r := range d.rows {
		r.freeze()
	}
	s.shared.Store(&d.rows)
	return d.rows
}

func (e *evaluation) derive(s *stratum, d *derivation) {
	d.rows, d.demands = map[*predicate]*relation{}, map[*variant]*relation{}
	for _, pr := range s.predicates {
		out := newRelation(pr.Arity)
		d.rows[pr] = out
		for rows := e.stored(pr).match(0, nil); rows.next(); {
			e.add(out, rows.row(), s.rank(), []wire{rows.wire()})
		}
	}
	d.busy = true
	for _, pr := range s.predicates {
		if !pr.moded {
			e.ask(pr.whole, nil)
		}
	}
	e.saturate(d)
}

// ask adds a demand on a variant. From outside its stratum, it also answers it.
func (e *evaluation) ask(v *variant, args []Const) {
	out := e.derived(v.predicate)
	s := v.predicate.stratum
	d := e.strata[s]
	demand := d.demands[v]
	if demand == nil {
		demand = newRelation(bits.OnesCount64(uint64(v.bound)))
		d.demands[v] = demand
		for _, rule := range v.rules {
			n := len(rule.sources)
			r := &running{predicate: v.predicate, sources: []*relation{demand}, seen: make([]int, n), now: make([]int, n)}
			for _, source := range rule.sources[1:] {
				r.sources = append(r.sources, d.rows[source])
			}
			for i, pl := range rule.plans {
				j := e.newJoin(pl, out, s.rank())
				j.rule, j.delta = r, i
				r.joins = append(r.joins, j)
			}
			d.running = append(d.running, r)
		}
	}
	if _, fresh := demand.add(args); fresh && !d.busy {
		e.saturate(d)
	}
}

// saturate runs the rules until none of them has a new row to read.
func (e *evaluation) saturate(d *derivation) {
	d.busy = true
	for again := true; again && e.err == nil; {
		again = false
		for i := 0; i < len(d.running); i++ {
			again = d.running[i].advance() || again
		}
	}
	d.busy = false
}

// advance joins each new combination of rows exactly once.
func (r *running) advance() (progress bool) {
	for i, source := range r.sources {
		r.now[i] = source.n
	}
	for i, j := range r.joins {
		if r.now[i] > r.seen[i] {
			j.run(0)
			progress = true
		}
		if r.seen[i] == 0 {
			break // later joins read only the old rows of this source
		}
	}
	copy(r.seen, r.now)
	return progress
}

// add records that a row holds wherever all the conditions do.
func (e *evaluation) add(out *relation, row []Const, rank rank, conditions []wire) {
	i, fresh := out.add(row)
	if e.circuit != nil {
		e.circuit.derive(out, i, fresh, rank, conditions)
	}
}

var errTooManyRows = errors.New("more than 2³⁰ facts")

// poll ends the evaluation if it must stop, naming what was being derived.
func (e *evaluation) poll(j *join) {
	switch {
	case e.ctx.Err() != nil:
		e.err = context.Cause(e.ctx)
	case j.out.n > math.MaxInt32/2:
		e.err = errTooManyRows
	case e.circuit != nil && e.circuit.exceeds(e.work):
		e.err = ErrNotGroundable
	}
	if e.err != nil && j.rule != nil {
		e.err = &GrowthError{j.rule.predicate.Predicate, j.out.n, e.err}
	}
}

// A GrowthError says which predicate an evaluation was deriving when it was stopped.
type GrowthError struct {
	Predicate Predicate
	Facts     int // derived so far
	cause     error
}

func (e *GrowthError) Error() string {
	return fmt.Sprintf("%v while deriving %s", e.cause, e.Predicate)
}

func (e *GrowthError) Unwrap() error { return e.cause }
