// Package replay holds a saved file against a model: does the model allow this
// log, run or test, and does this counterexample still fail?
package replay

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// No file says everything about a run. A log leaves out the start, every step of
// the application and perhaps some events, and even a saved path is matched without
// its pure steps, so that it outlives harmless edits. So a file is read as a list
// of observations, and we follow the set of all states that fit those so far, each
// with the fewest unlogged events that lead to it. That is Viterbi's algorithm
// (1967), and the set after each observation is a column of its trellis.
//
// A column may be infinite, as with an application that counts for ever. So a pass
// keeps only a beam of it, and notes the least cost of all that it drops. One run
// that fits is enough for a yes, and it has the fewest unlogged events if nothing
// cheaper was dropped. A no needs a pass that dropped nothing.
//
// Memory does not grow with the file. Costs in a column count from its cheapest
// state, so columns repeat, and the step between two is remembered as in a lazily
// built automaton; all of that is forgotten when it grows large. Pointers back are
// kept for one segment of the file. Beyond it, each state knows only its ancestor
// at the end of each earlier segment, from which a second pass finds the run again.

// An observation is one thing that a file says has happened, or was seen.
type observation struct {
	text string
	// Either it takes one of the moves, or it holds in a state.
	moves moves
	holds func(*core.State) (bool, error)

	others func(s *core.State) ([]string, error) // what could have been said of s instead
	whyNot func(s *core.State) string            // may be nil, or give ""

	// Those of a log have an event or a goal. An event that the model lacks has no Event.
	event *core.Instance
	goal  *core.Goal
}

// An entry is an observation with its place in a file.
type entry struct {
	*observation
	line  int    // of a log; 0 for an event that was put in to explain it
	place string // in any other file
}

// A history is what a file says of a run.
type history struct {
	starts  iter.Seq[*core.State]
	entries iter.Seq2[entry, error]
	// What the file leaves out: steps of the program, and any events.
	silent, unlogged *observation
}

func listed(entries []entry) iter.Seq2[entry, error] {
	return func(yield func(entry, error) bool) {
		for _, e := range entries {
			if !yield(e, nil) {
				return
			}
		}
	}
}

// A beam bounds the search for one observation.
type beam struct {
	width int // states in a column, and states met on the way once one fits
	slack int // unlogged events beyond the fewest
	reach int // states met on the way while none fits
}

const unbounded = math.MaxInt32

// A column has states with their costs, cheapest first. The first costs 0.
type column struct {
	cells []cell
	next  map[*observation]*advance
}

type cell struct{ state, cost int32 }

func (c *column) Hash() (h uint64) {
	for _, cell := range c.cells {
		h = core.Mix(h, uint64(cell.state)<<32|uint64(cell.cost))
	}
	return h
}

func (c *column) Equal(d *column) bool { return slices.Equal(c.cells, d.cells) }

// An advance leads from a column to the next. Its costs count from those of from.
type advance struct {
	from, to *column
	by       *observation
	parents  []int32 // for each cell of to, that of from
	cost     int     // of the first cell of to
	dropped  int     // the least cost of what the beam dropped, or unbounded
	legs     map[int32]*leg
}

// A waypoint is a cell at the end of a segment.
type waypoint struct {
	entries int // up to here
	cell    int32
	before  *waypoint
}

// A pass is the outcome of following a history with one beam.
type pass struct {
	beam    beam
	fitted  int           // entries
	stuck   *entry        // the one after those, unless all fit
	tried   []*core.State // in which it does not
	cost    int           // of the cheapest run that fits
	dropped int           // as in an advance
	// manyStarts means that the beam had no room for them all.
	manyStarts bool
	end        *waypoint
}

// A follower makes passes over a history.
type follower struct {
	ctx context.Context
	history
	beam    beam
	graph   *graph
	columns *intern.Table[*column]
	queue   bfs.Queue[hop]
	bytes   int // of the columns, about
	room    int // for those and the graph
	// work is counted in visits of a known state, and ends a pass at mostWork unless that is 0.
	work, mostWork int
}

const (
	segmentLength = 1024
	leastRoom     = 16 << 20
	mostRoom      = 256 << 20
	workPerStep   = 200 // of the reference
)

var errEnoughWork = errors.New("enough work")

func newFollower(ctx context.Context, h history) *follower {
	return &follower{ctx: ctx, history: h, graph: newGraph(), room: leastRoom}
}

