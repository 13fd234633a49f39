package join

import (
	"maps"
	"slices"
	"sync"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/memo"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// The solutions of a costly goal are remembered by what its slice holds. Package memo says how.

// Shared is what the machines of one search have in common.
type Shared struct {
	static

	lock     sync.Mutex // guards answers
	answers  map[*datalog.Goal]*answers
	machines []*Machine
}

// answers are those of one goal.
type answers struct {
	memo.Ledger
	tables memo.Family[memo.Table] // by inputs; a value is where the rows start in cells, and how many there are
	cells  []value
}

// recall is one machine's use of a goal's answers.
type recall struct {
	answers  *answers
	tally    memo.Tally
	requests memo.Requests
	lacked   []lacked
	keys     []uint64 // of those
	cells    []value  // and their rows

	sliced *rows.Set // inputs
	slices []layout.Footprint
}

type lacked struct {
	table       *memo.Table
	rows, first int // in cells
	batch       int
}

const (
	hitCost  = 15
	missCost = 60
	// An answer with more cells is not remembered.
	mostCells = 32
)

func (s *Shared) answersOf(goal *datalog.Goal) *answers {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.answers[goal] == nil {
		if s.answers == nil {
			s.answers = map[*datalog.Goal]*answers{}
		}
		s.answers[goal] = &answers{}
	}
	return s.answers[goal]
}

// remembered is Solve for a goal whose answers are kept.
func (g *Goal) remembered(key []uint64, inputs []value) {
	m, found := g.m, g.found
	g.requests.Calls++
	table := g.answers.tables.Find(inputs, &g.requests)
	if table == nil {
		g.run()
		return
	}
	m.Work += hitCost
	if entry := table.Get(key); entry != nil {
		fill(found, g.answers.cells[entry[0]>>32:], int(uint32(entry[0])))
		return
	}
	m.Work += missCost
	g.tally.Misses++
	// Neighbours lack the same answers, and a batch has the same ones whichever worker takes it.
	for i := len(g.lacked) - 1; i >= max(len(g.lacked)-32, 0) && g.lacked[i].batch == m.batch; i-- {
		if l := &g.lacked[i]; l.table == table && table.Same(key, g.keys[i*len(key):]) {
			fill(found, g.cells[l.first:], l.rows)
			return
		}
	}
	if g.run(); len(found.Cells) <= mostCells && m.Err == nil {
		sortRows(found) // or their order would tell which state was the first to lack them
		g.lacked = append(g.lacked, lacked{table, found.N, len(g.cells), m.batch})
		g.keys, g.cells = append(g.keys, key...), append(g.cells, found.Cells...)
	}
}

func fill(found *rows.Set, cells []value, n int) {
	found.N, found.Cells = n, append(found.Cells, cells[:n*found.Arity]...)
}

// trace adds a goal's slice to the bits that the machine has touched.
func (g *Goal) trace(inputs []value) {
	if g.sliced == nil {
		g.sliced = rows.New(len(inputs))
	}
	i, fresh := g.sliced.Add(inputs)
	if fresh {
		slice, _ := g.m.Slice(g.source, inputs, nil) // whether that is work depends on the worker
		g.slices = append(g.slices, slice)
	}
	g.m.Touched.Add(g.slices[i])
	if g.sliced.N > 1<<12 {
		g.sliced, g.slices = nil, nil
	}
}

// Learn adds what the machines have lacked, between two rounds.
func (s *Shared) Learn(t *space.Thresholds, l *memo.Progress) {
	if len(s.settled) < len(s.sets) {
		s.settled = maps.Clone(s.sets)
		s.eachGoal(func(g *Goal) { g.sliced, g.slices = nil, nil })
	}
	var goals []*Goal
	for i, m := range s.machines {
		for _, first := range m.solved {
			if first.tally.Calls == 0 {
				continue
			}
			goals = append(goals[:0], first)
			for _, other := range s.machines[i+1:] {
				if g := other.goals[first.source]; g != nil {
					goals = append(goals, g)
				}
			}
			first.answers.learn(goals, t, l)
		}
		m.solved = m.solved[:0]
	}
}

func (a *answers) learn(goals []*Goal, t *space.Thresholds, progress *memo.Progress) {
	var sum memo.Tally
	var requests []*memo.Requests
	added, m := 0, goals[0].m
	for _, g := range goals {
		for i, l := range g.lacked {
			if entry := l.table.Add(g.keys[i*m.layout.Width:]); entry != nil {
				entry[0] = uint64(len(a.cells))<<32 | uint64(l.rows)
				a.cells, added = append(a.cells, g.cells[l.first:][:l.rows*g.found.Arity]...), added+1
			}
		}
		g.lacked, g.keys, g.cells = g.lacked[:0], g.keys[:0], g.cells[:0]
		sum.Take(&g.tally)
		requests = append(requests, &g.requests)
	}
	if a.On {
		a.tables.Review(requests, t, func(inputs []value) *memo.Table {
			slice, cost := m.Slice(goals[0].source, inputs, nil)
			table := &memo.Table{}
			table.Reset(slice, 1)
			progress.Work, progress.Soon = progress.Work+cost, true
			return table
		})
	}
	progress.Soon = progress.Soon || sum.Repeats(added)
	if a.Review(sum, added, m.layout.Width, t) {
		for _, table := range a.tables.Members {
			table.Clear()
		}
		a.cells = nil
	}
}

// Forget drops all that depends on the layout.
func (s *Shared) Forget() {
	s.eachGoal(func(g *Goal) {
		*g.answers = answers{}
		g.recall = recall{answers: g.answers}
	})
	for _, m := range s.machines {
		m.solved = m.solved[:0]
	}
}

func (s *Shared) eachGoal(visit func(*Goal)) {
	for _, m := range s.machines {
		for g := range maps.Values(m.goals) {
			visit(g)
		}
	}
}

// sortRows puts solutions in the reference's order.
func sortRows(found *rows.Set) {
	for i := 1; i < found.N; i++ {
		if layout.Compare(found.Row(i-1), found.Row(i)) > 0 {
			copy(found.Cells, slices.Concat(slices.SortedFunc(found.All, layout.Compare)...))
			return
		}
	}
}
