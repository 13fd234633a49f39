package datalog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/codacheck/coda/internal/base/bfs"
)

// Evaluation recurses once for each stratum that it passes through.
const maxStrata = 100_000

// A stratum is a set of predicates that are defined through each other.
type stratum struct {
	level      int // above that of every stratum that it reads
	predicates []*predicate
	reads      []*predicate // from lower strata, or without rules
	recursive  bool
	moded      bool

	reachesRecursion bool // its own, or that of a stratum below

	// What it derives from the facts stored at the start. This serves every
	// context that has changed nothing that it depends on.
	mu     sync.Mutex
	shared atomic.Pointer[map[*predicate]*relation]
}

// stratify returns the strata, lowest first, or the cycles through negation.
func stratify(derived []*predicate) ([]*stratum, []error) {
	g := simple.NewDirectedGraph()
	node := map[*predicate]simple.Node{}
	for i, pr := range derived {
		node[pr] = simple.Node(i)
		g.AddNode(node[pr])
	}
	for _, pr := range derived {
		for l := range pr.uses {
			if l.predicate.rules != nil && l.predicate != pr {
				g.SetEdge(simple.Edge{F: node[pr], T: node[l.predicate]})
			}
		}
	}
	var strata []*stratum
	for _, component := range topo.TarjanSCC(g) {
		s := &stratum{level: 1}
		for _, n := range component {
			derived[n.ID()].stratum = s
			s.predicates = append(s.predicates, derived[n.ID()])
		}
		slices.SortFunc(s.predicates, func(a, b *predicate) int { return cmp.Compare(node[a], node[b]) })
		s.link()
		strata = append(strata, s)
	}
	slices.SortFunc(strata, func(a, b *stratum) int {
		return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(node[a.predicates[0]], node[b.predicates[0]]))
	})
	var errs []error
	for _, s := range strata {
		if s.level > maxStrata {
			return nil, []error{&Error{s.predicates[0].rules[0].pos, fmt.Sprintf("rules build on each other more than %d deep", maxStrata)}}
		}
		if err := s.negationCycle(); err != nil {
			errs = append(errs, err)
		}
	}
	return strata, errs
}

// uses yields the atoms in the bodies of pr's rules.
func (pr *predicate) uses(yield func(*literal) bool) {
	for _, c := range pr.rules {
		if !eachAtom(c.body, yield) {
			return
		}
	}
}

// link finds what s reads. The strata below it are already linked.
func (s *stratum) link() {
	seen := map[*predicate]bool{}
	size := float64(fewRows)
	for _, pr := range s.predicates {
		for l := range pr.uses {
			read := l.predicate
			if read.stratum == s {
				s.recursive, s.reachesRecursion = true, true
			} else if !seen[read] {
				seen[read] = true
				s.reads = append(s.reads, read)
				s.level = max(s.level, read.level()+1)
				s.reachesRecursion = s.reachesRecursion || read.stratum != nil && read.stratum.reachesRecursion
				size = max(size, read.size)
			}
		}
	}
	for _, pr := range s.predicates {
		pr.size += size
	}
}

func (pr *predicate) level() int {
	if pr.stratum == nil {
		return 0
	}
	return pr.stratum.level
}

// negationCycle spells out the first cycle through negation or a total in s, if there is one.
func (s *stratum) negationCycle() error {
	for _, pr := range s.predicates {
		for l := range pr.uses {
			if l.op != Not && l.within == 0 || l.predicate.stratum != s {
				continue
			}
			var links []string
			from := pr
			for _, use := range append([]*literal{l}, s.path(l.predicate, pr)...) {
				links = append(links, from.Name+" needs "+use.need())
				from = use.predicate
			}
			through := "negation"
			if l.within.IsTotal() {
				through = "a total"
			}
			return &Error{l.pos, "a cycle through " + through + " has no meaning: " + strings.Join(links, ", ")}
		}
	}
	return nil
}

// need says how an atom is used.
func (l *literal) need() string {
	switch {
	case l.within.IsTotal():
		return "a " + l.within.String() + " of " + l.predicate.Name
	case l.op == Not || l.within == Not:
		return "not " + l.predicate.Name
	}
	return l.predicate.Name
}

// path returns the fewest literals that lead from one predicate of s to another.
func (s *stratum) path(from, to *predicate) []*literal {
	number := map[*predicate]int{}
	for i, pr := range s.predicates {
		number[pr] = i
	}
	var q bfs.Queue[*literal]
	q.Start(number[from])
	for at := range q.Visit(context.Background()) {
		for l := range s.predicates[at].uses {
			if l.predicate.stratum == s {
				q.Reach(number[l.predicate], l)
			}
		}
	}
	return q.Path(number[to])
}
