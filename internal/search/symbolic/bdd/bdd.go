// Package bdd has reduced ordered binary decision diagrams (Bryant, 1986) with
// complemented edges (Brace, Rudell and Bryant, 1990), for sets of states.
//
// State bit i is the variable at level 2i. Its value after a transition is the
// one at level 2i+1, which only relations mention.
//
// Memory is reclaimed by marking from a stack. Every result that a Manager hands
// out is pushed there, so a diagram is safe until someone says otherwise: a loop
// opens a [Scope], and now and then names those of its own results that it still needs.
//
// Nothing here depends on the clock or the machine, so the same calls do the same work.
package bdd

import (
	"errors"
	"math"

	"github.com/codacheck/coda/internal/base/pages"
	"github.com/codacheck/coda/internal/search/result"
)

// A Node is a diagram: the index of its top vertex times two, plus one if it is
// complemented. Equal functions are equal Nodes. The zero Node is the empty set.
type Node uint32

// The constant diagrams.
const (
	False Node = iota
	True
)

// Not returns the complement.
func (n Node) Not() Node { return n ^ 1 }

// A vertex's low edge is never complemented, which makes diagrams canonical.
type vertex struct {
	level     uint32
	low, high Node
	next      uint32 // in its bucket, or in the list of free vertices
}

const (
	terminal = math.MaxInt32 // the level of the constants
	unused   = terminal - 1  // that of a free vertex
)

// Limits are how a Manager is told to stop. An error from either function ends
// the operation under way with a panic, which [Catch] turns back into the error.
type Limits struct {
	// Spend is called every few thousand steps, with their number.
	Spend func(steps int) error
	// Reserve is called before the tables grow by so many bytes.
	Reserve func(bytes int) error
	// Collect is the number of vertices at which garbage is first collected.
	Collect int
}

// A Manager holds diagrams. It is not safe for concurrent use. After an
// operation was stopped, all the diagrams from before it are still good.
type Manager struct {
	vertices []vertex
	buckets  []uint32
	cache    []entry
	free     uint32
	used     int // vertices, live or not
	giveUpAt int // in a Try, or else 0
	steps    int // that Spend was told of
	fuel     int // steps until the next call of Spend

	limits    Limits
	collectAt int
	stack     []Node
	pinned    map[Node]int
	systems   map[string]*System
	anchors   map[Relation]uint32
}

const (
	firstSize   = 1 << 12
	mostSize    = 1 << 29 // the cache keeps its operation in the top bits of an operand
	stepsAtOnce = 1 << 12
)

// New returns a Manager that has only the constants.
func New(limits Limits) *Manager {
	m := &Manager{limits: limits, collectAt: limits.Collect, fuel: stepsAtOnce, used: 1, pinned: map[Node]int{},
		systems: map[string]*System{}, anchors: map[Relation]uint32{}}
	m.vertices = []vertex{{level: terminal}}
	m.resize(firstSize)
	return m
}

type stop struct{ err error }

// Stop ends the work under way, as a limit does.
func Stop(err error) { panic(stop{err}) }

// Catch runs work, and returns the error that stopped it, if one did.
func Catch(work func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case stop:
			err = r.err
		default:
			panic(r)
		}
	}()
	work()
	return nil
}

func (m *Manager) step() {
	m.fuel--
	if m.fuel < 0 {
		m.refuel()
	}
}

func (m *Manager) refuel() {
	steps := stepsAtOnce - m.fuel
	m.steps, m.fuel = m.steps+steps, stepsAtOnce
	if err := m.limits.Spend(steps); err != nil {
		Stop(err)
	}
	if m.giveUpAt > 0 && m.steps > m.giveUpAt {
		Stop(errTooLong)
	}
}

var errTooLong = errors.New("the work was not worth so many steps")

