package datalog

import (
	"cmp"
	"errors"
	"go/token"
	"iter"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
)

// A Program is a set of rules with the facts that are stored at the start.
type Program struct {
	mu         sync.Mutex // guards the fields below, and planning
	predicates map[Predicate]*predicate
	modes      modes
	overflows  map[token.Position]bool
	exporter   *exporter
	facts      atomic.Int64    // how many are interned
	reserved   map[string]bool // never changes once anything is printed
}

type predicate struct {
	Predicate
	program  *Program
	stored   *relation // at the start
	rules    []*clause
	stratum  *stratum // nil without rules
	size     float64  // a guess at the number of rows, for ordering joins
	moded    bool     // some head variable is left to the caller
	variants map[columns]*variant
	whole    *variant // derives every row; nil if moded

	mu    sync.Mutex
	known *relation // the arguments of the interned facts
	facts []*Fact   // by row of known
}

// NewProgram stratifies and checks the rules. Each of the facts is a
// predicate's name with its arguments, which are copied. Errors are [*Error]s.
func NewProgram(rules []Rule, facts iter.Seq2[string, []Const]) (*Program, error) {
	p := &Program{predicates: map[Predicate]*predicate{}, overflows: map[token.Position]bool{}}
	p.modes.callable = map[mode]bool{}
	for name, args := range facts {
		p.predicate(Predicate{name, len(args)}).stored.add(args)
	}
	for _, pr := range p.predicates {
		pr.stored.freeze()
		pr.size = float64(max(pr.stored.n, fewRows))
	}
	var derived []*predicate
	for _, r := range rules {
		head := p.predicate(r.Head.Predicate())
		if head.rules == nil {
			derived = append(derived, head)
		}
		head.rules = append(head.rules, p.newClause(r, nil))
	}
	strata, errs := stratify(derived)
	if errs != nil {
		return nil, errors.Join(errs...)
	}
	for _, s := range strata {
		errs = append(errs, p.modes.check(s)...)
	}
	if errs != nil {
		return nil, errors.Join(errs...)
	}
	for _, s := range strata {
		for _, pr := range s.predicates {
			if !pr.moded {
				pr.whole = p.variant(pr, 0)
			}
		}
	}
	return p, nil
}

func (p *Program) predicate(id Predicate) *predicate {
	pr := p.predicates[id]
	if pr == nil {
		pr = &predicate{Predicate: id, program: p, stored: newRelation(id.Arity), known: newRelation(id.Arity), size: fewRows}
		p.predicates[id] = pr
	}
	return pr
}

func (p *Program) lookup(id Predicate) *predicate {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.predicate(id)
}

// Overflows returns the literals in which arithmetic has overflowed so far, or a
// total has met a term that is no integer, which made them false.
func (p *Program) Overflows() []token.Position {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.SortedFunc(maps.Keys(p.overflows), func(a, b token.Position) int {
		return cmp.Or(cmp.Compare(a.Filename, b.Filename), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
}
