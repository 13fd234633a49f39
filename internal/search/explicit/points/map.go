package points

// A Map has something for each point, until they are renumbered. The zero Map has zero values.
type Map[T any] struct {
	byTag [][]T // for the table, and the first numbers of each box
	rest  map[ID]T
}

// smallBox is the size in bits up to which a Map is quick for a box.
const smallBox = 14

// Get returns what a point of a table has.
func (m *Map[T]) Get(t *Table, id ID) T {
	if tag, i := t.Tag(id), id>>(t.tagBits&63); tag < ID(len(m.byTag)) && i < ID(len(m.byTag[tag])) {
		return m.byTag[tag][i]
	}
	return m.rest[id]
}

// Put changes that.
func (m *Map[T]) Put(t *Table, id ID, item T) {
	tag, i := int(t.Tag(id)), int(id>>t.tagBits)
	if tag == 0 || i < 1<<smallBox {
		m.byTag = append(m.byTag, make([][]T, max(0, tag+1-len(m.byTag)))...)
		m.byTag[tag] = append(m.byTag[tag], make([]T, max(0, i+1-len(m.byTag[tag])))...)
		m.byTag[tag][i] = item
	} else if m.rest == nil {
		m.rest = map[ID]T{id: item}
	} else {
		m.rest[id] = item
	}
}