// Try does work that is worth only about so many steps, and reports whether they were enough.
func (m *Manager) Try(steps int, work func()) bool {
	outer := m.giveUpAt
	m.giveUpAt = m.Steps() + steps
	err := Catch(work)
	if m.giveUpAt = outer; err != nil && !errors.Is(err, errTooLong) {
		Stop(err)
	}
	return err == nil
}

// Charge counts the caller's own work, as so many steps. Like any operation, it may Stop.
func (m *Manager) Charge(steps int) {
	m.fuel -= steps
	m.step()
}

// Steps returns the work so far.
func (m *Manager) Steps() int { return m.steps + stepsAtOnce - m.fuel }

func hash(a, b, c uint32) uint32 {
	return uint32(((uint64(a)<<32|uint64(b))*0x9e3779b97f4a7c15 + uint64(c)*0xc2b2ae3d27d4eb4f) >> 34)
}

func (m *Manager) level(n Node) uint32 { return m.vertices[n>>1].level }

// cofactors returns n with the variable at a level, which is not below its top, false and true.
func (m *Manager) cofactors(n Node, level uint32) (low, high Node) {
	v := &m.vertices[n>>1]
	if v.level != level {
		return n, n
	}
	return v.low ^ n&1, v.high ^ n&1
}

// make returns the diagram that tests the variable at a level.
func (m *Manager) make(level uint32, low, high Node) Node {
	if low == high {
		return low
	}
	sign := low & 1
	low, high = low^sign, high^sign
	bucket := &m.buckets[hash(uint32(low), uint32(high), level)&uint32(len(m.buckets)-1)]
	for i := *bucket; i != 0; {
		v := &m.vertices[i]
		if v.low == low && v.high == high && v.level == level {
			return Node(i)<<1 | sign
		}
		i = v.next
	}
	i, fresh := m.free, vertex{level, low, high, *bucket}
	switch {
	case i != 0:
		m.free = m.vertices[i].next
		m.vertices[i] = fresh
	case len(m.vertices) < len(m.buckets):
		i = uint32(len(m.vertices))
		m.vertices = append(m.vertices, fresh)
	default:
		m.resize(2 * len(m.buckets))
		return m.make(level, low, high) ^ sign
	}
	*bucket = i
	m.used++
	return Node(i)<<1 | sign
}

func (m *Manager) resize(size int) {
	if size > mostSize {
		Stop(&result.Refusal{Kind: result.LargeDiagrams}) // more vertices than can be numbered
	}
	entries := max(size/2, firstSize)
	if err := m.limits.Reserve(20*size + 16*entries); err != nil {
		Stop(err)
	}
	m.vertices = append(pages.Make[vertex](size)[:0], m.vertices...)
	m.buckets = pages.Make[uint32](size)
	m.rehash()
	old := m.cache
	m.cache = pages.Make[entry](entries)
	for _, e := range old {
		if e.a != 0 {
			*m.entry(e.a, e.b, e.c) = e
		}
	}
}

// rehash links each vertex into its bucket, which must be empty, or into the free list.
func (m *Manager) rehash() {
	m.free = 0
	for i := len(m.vertices) - 1; i > 0; i-- {
		v, list := &m.vertices[i], &m.free
		if v.level != unused {
			list = &m.buckets[hash(uint32(v.low), uint32(v.high), v.level)&uint32(len(m.buckets)-1)]
		}
		v.next, *list = *list, uint32(i)
	}
}

// An entry remembers the result of an operation on a and b. The top two bits of c
// name the operation, and the rest is a third operand. An empty entry has a zero a.
type entry struct {
	a, b, c uint32
	result  Node
}

const (
	operand = 1<<30 - 1

	opAnd      = 0 << 30 // and then a cube to quantify, or False for a test of intersection
	opImage    = 1 << 30
	opPreimage = 2 << 30
	opSaturate = 3 << 30 // and then a number that is no diagram
)

func (m *Manager) entry(a, b, c uint32) *entry {
	return &m.cache[hash(a, b, c)&uint32(len(m.cache)-1)]
}
