package view

import (
	"fmt"
	"slices"
	"strings"
)

// An Arrow stands for the parallel edges of one role. An edge of a trace has an arrow to itself.
type Arrow struct {
	Edge   // the first of them
	Labels []string
}

// Arrows returns the arrows from a node.
func (v *View) Arrows(id int) (all []Arrow) {
	type end struct {
		to   int
		role Role
	}
	type label struct {
		arrow int
		text  string
	}
	shared, listed := map[end]int{}, map[label]bool{}
	for _, e := range v.Out(id) {
		i, known := shared[end{e.To, e.Role}]
		if !known || e.Order != nil {
			i, all = len(all), append(all, Arrow{Edge: e})
		}
		if e.Order == nil {
			shared[end{e.To, e.Role}] = i
		}
		if e.Label != "" && !listed[label{i, e.Label}] {
			listed[label{i, e.Label}], all[i].Labels = true, append(all[i].Labels, e.Label)
		}
	}
	return all
}

// Short returns the labels in no more than most lines. To get there it first counts the
// instances of an event, the longest list first, and then leaves the last labels out.
func (a *Arrow) Short(most int) []string {
	lines := slices.Clone(a.Labels)
	nameOf := func(label string) string { name, _, _ := strings.Cut(label, "("); return name }
	for len(lines) > most && (a.Role == Event || a.Role == Queue) {
		counts, first := map[string]int{}, 0
		for _, label := range lines {
			counts[nameOf(label)]++
		}
		for i, label := range lines {
			if counts[nameOf(label)] > counts[nameOf(lines[first])] {
				first = i
			}
		}
		name := nameOf(lines[first])
		if counts[name] == 1 {
			break
		}
		rest := slices.DeleteFunc(lines[first+1:], func(label string) bool { return nameOf(label) == name })
		lines = append(lines[:first+1], rest...)
		lines[first] = fmt.Sprintf("%s(…) ×%d", name, counts[name])
	}
	if len(lines) > most {
		lines = append(lines[:most-1], fmt.Sprintf("… and %d more", len(lines)-most+1))
	}
	return lines
}
