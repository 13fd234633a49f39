package linear

import "encoding/binary"

// A name is the same for two conditions, or for two rows, only if they are.
type name []byte

func (n name) with(words ...uint64) name {
	for _, word := range words {
		n = binary.AppendUvarint(n, word)
	}
	return n
}

func (n name) flag(set bool) name {
	if set {
		return append(n, 1)
	}
	return append(n, 0)
}

// form may be given nil.
func (n name) form(f *form) name {
	if n = n.flag(f != nil); f == nil {
		return n
	}
	n = n.with(uint64(f.constant), uint64(len(f.terms)))
	for _, t := range f.terms {
		n = n.with(uint64(t.Word), uint64(t.Shift), t.Mask, t.Start, uint64(t.Offset), t.Least, t.Span, uint64(t.factor), uint64(t.where))
	}
	return n
}

func (n name) condition(c *condition) name {
	n = n.with(uint64(c.span.Word), c.span.Mask, c.span.Start, uint64(c.least), uint64(c.most)).flag(c.counted).flag(c.negated).form(c.form)
	for _, way := range c.ways {
		n = n.with(uint64(len(way)))
		for _, part := range way {
			n = n.with(uint64(part))
		}
	}
	return n
}
