package points

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
)

// A Plan is boxes for some templates, among them all that have one.
type Plan struct {
	boxes []*Box
	// Boxed is how many points it takes out of the table.
	Boxed int
}

// Plan returns boxes of at most so many bits for the wide templates, and small ones for those that traced steps lead to.
// It depends on the points, and not on their order.
// The start keeps its number, so its template gets none. Nor do those within handlers, whose numbers would only lengthen the keys.
func (t *Table) Plan(wide func(index int) bool, mostBits int) (p Plan) {
	byTemplate := make([][][]datalog.Const, t.templates.n)
	for i := range t.points.n {
		template := t.Template(ID(i) << t.tagBits)
		if template.Box != nil || template != t.Template(0) && template.Stable() && template.Arity <= mostAxes && (wide(template.Index) || template.target) {
			byTemplate[template.Index] = append(byTemplate[template.Index], t.Values(nil, ID(i)<<t.tagBits, template))
		}
	}
	for i, rows := range byTemplate {
		template := t.templates.from(uint32(i))[0]
		box, most := template.Box, min(mostBits, widestBox)
		if !wide(i) {
			most = smallBox
		}
		if len(rows) > 0 {
			if larger := enclose(template, rows); larger != nil && larger.size <= most {
				box = larger
				p.Boxed += len(rows) - len(slices.DeleteFunc(rows, func(row []datalog.Const) bool { _, in := box.number(row); return in }))
			}
		}
		if box != nil {
			p.boxes = append(p.boxes, box)
		}
	}
	return p
}

// With a tag, a number must fit a field of a key.
const widestBox = 30

// Renumber gives the points the numbers of a plan. Nobody else may use the table meanwhile.
// It returns the translation of the old numbers.
func (t *Table) Renumber(p Plan) func(ID) ID {
	old := t.numbering
	t.numbering = newNumbering(bits.Len(uint(len(p.boxes))))
	for i, planned := range p.boxes {
		box, shift := &Box{planned.Template, slices.Clone(planned.Axes), ID(i + 1), planned.size}, t.tagBits
		if planned == planned.Box {
			shift -= old.tagBits
		}
		for k := range box.Axes {
			box.Axes[k].Shift += shift
		}
		box.Box, t.boxes = box, append(t.boxes, box)
	}
	renumbered := make([]ID, old.points.n)
	for i := range renumbered {
		id := ID(i) << old.tagBits
		template := t.templates.from(uint32(old.Index(id)))[0]
		renumbered[i] = t.Number(template, old.Values(nil, id, template))
	}
	moves := make([]translation, len(old.boxes))
	for i, box := range old.boxes {
		moves[i] = box.translation(box.Box)
	}
	return func(id ID) ID {
		if old.Tag(id) == 0 {
			return renumbered[id>>old.tagBits]
		}
		m := &moves[old.Tag(id)-1]
		to := m.origin
		for _, field := range m.fields {
			to += id >> (field.Shift & 63) & field.Mask * field.stride
		}
		return to
	}
}

// A translation gives the numbers in a larger box. Its lists start as before, so each place in a field adds the same.
type translation struct {
	origin ID
	fields []field
}

type field struct {
	*Axis
	stride ID
}

func (b *Box) translation(to *Box) (t translation) {
	number := func(id ID) ID {
		id, _ = to.number(b.values(nil, id))
		return id
	}
	t.origin = number(0)
	for i, a := range b.Axes {
		if a.Mask != 0 && !slices.ContainsFunc(t.fields, func(f field) bool { return f.Shift == a.Shift }) {
			t.fields = append(t.fields, field{&b.Axes[i], number(1<<a.Shift) - t.origin})
		}
	}
	return t
}

// Bits returns those that the numbers need, in the table and in the boxes.
func (t *Table) Bits() (tabled, boxed int) {
	for _, box := range t.boxes {
		boxed = max(boxed, int(t.tagBits)+box.size)
	}
	return int(t.tagBits) + bits.Len(uint(t.Len()-1)), boxed
}

// Room returns how many points there may be, in the table and in the boxes.
func (t *Table) Room() int64 {
	n := int64(t.Len())
	for _, box := range t.boxes {
		n += 1 << box.size
	}
	return n
}
