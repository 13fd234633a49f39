package layout

import "slices"

// A Footprint is some bits of a key, with a word for each of its words. It is valid until the layout is revised.
type Footprint []uint64

// Footprint returns one without bits.
func (l *Layout) Footprint() Footprint { return make(Footprint, l.Width) }

// AddField adds the bits of a field.
func (f Footprint) AddField(field Field) { f[field.Word] |= field.Mask << (field.Shift & 63) }

// Add adds the bits of another footprint, and reports whether any is new.
func (f Footprint) Add(other Footprint) bool {
	var gained uint64
	for i, word := range other {
		gained, f[i] = gained|word&^f[i], f[i]|word
	}
	return gained != 0
}

// AddFacts adds the slots that a fact with the pattern could lie in.
func (f Footprint) AddFacts(t *Table, p Pattern) {
	switch {
	case t.Tree != nil || !slices.ContainsFunc(t.Keys, func(column int) bool { return slices.Contains(p.Columns, column) }):
		for _, span := range t.Spans {
			f[span.Word] |= span.Mask
		}
	default:
		t.candidates(p, t.Moving, func(s *Slot) { f.AddField(s.Field) })
	}
}

// Spans returns the words that have bits.
func (f Footprint) Spans() (spans []Span) {
	for i, word := range f {
		if word != 0 {
			spans = append(spans, Span{Word: i, Mask: word})
		}
	}
	return spans
}
