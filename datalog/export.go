package datalog

import (
	"context"
	"go/token"
	"math/bits"
	"sync"

	"github.com/codacheck/coda/internal/base/plans"
)

// The explicit search runs this package's plans on its own states, so that both try the
// literals in one order: that decides which demands are made, and which overflows are met.

type sealedPlan = plans.Sealed[Const]

// An exporter copies plans into package plans. The program's lock guards it.
type exporter struct {
	*Program
	predicates map[*predicate]*plans.Predicate[Const]
	strata     map[*stratum]*plans.Stratum[Const]
	variants   map[*variant]*plans.Variant[Const]
}

func (p *Program) seal(pl *plan) sealedPlan {
	return plans.Seal(func() *plans.Plan[Const] {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.exporter == nil {
			p.exporter = &exporter{p, map[*predicate]*plans.Predicate[Const]{},
				map[*stratum]*plans.Stratum[Const]{}, map[*variant]*plans.Variant[Const]{}}
		}
		return p.exporter.plan(pl)
	})
}

func exportAll[T, U any](items []T, export func(T) U) []U {
	exported := make([]U, len(items))
	for i, item := range items {
		exported[i] = export(item)
	}
	return exported
}

func (x *exporter) plan(pl *plan) *plans.Plan[Const] {
	return &plans.Plan[Const]{Steps: exportAll(pl.steps, x.step), Head: exportAll(pl.head, exportTerm), Variables: pl.variables}
}

func (x *exporter) step(s step) plans.Step[Const] {
	out := plans.Step[Const]{Action: s.action, Overflowed: x.warning(s.pos),
		Predicate: x.predicate(s.predicate), Binds: exportAll(s.binds, exportColumn), Checks: exportAll(s.checks, exportColumn),
		Source: s.source, Callee: x.variant(s.callee), Demand: exportAll(s.demand, exportTerm),
		Term: exportTerm(s.term), Variable: s.variable, Bounds: exportAll(s.bounds, exportTerm), Op: uint8(s.op)}
	for rest := uint64(s.bound); rest != 0; rest &= rest - 1 {
		out.Key = append(out.Key, exportColumn(column{bits.TrailingZeros64(rest), s.key[len(out.Key)]}))
	}
	if g := s.subgoal; g != nil {
		out.Subgoal = &plans.Subgoal[Const]{Op: uint8(g.op), Plan: x.plan(g.plan), Of: exportTerm(g.of), Overflowed: x.warning(g.pos)}
	}
	return out
}

func (x *exporter) warning(pos token.Position) func() {
	return sync.OnceFunc(func() {
		x.mu.Lock()
		defer x.mu.Unlock()
		x.overflows[pos] = true
	})
}

func exportColumn(c column) plans.Column[Const] {
	return plans.Column[Const]{Index: c.index, Term: exportTerm(c.term)}
}

func exportTerm(t *term) *plans.Term[Const] {
	if t == nil {
		return nil
	}
	return &plans.Term[Const]{Op: uint8(t.op), Left: exportTerm(t.left), Right: exportTerm(t.right), Variable: t.variable, Constant: t.constant}
}

func (x *exporter) predicate(pr *predicate) *plans.Predicate[Const] {
	if pr == nil || x.predicates[pr] != nil {
		return x.predicates[pr]
	}
	out := &plans.Predicate[Const]{Name: pr.Name, Arity: pr.Arity}
	x.predicates[pr] = out
	out.Stratum, out.Whole = x.stratum(pr.stratum), x.variant(pr.whole)
	out.Growing = func(facts int, cause error) error { return &GrowthError{pr.Predicate, facts, cause} }
	out.Directed = func(given uint64) []*plans.Plan[Const] {
		x.mu.Lock()
		defer x.mu.Unlock()
		return exportAll(x.directed(pr, columns(given)), x.plan)
	}
	out.Stored = func() ([]Const, int) { return pr.stored.cells, pr.stored.n }
	out.AtStart = func(ctx context.Context) ([]Const, int, error) {
		if pr.stratum == nil {
			return pr.stored.cells, pr.stored.n, nil
		}
		e := newEvaluation(ctx, x.Program, Context{})
		rows := e.shared(pr.stratum)[pr]
		return rows.cells, rows.n, e.err
	}
	return out
}

func (x *exporter) stratum(s *stratum) *plans.Stratum[Const] {
	if s == nil || x.strata[s] != nil {
		return x.strata[s]
	}
	out := &plans.Stratum[Const]{Moded: s.moded}
	x.strata[s] = out
	out.Predicates, out.Reads = exportAll(s.predicates, x.predicate), exportAll(s.reads, x.predicate)
	return out
}

func (x *exporter) variant(v *variant) *plans.Variant[Const] {
	if v == nil || x.variants[v] != nil {
		return x.variants[v]
	}
	out := &plans.Variant[Const]{Bound: bits.OnesCount64(uint64(v.bound))}
	x.variants[v] = out
	out.Predicate = x.predicate(v.predicate)
	out.Rules = sync.OnceValue(func() []plans.Rule[Const] {
		x.mu.Lock()
		defer x.mu.Unlock()
		return exportAll(v.rules, func(r plannedRule) plans.Rule[Const] {
			return plans.Rule[Const]{Sources: exportAll(r.sources, x.predicate), Plans: exportAll(r.plans, x.plan)}
		})
	})
	return out
}
