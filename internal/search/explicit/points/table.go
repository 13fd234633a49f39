package points

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// An ID is the number of a point. Its lowest bits are the tag of its box, or else 0 with its place in the table above them.
type ID = uint64

// A Table numbers the points of one model, the first of them 0. It is safe for concurrent use.
// Workers read it for each state, so only a new point takes the lock.
type Table struct {
	written
	templates list[*Template]
	*numbering
	_ [64]byte

	mu       sync.Mutex
	controls intern.Table[core.Control] // of the templates
	branches int                        // in the trees
}

type numbering struct {
	tagBits uint
	tagMask ID
	boxes   []*Box // by tag, from 1
	points  list[point]
	values  list[datalog.Const]
	slots   atomic.Pointer[[]atomic.Uint64] // open addressing: half a hash, and then the place plus one
}

func newNumbering(tagBits int) *numbering {
	n, slots := &numbering{tagBits: uint(tagBits), tagMask: 1<<tagBits - 1}, make([]atomic.Uint64, 64)
	n.slots.Store(&slots)
	return n
}

// tabled returns a point that lies in no box.
func (n *numbering) tabled(id ID) point { return n.points.from(uint32(id >> (n.tagBits & 63)))[0] }

// id returns that of the point in a slot.
func (n *numbering) id(slot uint64) ID { return ID(uint32(slot)-1) << (n.tagBits & 63) }

type point struct{ template, values uint32 }

const chunk = 1 << 10

// A list grows without moving its items, so those that a reader has been told of need no lock.
type list[T any] struct {
	chunks atomic.Pointer[[][]T] // with pointers to arrays, each check for nil would load a cache line
	_      [56]byte
	n      uint32
	_      [60]byte
}

func (l *list[T]) from(i uint32) []T { return (*l.chunks.Load())[i/chunk][i%chunk:] }

// add keeps the items within one chunk, and returns the place of the first.
func (l *list[T]) add(items ...T) uint32 {
	var chunks [][]T
	if p := l.chunks.Load(); p != nil {
		chunks = *p
	}
	if end := len(chunks) * chunk; int(l.n)+max(len(items), 1) > end {
		grown := append(chunks, make([]T, chunk))
		l.chunks.Store(&grown)
		l.n = uint32(end)
	}
	first := l.n
	l.n += uint32(copy(l.from(first), items))
	return first
}

// NewTable returns an empty table.
func NewTable(m *core.Model) *Table { return &Table{written: writtenIn(m), numbering: newNumbering(0)} }

// Split returns the template of a control, with its values.
func (t *Table) Split(c core.Control) (*Template, []datalog.Const) {
	c, values, ok := t.split(c)
	return t.template(Template{Control: c, Arity: len(values), Whole: !ok}), values
}

func (t *Table) template(like Template) *Template {
	t.mu.Lock()
	defer t.mu.Unlock()
	i, fresh := t.controls.Add(like.Control)
	if fresh {
		made := like
		made.Index = int(i)
		t.templates.add(&made)
	}
	return t.templates.from(i)[0]
}

// Len returns how many points there are outside the boxes.
func (t *Table) Len() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return int(t.points.n)
}

// Tag returns that of a point's box, or 0.
func (n *numbering) Tag(id ID) ID { return id & n.tagMask }

// Index returns that of a point's template.
func (n *numbering) Index(id ID) int {
	if tag := n.Tag(id); tag != 0 {
		return n.boxes[tag-1].Index
	}
	return int(n.tabled(id).template)
}

// Template returns that of a point.
func (t *Table) Template(id ID) *Template { return t.templates.from(uint32(t.Index(id)))[0] }

// Values returns those of a point of a template. They must not be changed, and may lie in the buffer.
func (n *numbering) Values(buffer []datalog.Const, id ID, of *Template) []datalog.Const {
	if tag := n.Tag(id); tag != 0 {
		return n.boxes[tag-1].values(buffer, id)
	}
	return n.values.from(n.tabled(id).values)[:of.Arity]
}

// Control returns the control that a point stands for.
func (t *Table) Control(id ID) core.Control {
	template := t.Template(id)
	return t.fill(template, t.Values(nil, id, template))
}

func hashOf(template *Template, values []datalog.Const) uint64 {
	return core.Mix(rows.Hash(values), uint64(template.Index)) >> 32
}

// Number returns that of a point, which may be new.
func (t *Table) Number(template *Template, values []datalog.Const) ID {
	if template.Box != nil {
		if id, ok := template.Box.number(values); ok {
			return id
		}
	}
	hash := hashOf(template, values)
	if _, slot := t.find(hash, template, values); slot != 0 {
		return t.id(slot)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.add(hash, template, values)
}

// A Request is a point that is to be numbered with others.
type Request struct {
	*Template
	Values []datalog.Const
	ID     ID

	hash, slot uint64
}

// NumberAll is Number for several points that lie in no box. Their slots are read before any is used, which lets cache misses overlap,
// and the new ones take the lock once.
func (t *Table) NumberAll(all []Request) {
	slots := *t.slots.Load()
	for i := range all {
		all[i].hash = hashOf(all[i].Template, all[i].Values)
	}
	for i := range all {
		all[i].slot = slots[home(all[i].hash, slots)].Load()
	}
	locked := false
	for i := range all {
		r := &all[i]
		if r.slot != 0 && !t.holds(r.slot, r.hash, r.Template, r.Values) {
			_, r.slot = t.find(r.hash, r.Template, r.Values)
		}
		if r.ID = t.id(r.slot); r.slot != 0 {
			continue
		}
		if !locked {
			t.mu.Lock()
		}
		r.ID, locked = t.add(r.hash, r.Template, r.Values), true
	}
	if locked {
		t.mu.Unlock()
	}
}

// add needs the lock. Another worker may have been first.
func (t *Table) add(hash uint64, template *Template, values []datalog.Const) ID {
	free, slot := t.find(hash, template, values)
	if slot != 0 {
		return t.id(slot)
	}
	id := t.points.add(point{uint32(template.Index), t.values.add(values...)})
	free.Store(hash<<32 | uint64(id+1))
	if old := *t.slots.Load(); int(id) > len(old)/8*5 {
		t.grow(old)
	}
	return ID(id) << t.tagBits
}

// holds reports whether a slot that is taken has a point.
func (t *Table) holds(slot, hash uint64, template *Template, values []datalog.Const) bool {
	if slot>>32 != hash {
		return false
	}
	p := t.points.from(uint32(slot) - 1)[0]
	return int(p.template) == template.Index && slices.Equal(t.values.from(p.values)[:len(values)], values)
}

// find returns the slot of a point with what that holds, or else the slot that it would take with 0.
func (t *Table) find(hash uint64, template *Template, values []datalog.Const) (*atomic.Uint64, uint64) {
	slots := *t.slots.Load()
	for i := home(hash, slots); ; i = (i + 1) & (len(slots) - 1) {
		if slot := slots[i].Load(); slot == 0 || t.holds(slot, hash, template, values) {
			return &slots[i], slot
		}
	}
}

func home(hash uint64, slots []atomic.Uint64) int { return int(hash * uint64(len(slots)) >> 32) }

func (t *Table) grow(old []atomic.Uint64) {
	slots := make([]atomic.Uint64, 2*len(old))
	for k := range old {
		if slot := old[k].Load(); slot != 0 {
			i := home(slot>>32, slots)
			for slots[i].Load() != 0 {
				i = (i + 1) & (len(slots) - 1)
			}
			slots[i].Store(slot)
		}
	}
	t.slots.Store(&slots)
}
