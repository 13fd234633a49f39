package linear

import (
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/layout"
)

// parts returns the conditions that another is made of.
func (c *condition) parts() []int {
	parts := slices.Concat(c.ways...)
	for i := 0; c.form != nil && i < len(c.form.terms); i++ {
		if where := c.form.terms[i].where; where != 0 {
			parts = append(parts, where-1)
		}
	}
	return parts
}

// walk visits the conditions that some depend on, each once and after its parts. It fails if one depends on itself.
func (g *Goal) walk(roots []int, marks []uint8, visit func(*condition)) bool {
	const entered, left = 1, 2
	for _, i := range roots {
		if marks[i] != 0 {
			if marks[i] == entered {
				return false
			}
			continue
		}
		marks[i] = entered
		c := &g.conditions[i]
		if !g.walk(c.parts(), marks, visit) {
			return false
		}
		visit(c)
		marks[i] = left
	}
	return true
}

// estimate gives a goal its Cost, unless its conditions have a cycle.
func (g *Goal) estimate() bool {
	var roots []int
	g.Cost = 20 + int64(len(g.conditions))/16
	for _, in := range g.Instances {
		roots, g.Cost = append(roots, in.conditions...), g.Cost+5+2*int64(len(in.conditions))
	}
	return g.walk(roots, make([]uint8, len(g.conditions)), func(c *condition) {
		if g.Cost += 15 + 5*int64(len(c.ways)); c.form != nil {
			g.Cost += 60 + 60*int64(len(c.form.terms))
		}
	})
}

// Reads adds the bits on which it depends whether an instance holds, and those that its solution is made of.
func (g *Goal) Reads(in *Instance, holding, solution layout.Footprint) {
	g.walk(in.conditions, make([]uint8, len(g.conditions)), func(c *condition) {
		holding[c.span.Word] |= c.span.Mask
		c.form.reads(holding)
	})
	for _, x := range in.theta {
		x.reads(solution)
	}
	holding.Add(solution)
}

func (f *form) reads(footprint layout.Footprint) {
	for i := 0; f != nil && i < len(f.terms); i++ {
		footprint.AddField(f.terms[i].Field)
	}
}
