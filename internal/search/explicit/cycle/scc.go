package cycle

import "context"

// A splitter finds strongly connected components by Tarjan's method. It keeps
// its own stack, since a path can be as long as the graph is large.
type splitter struct {
	Graph
	allowed []bool   // by label
	order   []uint32 // when each node was reached, or one of the marks below
	stack   []uint32
	calls   []call
}

const (
	outside   = 0 // of the set being split, or already in a component
	unreached = 1
)

type call struct {
	node, low uint32
	next      int32 // arc
	looped    bool  // it has an arc to itself
}

// split yields those components of the subgraph on the nodes that have a cycle.
// A component is valid until the yield returns, which may reorder it.
func (s *splitter) split(ctx context.Context, nodes []uint32, yield func(component []uint32)) error {
	if s.order == nil {
		s.order = make([]uint32, s.N)
	}
	order := s.order
	for _, v := range nodes {
		order[v] = unreached
	}
	clock := uint32(unreached)
	enter := func(v uint32) {
		clock++
		order[v] = clock
		s.stack, s.calls = append(s.stack, v), append(s.calls, call{node: v, low: clock})
	}
	for _, root := range nodes {
		if order[root] == unreached {
			enter(root)
		}
	calls:
		for len(s.calls) > 0 {
			c := &s.calls[len(s.calls)-1]
			for arcs := s.Out(c.node); int(c.next) < len(arcs); {
				arc := arcs[c.next]
				c.next++
				if int(arc.To) >= len(order) || !s.allowed[arc.Label] {
					continue
				}
				if at := order[arc.To]; at == unreached {
					enter(arc.To)
					if clock%4096 == 0 && ctx.Err() != nil {
						return context.Cause(ctx)
					}
					continue calls
				} else if at != outside {
					c.low = min(c.low, at)
					c.looped = c.looped || arc.To == c.node
				}
			}
			s.leave(yield)
		}
	}
	return nil
}

func (s *splitter) leave(yield func([]uint32)) {
	c := s.calls[len(s.calls)-1]
	s.calls = s.calls[:len(s.calls)-1]
	if c.low < s.order[c.node] {
		caller := &s.calls[len(s.calls)-1]
		caller.low = min(caller.low, c.low)
		return
	}
	first := len(s.stack) - 1
	for ; s.stack[first] != c.node; first-- {
		s.order[s.stack[first]] = outside
	}
	s.order[c.node] = outside
	if first < len(s.stack)-1 || c.looped {
		yield(s.stack[first:])
	}
	s.stack = s.stack[:first]
}