// follow makes a pass. After an error, it says only how far it came.
func (f *follower) follow(b beam) (*pass, error) {
	p := &pass{beam: b, dropped: unbounded}
	at := f.begin(p)
	ancestors := make([]*waypoint, len(at.cells))
	var segment []*advance
	endSegment := func() {
		ends := make([]*waypoint, len(at.cells))
		for i := range ends {
			ends[i] = &waypoint{p.fitted, int32(i), ancestors[origin(segment, int32(i))]}
		}
		ancestors, segment = ends, segment[:0]
	}
	for e, err := range f.entries {
		var a *advance
		if err == nil {
			a, err = f.advance(at, e.observation)
		}
		if err != nil {
			p.stuck = new(e)
			return p, err
		}
		if p.dropped = min(p.dropped, p.cost+a.dropped); len(a.to.cells) == 0 {
			p.stuck = new(e)
			p.tried, err = f.met(a)
			return p, err
		}
		at, segment, p.fitted, p.cost = a.to, append(segment, a), p.fitted+1, p.cost+a.cost
		if len(segment) == segmentLength || f.full() {
			length := len(segment)
			endSegment()
			at = f.forget(at, length)
		}
	}
	endSegment()
	p.end = ancestors[0]
	return p, nil
}

// begin returns the first column.
func (f *follower) begin(p *pass) *column {
	if f.beam != p.beam || f.columns == nil {
		f.beam, f.columns, f.bytes = p.beam, &intern.Table[*column]{}, 0
	}
	first := &column{}
	for s := range f.starts {
		if len(first.cells) == f.beam.width || f.ctx.Err() != nil {
			p.dropped, p.manyStarts = 0, true
			break
		}
		first.cells = append(first.cells, cell{state: f.graph.add(s)})
	}
	return f.intern(first)
}

func (f *follower) intern(c *column) *column {
	id, fresh := f.columns.Add(c)
	if fresh {
		c.next = map[*observation]*advance{}
		f.bytes += 300 + 8*len(c.cells)
	}
	return f.columns.At(id)
}

func (f *follower) full() bool { return f.bytes+f.graph.bytes > f.room }

// forget makes room after a segment of the given length, and returns the column as it is then known.
func (f *follower) forget(c *column, length int) *column {
	if !f.full() {
		return c
	}
	if f.graph.bytes > f.bytes {
		// If a few entries fill the room, the next will need much the same states again.
		if length < 16 && f.room < mostRoom {
			f.room = 2 * (f.bytes + f.graph.bytes)
			return c
		}
		old := f.graph
		f.graph, c = newGraph(), &column{cells: slices.Clone(c.cells)}
		for i := range c.cells {
			c.cells[i].state = f.graph.add(old.at(c.cells[i].state))
		}
	}
	f.columns, f.bytes = &intern.Table[*column]{}, 0
	return f.intern(&column{cells: c.cells})
}

// origin returns the cell of a segment's first column that leads to the given one of its last.
func origin(segment []*advance, cell int32) int32 {
	for _, a := range slices.Backward(segment) {
		cell = a.parents[cell]
	}
	return cell
}

// ancestry returns the cell of each later column on that way.
func ancestry(segment []*advance, cell int32) []int32 {
	cells := make([]int32, len(segment))
	for i, a := range slices.Backward(segment) {
		cells[i], cell = cell, a.parents[cell]
	}
	return cells
}

// retrace repeats a pass that fitted all entries, and gives the cheapest run to visit, a leg for each entry.
func (f *follower) retrace(p *pass, visit func(entry, *leg)) error {
	var waypoints []*waypoint
	for w := p.end; w != nil; w = w.before {
		waypoints = append(waypoints, w)
	}
	f.mostWork = 0
	at, fitted := f.begin(&pass{beam: p.beam}), 0
	var segment []*advance
	var entries []entry
	for e, err := range f.entries {
		if err != nil {
			return err
		}
		a, err := f.advance(at, e.observation)
		if err != nil {
			return err
		}
		at, segment, entries, fitted = a.to, append(segment, a), append(entries, e), fitted+1
		if len(waypoints) == 0 || len(at.cells) == 0 {
			return errChanged
		}
		w := waypoints[len(waypoints)-1]
		if fitted < w.entries {
			continue
		} else if int(w.cell) >= len(at.cells) {
			return errChanged
		}
		for i, cell := range ancestry(segment, w.cell) {
			l, err := f.leg(segment[i], cell)
			if err != nil {
				return err
			}
			visit(entries[i], l)
		}
		at, segment, entries, waypoints = f.forget(at, len(segment)), segment[:0], entries[:0], waypoints[:len(waypoints)-1]
	}
	return nil
}

var errChanged = errors.New("the log changed while it was read")
