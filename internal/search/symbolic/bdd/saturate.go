package bdd

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// Saturation (Ciardo, Lüttgen and Siminiceanu, 2001; for binary diagrams, van Dijk,
// Meijer and van de Pol, 2019) closes a set under many relations from the bottom up.
// A relation that touches no bit above some level can be applied to each sub-diagram
// at that level by itself. So each is closed under the relations below it before
// one further up is tried. Closed sub-diagrams are few and regular, where the layers
// of a breadth-first search are neither. Any fair order of applying the relations
// gives the same least fixpoint, so the result does not depend on this one.
//
// A mode at the top that every guard reads would leave no relation local. But on the way
// down its value is known, so the relations go on as their cofactors (Molnár and Majzik,
// 2019). That is done only for a few hubs, since each may double the number of systems.

// A Layout says what the bits of a state are.
type Layout interface {
	// Floor returns the first of the bits that belong together with a bit.
	Floor(bit int) int
	Hub(bit int) bool
}

// A System is a list of relations, ready for saturation in one direction. Equal lists
// and their equal tails are one System, and so share what the cache remembers.
type System struct {
	op        uint32
	layout    Layout
	number    uint32 // in the cache
	level     uint32 // at which its own relations apply
	relations []Relation
	rest      *System // further down, or nil

	top       uint32 // the first level that any relation reads, which may be a hub's
	cofactors *[2]*System
}

type anchored struct {
	Relation
	level uint32
}

// NewSystem returns nil if no relation changes anything. Their diagrams must stay pinned,
// and all the systems of a manager must have the same layout.
func (m *Manager) NewSystem(relations []Relation, backward bool, layout Layout) *System {
	if backward {
		return m.system(opPreimage, layout, relations)
	}
	return m.system(opImage, layout, relations)
}

func (m *Manager) system(op uint32, layout Layout, relations []Relation) (s *System) {
	var all []anchored
	seen := map[Relation]bool{}
	for _, r := range relations {
		if m.Charge(4); r.Writes != True && r.Pairs != False && !seen[r] {
			seen[r], all = true, append(all, anchored{r, m.anchor(r, layout)})
		}
	}
	slices.SortStableFunc(all, func(a, b anchored) int { return cmp.Compare(a.level, b.level) })
	for len(all) > 0 {
		first := len(all) - 1
		for first > 0 && all[first-1].level == all[first].level {
			first--
		}
		s, all = m.intern(&System{op: op, layout: layout, level: all[first].level, top: terminal, rest: s}, all[first:]), all[:first]
	}
	return s
}

func (m *Manager) intern(s *System, own []anchored) *System {
	key := binary.LittleEndian.AppendUint32(nil, s.op)
	if s.rest != nil {
		key, s.top = binary.LittleEndian.AppendUint32(key, s.rest.number), s.rest.top
	}
	for _, r := range own {
		key = binary.LittleEndian.AppendUint64(key, uint64(r.Pairs)<<32|uint64(r.Writes))
		s.relations, s.top = append(s.relations, r.Relation), min(s.top, m.level(r.Pairs))
	}
	if m.systems[string(key)] == nil {
		s.number, m.systems[string(key)] = uint32(len(m.systems)), s
	}
	return m.systems[string(key)]
}

// anchor returns the level above which a relation only reads hubs.
func (m *Manager) anchor(r Relation, layout Layout) uint32 {
	if level, known := m.anchors[r]; known {
		return level
	}
	first, seen := m.level(r.Writes), map[Node]bool{}
	var descend func(n Node)
	descend = func(n Node) {
		switch v := m.vertices[n>>1]; {
		case v.level >= first || seen[n>>1]:
		case !layout.Hub(int(v.level / 2)):
			first = v.level
		default:
			seen[n>>1] = true
			descend(v.low)
			descend(v.high)
		}
	}
	descend(r.Pairs)
	m.anchors[r] = uint32(2 * layout.Floor(int(first/2)))
	return m.anchors[r]
}

// given returns the systems for the two values of a bit above all their relations' writes.
func (m *Manager) given(s *System, level uint32) [2]*System {
	if level < s.top {
		return [2]*System{s, s}
	}
	if s.cofactors == nil {
		var low, high []Relation
		for at := s; at != nil; at = at.rest {
			for _, r := range at.relations {
				r0, r1 := m.cofactors(r.Pairs, level)
				low, high = append(low, Relation{r0, r.Writes}), append(high, Relation{r1, r.Writes})
			}
		}
		s.cofactors = &[2]*System{m.system(s.op, s.layout, low), m.system(s.op, s.layout, high)}
	}
	return *s.cofactors
}

// Saturate returns the states that paths inside within lead to from set, which
// must lie inside it. It may collect garbage. Now and then it calls pause, which
// may use the Manager, but not hold on to a result without pinning it.
func (m *Manager) Saturate(s *System, set, within Node, pause func()) Node {
	scope := m.Scope()
	result := m.close(s, set, within, pause)
	scope.Keep(result)
	return result
}

// close is Saturate for operands that its caller holds.
func (m *Manager) close(s *System, set, within Node, pause func()) Node {
	if set == False || set == within || s == nil {
		return set
	}
	key := opSaturate | s.number
	if e := m.entry(uint32(set), uint32(within), key); e.a == uint32(set) && e.b == uint32(within) && e.c == key {
		return e.result
	}
	m.step()
	base := len(m.stack)
	var result Node
	if top := min(m.level(set), m.level(within), s.top); top < s.level {
		s0, s1 := m.cofactors(set, top)
		w0, w1 := m.cofactors(within, top)
		below := m.given(s, top)
		low := m.hold(m.close(below[0], s0, w0, pause))
		result = m.make(top, low, m.close(below[1], s1, w1, pause))
	} else {
		result = m.fire(s, set, within, pause)
	}
	m.stack = m.stack[:base]
	*m.entry(uint32(set), uint32(within), key) = entry{uint32(set), uint32(within), key, result}
	*m.entry(uint32(result), uint32(within), key) = entry{uint32(result), uint32(within), key, result}
	return result
}

// fire closes a set at the level of a system's own relations. A union of closed sets is closed,
// so only what a relation adds is closed further down, and only that is offered to the relations again.
func (m *Manager) fire(s *System, set, within Node, pause func()) Node {
	n, base := len(s.relations), len(m.stack)
	set = m.close(s.rest, set, within, pause)
	for range n + 1 { // what each relation has yet to be applied to, and the result
		m.stack = append(m.stack, set)
	}
	for i, idle := 0, 0; idle < n; i = (i + 1) % n {
		r := s.relations[i]
		image := m.hold(m.and(within, m.product(s.op, m.stack[base+i], r.Pairs, r.Writes)))
		m.stack[base+i] = False
		if idle++; m.Meet(image, m.stack[base+n].Not()) {
			image = m.close(s.rest, image, within, pause)
			result := m.or(m.stack[base+n], image)
			for k := range n {
				if n > fewRelations {
					m.stack[base+k] = result
				} else {
					m.stack[base+k] = m.or(m.stack[base+k], image)
				}
			}
			m.stack[base+n], idle = result, 0
		}
		m.stack = m.stack[:base+n+1]
		m.collectIfDue()
		pause()
	}
	return m.stack[base+n]
}

// With more relations at one level, keeping a set for each costs more than it saves.
const fewRelations = 4
