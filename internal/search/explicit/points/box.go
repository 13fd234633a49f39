package points

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
)

// A loop with a few counters has nearly as many points as states, and a table of those costs more than the
// states do. But the values lie in small ranges, and many are copies of one variable. So a template may get
// a box: a field of the number for each range. The points in it take no memory, no lookup and no lock,
// and neighbours have keys that differ in few bits. A point outside it is in the table.

// A Box numbers some points of a template by arithmetic.
type Box struct {
	*Template
	Axes []Axis // by value
	Tag  ID     // the lowest bits of its numbers
	size int    // of those, in bits and without the tag
}

// An Axis gives a value a place, which is its field of a number. Values that are copies share a field.
type Axis struct {
	Listed []datalog.Const // by place; nil for a range of integers
	Least  int64
	Shift  uint
	Mask   uint64
}

const (
	mostAxes   = 48 // each is compared with the others
	mostListed = 16
	vast       = 1 << 48
)

func ranged(c datalog.Const) bool {
	n, ok := c.Int()
	return ok && -vast < n && n < vast
}

// number reports whether a point is in the box.
func (b *Box) number(values []datalog.Const) (ID, bool) {
	var ones, zeros, beyond uint64
	for i, v := range values {
		a := &b.Axes[i]
		place := v.Hash() - uint64(a.Least) // such an integer is its own hash
		if a.Listed != nil {
			place = uint64(slices.Index(a.Listed, v))
		}
		ones, zeros, beyond = ones|place<<(a.Shift&63), zeros|(a.Mask&^place)<<(a.Shift&63), beyond|place&^a.Mask
	}
	return ones | b.Tag, ones&zeros|beyond == 0
}

func (b *Box) values(buffer []datalog.Const, id ID) []datalog.Const {
	buffer = slices.Grow(buffer[:0], len(b.Axes))[:len(b.Axes)]
	for i := range buffer {
		a := &b.Axes[i]
		buffer[i] = a.value(id >> (a.Shift & 63) & a.Mask)
	}
	return buffer
}

func (a *Axis) value(place uint64) datalog.Const {
	if a.Listed != nil {
		return a.Listed[min(place, uint64(len(a.Listed)-1))]
	}
	return datalog.Int(a.Least + int64(place))
}

// corners returns points of the box such that any other with them contains it. The first has all places 0.
func (b *Box) corners() [][]datalog.Const {
	all := [][]datalog.Const{b.values(nil, 0)}
	for _, a := range b.Axes {
		for place := range a.Listed {
			all = append(all, b.values(nil, ID(place)<<a.Shift))
		}
		all = append(all, b.values(nil, a.Mask<<a.Shift))
	}
	return all
}

// A hull is the points that a box is to have: all of the old ones, and most of the others.
type hull struct{ old, others [][]datalog.Const }

// enclose returns a box without a tag that has the template's present one and about all of some more points, or nil.
func enclose(t *Template, more [][]datalog.Const) *Box {
	b, h := &Box{Template: t, Axes: make([]Axis, t.Arity)}, hull{old: more}
	if t.Box != nil {
		h = hull{t.Box.corners(), more}
	}
	for i := range b.Axes {
		a, ok := h.axis(i)
		if !ok {
			return nil
		}
		if b.Axes[i] = a; !h.share(b.Axes[:i+1]) {
			b.Axes[i].Shift, b.size = uint(b.size), b.size+bits.Len64(a.Mask)
		}
	}
	return b
}

// axis returns that for one value. A range that has grown, or is new and wide, gets room to go on.
func (h hull) axis(i int) (a Axis, ok bool) {
	unranged := func(row []datalog.Const) bool { return !ranged(row[i]) }
	constant := !slices.ContainsFunc(h.old, func(row []datalog.Const) bool { return row[i] != h.old[0][i] })
	if slices.ContainsFunc(h.old, unranged) || constant && slices.ContainsFunc(h.others, unranged) {
		for _, row := range slices.Concat(h.old, h.others) {
			if !slices.Contains(a.Listed, row[i]) {
				_, integer := row[i].Int()
				if a.Listed = append(a.Listed, row[i]); len(a.Listed) > mostListed || integer && !ranged(row[i]) {
					return a, false
				}
			}
		}
		a.Mask = 1<<bits.Len(uint(len(a.Listed)-1)) - 1
		return a, true
	}
	oldLeast, oldMost := extent(h.old, i, vast, -vast)
	least, most := extent(h.others, i, oldLeast, oldMost)
	if 0 < least && least <= most-least { // a range that starts near 0 mostly gets there
		least = 0
	}
	size := bits.Len64(uint64(most - least))
	if grown := size > bits.Len64(uint64(oldMost-oldLeast)); size > 4 && (grown || h.others == nil) {
		size += 2
	} else if grown {
		size++
	}
	if a.Least, a.Mask = least, 1<<size-1; least < oldLeast && least != 0 {
		a.Least = most - int64(a.Mask)
	}
	return a, ranged(a.value(0)) && ranged(a.value(a.Mask))
}

func extent(rows [][]datalog.Const, i int, least, most int64) (int64, int64) {
	for _, row := range rows {
		if n, _ := row[i].Int(); ranged(row[i]) {
			least, most = min(least, n), max(most, n)
		}
	}
	return least, most
}

// share gives the last axis the field of an earlier one, if their values are equal or differ by a constant.
// A few exceptions, as where a successor wraps around, stay in the table.
func (h hull) share(axes []Axis) bool {
	last := len(axes) - 1
	for i, a := range axes[:last] {
		offset := h.old[0][last].Hash() - h.old[0][i].Hash()
		exceptions := func(rows [][]datalog.Const, most int) bool {
			return slices.ContainsFunc(rows, func(row []datalog.Const) bool {
				if row[last].Hash()-row[i].Hash() != offset || a.Listed == nil && !ranged(row[i]) {
					most--
				}
				return most < 0
			})
		}
		if (a.Listed == nil) != (axes[last].Listed == nil) || a.Listed != nil && offset != 0 || exceptions(h.old, 0) || exceptions(h.others, len(h.others)/8) {
			continue
		}
		if a.Least += int64(offset); a.Listed != nil || ranged(a.value(0)) && ranged(a.value(a.Mask)) {
			axes[last] = a
			return true
		}
	}
	return false
}
