package packed

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/space"
)

// Of two actions that commute, the search needs only one order to reach every state (Bošnački,
// Elkind, Genest and Peled, "On Commutativity Based Edge Lean Search", 2007). So where a state
// x was first reached from p by b, an action a is left out if it commutes with b and has a
// lower rank. It is counted all the same, and a pass that needs edges takes them all.
//
// No state is lost, nor found in a later layer. Suppose that this holds for the layers before
// that of x, and in that one for the ranks above a's. Since b changes nothing that a touches,
// a can go in p, so y = a(p) lies in x's layer at the latest. Since a changes nothing that b touches,
// b can go in y, and leads to a(x). So a(x) is found in time, by the one supposition or the other.
// The order of the states within a layer plays no part.
//
// That rests on two checks in each lane, not on any history. An action is left out of a state, or
// named as the way to the next, only where its masks fit or its outcome is remembered. Only then
// is it known to stay within its footprint and to end in a stable state. The program goes the
// same way after either, as it does after any event whose handler only changes the context.

// An arrival is the lanes of a batch that one action has reached.
type arrival struct {
	action *action
	lanes  space.Lanes
}

// arrivals say how the states of a batch were reached.
type arrivals struct {
	known  space.Lanes
	byLane [space.Batch]*arrival
	all    [space.Batch]arrival
}

// sort groups the lanes. Neighbours mostly have one action, and other lanes with that need not join them.
func (r *arrivals) sort(by []space.Action, actions []*action) {
	if r.known = 0; len(by) == 0 {
		return
	}
	var recent [32]*arrival
	for lane, id := range by {
		if id == 0 {
			continue
		}
		group := recent[id%32]
		if group == nil || group.action.id != id {
			group = &r.all[lane]
			*group, recent[id%32] = arrival{action: actions[id]}, group
		}
		group.lanes |= 1 << lane
		r.byLane[lane], r.known = group, r.known|1<<lane
	}
}

func (a *action) commutes(b *action) bool {
	var clash uint64
	for _, i := range a.words {
		clash |= a.touched[i]&b.changed[i] | a.changed[i]&b.touched[i]
	}
	return clash == 0
}

// needed returns those of the lanes in which an action, which may be nil, must be taken.
func (a *action) needed(r *arrivals, lanes space.Lanes) space.Lanes {
	if a == nil || a.id == 0 {
		return lanes
	}
	var spared space.Lanes
	for rest := lanes & r.known; rest != 0; {
		group := r.byLane[bits.TrailingZeros64(rest)&63]
		if rest &^= group.lanes; a.rank < group.action.rank && a.commutes(group.action) {
			spared |= group.lanes & lanes
		}
	}
	return lanes &^ spared
}

// needed counts the action in the other lanes.
func (w *worker) needed(a *action, lanes space.Lanes, out *space.Out) space.Lanes {
	needed := a.needed(&w.arrivals, lanes)
	out.Spared += int64(bits.OnesCount64(lanes &^ needed))
	return needed
}

// name says that the transitions from the first on are of an action, which may be nil.
func (a *action) name(first int, out *space.Out) {
	if a != nil && len(out.Arrivals) > 0 {
		out.Name(first, a.id)
	}
}

// sortByLane puts a batch's transitions in the order of their states, and then of their ranks. Each state is
// then first reached by the least path in that order, whose last action is the one that spares the most.
func (w *worker) sortByLane(out *space.Out) {
	n, width := len(out.From), w.layout.Width
	out.Name(n, 0)
	var places [space.Batch]int
	for _, lane := range out.From {
		places[lane%space.Batch]++
	}
	sum := 0
	for lane, count := range places {
		places[lane], sum = sum, sum+count
	}
	order := slices.Grow(w.order[:0], n)[:n] // each is a lane, a rank and a transition
	keys, actions, ranks := out.Keys, out.Actions[:n], w.ranks
	for i, lane := range out.From {
		order[places[lane%space.Batch]] = uint64(lane)<<56 | uint64(ranks[actions[i]])<<32 | uint64(i)
		places[lane%space.Batch]++
	}
	sum = 0
	for _, end := range places {
		if end > sum+1 {
			slices.Sort(order[sum:end])
		}
		sum = end
	}
	sorted := &w.sorted
	sorted.Keys, sorted.From, sorted.Actions = slices.Grow(sorted.Keys[:0], n*width)[:n*width], slices.Grow(sorted.From[:0], n)[:n], slices.Grow(sorted.Actions[:0], n)[:n]
	from, by, to := sorted.From[:n], sorted.Actions[:n], sorted.Keys
	for at, item := range order {
		from[at], by[at] = uint8(item>>56), actions[uint32(item)]
	}
	for k := range width {
		for at, item := range order {
			to[at*width+k] = keys[int(uint32(item))*width+k]
		}
	}
	w.order = order
	out.Keys, sorted.Keys = sorted.Keys, out.Keys
	out.From, sorted.From = sorted.From, out.From
	out.Actions, sorted.Actions = sorted.Actions, out.Actions
}
