// Package vector runs goals, effects and handlers on the keys of a batch in lockstep.
//
// Package join spends most of its time in going from one closure to the next. Here a variable is a
// register with a value for each lane, and a step is a short loop over the lanes that have come to it
// (Boncz, Zukowski and Nes, "MonetDB/X100", 2005). A branch sends some lanes one way and then the
// rest the other. A value that is the same in all lanes, as the key of a slot or the index of a loop mostly
// is, is computed once. Unlike package linear this does not look ahead, so remainders, computed
// keys, recursive functions and facts that derive each other cost no more than they seem to.
//
// It does only the usual. A lane in which anything fails, overflows, forks, leaves the layout or goes on
// for long is left, and what has been computed for it means nothing. The caller then gives that state to package join.
// So nothing here reports an error or a warning, and it is safe to ask about any state.
package vector

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

type (
	value     = datalog.Const
	step      = plans.Step[value]
	term      = plans.Term[value]
	predicate = plans.Predicate[value]
	lanes     = space.Lanes
)

// A Machine is one goroutine's compiled code, with a copy of some keys. It is valid until the layout is revised.
type Machine struct {
	// Left is the lanes that it has given up since they were loaded.
	Left lanes

	scalar      *join.Machine // which counts the work, and has the facts that never change
	layout      *layout.Layout
	words       [][space.Batch]uint64 // of the keys
	most, limit int64                 // of the work
	stamp       int                   // changes with the keys

	scratch Register
	listed  lanes
	members [space.Batch + 8]uint8
	length  int

	goals    map[*datalog.Goal]*Goal
	strata   map[*plans.Stratum[value]]*stratum
	events   map[*core.Event]*event
	waitings []*waiting
	program
}

// A step costs so many nanoseconds, and then some for each lane.
const stepCost = 8

// New returns a machine that works beside another. It leaves all lanes once some keys have taken so much work.
func New(l *layout.Layout, scalar *join.Machine, most int64) *Machine {
	return &Machine{scalar: scalar, layout: l, most: most, words: make([][space.Batch]uint64, l.Width), goals: map[*datalog.Goal]*Goal{},
		strata: map[*plans.Stratum[value]]*stratum{}, events: map[*core.Event]*event{}, program: program{globals: map[*core.Expr]*expression{}}}
}

// Load copies at most a batch of keys, which lie end to end.
func (m *Machine) Load(keys []uint64) { m.Gather(keys, m.list(1<<(len(keys)/len(m.words))-1, 0)) }

// Gather gives each lane the key with some number.
func (m *Machine) Gather(keys []uint64, numbers []uint8) {
	m.Left, m.limit, m.stamp = 0, m.scalar.Work+m.most, m.stamp+1
	m.scalar.Work += int64(len(numbers) * len(m.words))
	for w, width := 0, len(m.words); w < width; w++ {
		words := m.words[w][:len(numbers)]
		for i, n := range numbers {
			words[i] = keys[int(n)*width+w]
		}
	}
}

// Keys appends those of some lanes.
func (m *Machine) Keys(keys []uint64, in lanes) []uint64 {
	n, width, list := len(keys), len(m.words), m.list(in, len(m.words))
	keys = slices.Grow(keys, len(list)*width)[:n+len(list)*width]
	for w := range width {
		words := &m.words[w]
		for k, i := range list {
			keys[n+k*width+w] = words[i%space.Batch]
		}
	}
	return keys
}

func first(in lanes) int { return bits.TrailingZeros64(in) & (space.Batch - 1) }

// only returns a lane if a condition holds, without a branch.
func only(lane uint8, condition bool) lanes {
	var bit lanes
	if condition {
		bit = 1
	}
	return bit << (lane & (space.Batch - 1))
}

// charge counts a step that takes the same time for any lanes, and returns them.
func (m *Machine) charge(in lanes) lanes {
	m.scalar.Work += stepCost
	return in
}

// list counts a step that has a cost for each lane. It returns those in order, until it is called again. A loop over those
// takes half the time of one over the bits.
func (m *Machine) list(in lanes, each int) []uint8 {
	if in != m.listed {
		m.listed, m.length = in, 0
		for offset := uint64(0); in != 0; in, offset = in>>8, offset+0x0808080808080808 {
			binary.LittleEndian.PutUint64(m.members[m.length:], bitsOfByte[uint8(in)]+offset)
			m.length += bits.OnesCount8(uint8(in))
		}
	}
	m.scalar.Work += stepCost + int64(each*m.length)
	return m.members[:m.length]
}

// bitsOfByte has the places of a byte's bits, in a byte each.
var bitsOfByte = func() (all [256]uint64) {
	for b := 1; b < len(all); b++ {
		all[b] = all[b&(b-1)]<<8 | uint64(bits.TrailingZeros(uint(b)))
	}
	return all
}()

// leave gives up some lanes, and returns them.
func (m *Machine) leave(in lanes) lanes {
	m.Left |= in
	return in
}

// spent counts a turn of a loop, and reports whether that must give up.
func (m *Machine) spent() bool {
	m.scalar.Work += 2
	return m.scalar.Work > m.limit
}
