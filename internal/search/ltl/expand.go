package ltl

import "slices"

// An expansion finds the least choices that satisfy formulas in a state with one letter.
// What it returns is worthless once the automaton's context has ended.
type expansion struct {
	*Automaton
	holds []bool
	known map[id][]choice
}

func (a *Automaton) expansion(l letter) *expansion {
	return &expansion{a, l.holds, map[id][]choice{}}
}

func (x *expansion) of(g id) (choices []choice) {
	f := x.all[g]
	if f.op <= NotAtom {
		if x.holds[f.atom] == (f.op == Atom) {
			return []choice{nil}
		}
		return nil
	}
	if known, ok := x.known[g]; ok {
		return known
	}
	switch f.op {
	case And:
		choices = []choice{nil}
		for _, operand := range f.operands {
			choices = x.both(choices, x.of(operand))
		}
	case Or:
		for _, operand := range f.operands {
			choices = x.either(choices, x.of(operand))
		}
	case Until:
		choices = x.either(x.of(f.operands[1]), x.both(x.of(f.operands[0]), []choice{{due(g), putOff(g)}}))
	case Release:
		choices = x.both(x.of(f.operands[1]), x.either(x.of(f.operands[0]), []choice{{due(g)}}))
	}
	x.known[g] = choices
	return choices
}

func (x *expansion) either(left, right []choice) []choice {
	return x.least(slices.Concat(left, right))
}

func (x *expansion) both(left, right []choice) []choice {
	var all []choice
	for _, l := range left {
		if x.ctx.Err() != nil {
			return nil
		}
		for _, r := range right {
			union := slices.Concat(l, r)
			slices.Sort(union)
			all = append(all, slices.Compact(union))
		}
	}
	return x.least(all)
}

const choiceCost, comparisonCost = 200, 10

// least drops each choice that includes another.
func (x *expansion) least(all []choice) []choice {
	x.widest = max(x.widest, len(all))
	slices.SortStableFunc(all, func(a, b choice) int { return len(a) - len(b) })
	kept := all[:0]
	for i, c := range all {
		if i%64 == 63 && x.ctx.Err() != nil {
			return nil
		}
		if x.Spend(choiceCost + comparisonCost*int64(len(kept))); !slices.ContainsFunc(kept, c.includes) {
			kept = append(kept, c)
		}
	}
	return kept
}

func (c choice) includes(other choice) bool {
	for _, d := range c {
		if len(other) == 0 || other[0] < d {
			break
		}
		if other[0] == d {
			other = other[1:]
		}
	}
	return len(other) == 0
}
