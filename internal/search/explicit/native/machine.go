package native

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/fixed"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// A Machine runs the code for one goroutine.
type Machine struct {
	// Work is in estimated nanoseconds. What a call adds depends only on its keys.
	Work int64
	// Err is the failure, if any, after which results mean nothing.
	Err error

	*Code
	instance  api.Module
	memory    []byte
	functions map[string]api.Function
	gather    func(results []byte, stride, width int, out *space.Out) space.Lanes
	stack     []uint64
	theta     []datalog.Const
	_         [64]byte
}

// CallCost is what it takes to enter the code.
const CallCost = 120

// NewMachine returns one with no keys.
func (c *Code) NewMachine() (*Machine, error) {
	instance, err := c.runtime.InstantiateModule(context.Background(), c.module, wazero.NewModuleConfig().WithName(""))
	if err != nil {
		return nil, internal(err)
	}
	m := &Machine{Code: c, instance: instance, functions: map[string]api.Function{}, stack: make([]uint64, 2, 16)}
	m.gather = fixed.Choose(c.width, gather[fixed.One], gather[fixed.Two], gather[fixed.Three], gather[fixed.Any])
	m.memory, _ = instance.Memory().Read(0, instance.Memory().Size())
	return m, nil
}

func (m *Machine) get(p port) uint64       { return binary.LittleEndian.Uint64(m.memory[p:]) }
func (m *Machine) put(p port, word uint64) { binary.LittleEndian.PutUint64(m.memory[p:], word) }

// Load copies at most a batch of keys, which lie end to end.
func (m *Machine) Load(keys []uint64) {
	to := m.memory[m.keys:]
	for i, word := range keys {
		binary.LittleEndian.PutUint64(to[wasm.Word*i:], word)
	}
}

// run calls a function until it has come to all the lanes. Each time it visits the results.
func (m *Machine) run(name string, lanes space.Lanes, details uint64, visit func(results []byte)) {
	function := m.functions[name]
	if function == nil {
		function = m.instance.ExportedFunction(name)
		m.functions[name] = function
	}
	for m.stack[0] = lanes; m.stack[0] != 0 && m.Err == nil; {
		m.stack[1] = details
		if err := function.CallWithStack(context.Background(), m.stack); err != nil {
			m.Err = internal(err)
			return
		}
		m.Work += CallCost + int64(m.get(m.spent))
		visit(m.memory[m.records:][:m.get(m.filled)])
	}
}

// putConstants reports whether the code can have them all.
func (m *Machine) putConstants(address int, constants []datalog.Const) bool {
	to := m.memory[address:]
	for i, c := range constants {
		if !representable(c) {
			return false
		}
		binary.LittleEndian.PutUint64(to[wasm.Word*i:], c.Hash())
	}
	return true
}

func appendConstants(to []datalog.Const, words []byte, n int) []datalog.Const {
	to = slices.Grow(to, n)[:len(to)+n]
	readConstants(to[len(to)-n:], words)
	return to
}

func readConstants(to []datalog.Const, words []byte) {
	for i := range to {
		to[i] = constantOf(binary.LittleEndian.Uint64(words[wasm.Word*i:]))
	}
}

// Solutions are those of a goal in a batch.
type Solutions struct {
	Holds, Left space.Lanes
	// A lane's lie end to end in Cells, from its first up to that of the next lane.
	Cells []datalog.Const
	First [space.Batch + 1]int
}

// Solve answers a goal, which the code must have, in some lanes.
func (m *Machine) Solve(g *datalog.Goal, inputs []datalog.Const, lanes space.Lanes, found *Solutions) {
	p, arity := m.goals[g], len(g.Vars())
	if found.Cells = found.Cells[:0]; !m.putConstants(p.inputs, inputs) {
		found.Holds, found.Left = 0, lanes
		return
	}
	m.put(p.holds, 0)
	m.put(p.left, 0)
	if arity > 0 {
		clear(found.First[:])
	}
	m.run(p.name, lanes, 0, func(results []byte) {
		for ; len(results) > 0; results = results[m.stride:] {
			found.Cells = appendConstants(found.Cells, results[wasm.Word:], arity)
			found.First[results[0]+1] += arity
		}
	})
	for lane := 0; lane < space.Batch && arity > 0; lane++ {
		found.First[lane+1] += found.First[lane]
	}
	found.Left = m.get(p.left)
	found.Holds = m.get(p.holds) &^ found.Left
}

// Offer says in which lanes an event, which the code must have, may go at the next Fire.
func (m *Machine) Offer(e *core.Event, lanes space.Lanes) { m.put(m.events[e.Index].going, lanes) }

