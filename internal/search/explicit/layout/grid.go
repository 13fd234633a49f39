package layout

import (
	"github.com/codacheck/coda/datalog"
)

// A Grid is an array of the slots, if their keys have at most two columns and lie close together.
type Grid struct {
	slots                        []*Slot
	leastX, leastY, sizeX, sizeY uint64
}

// Valid reports whether there is a grid.
func (g *Grid) Valid() bool { return g.slots != nil }

// At returns the slot with a key, or nil. A column that the key lacks must be 0.
func (g *Grid) At(x, y datalog.Const) *Slot {
	if i, j := x.Hash()-g.leastX, y.Hash()-g.leastY; i < g.sizeX && j < g.sizeY {
		return g.slots[i*g.sizeY+j]
	}
	return nil
}

func newGrid(slots []*Slot) (g Grid) {
	if len(slots) == 0 || len(slots[0].Key) > 2 {
		return g
	}
	coordinate := func(s *Slot, i int) int64 {
		if i < len(s.Key) {
			return int64(s.Key[i].Hash())
		}
		return 0
	}
	extent := func(i int) (least, size uint64) {
		low, high := coordinate(slots[0], i), coordinate(slots[0], i)
		for _, s := range slots {
			low, high = min(low, coordinate(s, i)), max(high, coordinate(s, i))
		}
		return uint64(low), min(uint64(high-low), 1<<30) + 1
	}
	g.leastX, g.sizeX = extent(0)
	g.leastY, g.sizeY = extent(1)
	if g.sizeX*g.sizeY > uint64(1024+8*len(slots)) {
		return Grid{}
	}
	g.slots = make([]*Slot, g.sizeX*g.sizeY)
	for _, s := range slots {
		g.slots[(uint64(coordinate(s, 0))-g.leastX)*g.sizeY+uint64(coordinate(s, 1))-g.leastY] = s
	}
	return g
}
