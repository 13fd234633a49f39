package bdd

import "iter"

// hold hands a result out.
func (m *Manager) hold(n Node) Node {
	if n > True {
		m.stack = append(m.stack, n)
	}
	return n
}

// Pin keeps a diagram, whatever the scopes say.
func (m *Manager) Pin(n Node) Node {
	m.pinned[n]++
	return n
}

// Unpin undoes one Pin.
func (m *Manager) Unpin(n Node) {
	if m.pinned[n]--; m.pinned[n] <= 0 {
		delete(m.pinned, n)
	}
}

// A Scope is the results since some moment. Those from before it are not its business.
type Scope struct {
	m          *Manager
	base, kept int
}

// Scope opens a scope. There is no need to close it: it ends when an older one is used.
func (m *Manager) Scope() *Scope { return &Scope{m: m, base: len(m.stack)} }

// Keep says that of the scope's results only the roots are still needed.
func (s *Scope) Keep(roots ...Node) {
	s.m.stack = append(s.m.stack[:s.base], roots...)
	s.m.collectIfDue()
}

// KeepAll is Keep for many roots. It goes through them only when that pays.
func (s *Scope) KeepAll(roots iter.Seq[Node]) {
	m := s.m
	if len(m.stack)-s.base < 2*s.kept && m.used < m.collectAt {
		return
	}
	m.stack, s.kept = m.stack[:s.base], 0
	for n := range roots {
		m.stack = append(m.stack, n)
		s.kept++
	}
	m.collectIfDue()
}

func (m *Manager) collectIfDue() {
	if m.used >= m.collectAt {
		m.collect()
	}
}

type marks []uint64

func (k marks) has(n Node) bool { return k[n>>7]>>(n>>1&63)&1 != 0 }

func (m *Manager) newMarks() marks {
	k := make(marks, len(m.vertices)/64+1)
	k[0] = 1
	return k
}

// mark marks the vertices of n, and returns how many were not marked before.
func (m *Manager) mark(k marks, n Node) (fresh int) {
	for !k.has(n) {
		k[n>>7] |= 1 << (n >> 1 & 63)
		v := &m.vertices[n>>1]
		fresh += 1 + m.mark(k, v.low)
		n = v.high
	}
	return fresh
}

func (m *Manager) collect() {
	live := m.newMarks()
	m.used = 1
	for _, n := range m.stack {
		m.used += m.mark(live, n)
	}
	for n := range m.pinned {
		m.used += m.mark(live, n)
	}
	for i := range m.vertices {
		if !live.has(Node(i) << 1) {
			m.vertices[i].level = unused
		}
	}
	clear(m.buckets)
	m.rehash()
	for i, e := range m.cache {
		third := e.c >= opSaturate || live.has(Node(e.c&operand))
		if !third || !live.has(Node(e.a)) || !live.has(Node(e.b)) || !live.has(e.result) {
			m.cache[i] = entry{}
		}
	}
	// Room that is there anyway is used, since garbage often comes back to life through the cache.
	m.collectAt = max(m.limits.Collect, 2*m.used)
	if m.limits.Collect >= firstSize {
		m.collectAt = max(m.collectAt, len(m.buckets)/8*7)
	}
	m.fuel -= len(m.vertices) / 8
}