// Fire adds the transitions of the events that are offered, with their handlers and their counts, but leaves the control as it is.
// Unless label is nil, it is given the index and the solution of the event for each.
func (m *Machine) Fire(lanes space.Lanes, out *space.Out, label func(event int, theta []datalog.Const)) (going space.Lanes) {
	var details uint64
	if label != nil {
		details = 1
	}
	m.run(m.fire, lanes, details, func(results []byte) {
		n, width, stride := len(results)/m.stride, m.width, m.stride
		going |= m.gather(results, stride, width, out)
		for out.Count += int64(n); label != nil && len(results) > 0; results = results[stride:] {
			event := int(binary.LittleEndian.Uint64(results) >> 8)
			m.theta = appendConstants(m.theta[:0], results[wasm.Word*(1+width):], m.events[event].variables)
			label(event, m.theta)
		}
	})
	return going
}

// Place gives a lane the values of a point that lies in no box, and reports whether the code can have those.
func (m *Machine) Place(lane int, values []datalog.Const) bool {
	return m.putConstants(m.values+wasm.Word*lane*len(values), values)
}

// Landings are the ends of some steps, until the next.
type Landings struct {
	Moves []int // the index of each

	// Of those whose keys lack their controls.
	Points []points.Request
	Places []int // among the others
	cells  []datalog.Const
}

// Step adds the transitions of a template, which the code must have.
// It returns the lanes that have some, and those that it has left. If out is nil, only those are wanted.
func (m *Machine) Step(t *points.Template, lanes space.Lanes, out *space.Out, to *Landings) (able, left space.Lanes) {
	p := m.templates[t]
	m.put(p.left, 0)
	to.Moves, to.Points, to.Places, to.cells = to.Moves[:0], to.Points[:0], to.Places[:0], to.cells[:0]
	m.run(p.name, lanes, 0, func(results []byte) {
		if out != nil {
			able |= m.gather(results, m.stride, m.width, out)
			m.land(results, to)
			return
		}
		for i := 0; i < len(results); i += m.stride {
			able |= 1 << (results[i] % space.Batch)
		}
	})
	return able, m.get(p.left)
}

func (m *Machine) land(results []byte, to *Landings) {
	first, n, open, stride, skipped := len(to.Moves), len(results)/m.stride, len(to.Points), m.stride, wasm.Word*(1+m.width)
	moves, requests, places := slices.Grow(to.Moves, n)[:first+n], slices.Grow(to.Points, n)[:open+n], slices.Grow(to.Places, n)[:open+n]
	cells := slices.Grow(to.cells, n*stride/wasm.Word)
	for i := first; i < len(moves); i, results = i+1, results[stride:] {
		if moves[i] = int(binary.LittleEndian.Uint64(results) >> 8); results[0]&numbered == 0 {
			r := &requests[open]
			r.Template, places[open], open = m.moves[moves[i]].To, i, open+1
			r.Values, cells = cells[len(cells):][:r.Arity], cells[:len(cells)+r.Arity]
			readConstants(r.Values, results[skipped:])
		}
	}
	to.Moves, to.Points, to.Places, to.cells = moves, requests[:open], places[:open], cells
}

// Moves returns those with which steps may end.
func (c *Code) Moves() []*points.Move { return c.moves }

// gather appends the lanes and the keys of some results, and returns those lanes.
func gather[W fixed.Width](results []byte, stride, width int, out *space.Out) (lanes space.Lanes) {
	width = fixed.Words[W](width)
	first, n := len(out.From), len(results)/stride
	out.Keys, out.From = slices.Grow(out.Keys, n*width)[:(first+n)*width], slices.Grow(out.From, n)[:first+n]
	keys, from := out.Keys[first*width:], out.From[first:]
	for i := range from {
		end := i*stride + wasm.Word*(1+width)
		result, key := results[i*stride:end:end], fixed.At(keys, i*width, width)
		from[i], lanes = result[0]%space.Batch, lanes|1<<(result[0]%space.Batch)
		fixed.Decode(key, result[wasm.Word:])
	}
	return lanes
}

// An Outcome is what has come of an offer.
type Outcome struct {
	Left space.Lanes
	Work int64
}

// Withdraw ends the offer of an event.
func (m *Machine) Withdraw(e *core.Event) Outcome {
	p := m.events[e.Index]
	o := Outcome{m.get(p.left), int64(m.get(p.work))}
	m.put(p.going, 0)
	m.put(p.left, 0)
	m.put(p.work, 0)
	return o
}

// Refuted returns the descents that have proved to be wrong guesses since it was last called.
func (m *Machine) Refuted() (all []Descent) {
	for d, p := range m.refutations {
		if m.get(p) != 0 {
			all = append(all, d)
			m.put(p, 0)
		}
	}
	return all
}
