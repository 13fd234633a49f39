package native

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// The functions that a Machine calls. Each is given lanes, and takes them in order until it has used half
// its fuel, or half the room for results. It returns the lanes that it has not come to. What a lane that is left has added is dropped.

// A port is the address of a word that a Machine writes or reads.
type port int

type ports struct {
	keys          int  // of the batch
	spent, filled port // the work of the last call, and the bytes of its results

	// A result starts with its lane. That of a goal goes on with the solution. That of an event has its
	// index in the bytes above the lane, then the key after it, and then the solution if that is wanted.
	// That of a step has the index of its move in that place, then the key, and then the values of the point unless it is marked as numbered.
	records, stride int

	fire        string // the function for all events
	events      []eventPorts
	goals       map[*datalog.Goal]*goalPorts
	templates   map[*points.Template]*stepPorts
	values      int // of the lanes' points
	moves       []*points.Move
	refutations map[Descent]port // each is set once that is refuted
}

type eventPorts struct {
	going, left port // lanes
	work        port
	variables   int
}

type goalPorts struct {
	name        string
	inputs      int
	holds, left port // lanes
}

type stepPorts struct {
	name string
	left port // lanes
}

func (c *compiler) port() port { return port(c.Reserve(1)) }

func (f *function) get(p port) wasm.Expr    { return f.Static(int(p)).Load() }
func (f *function) put(p port, e wasm.Expr) { f.Store(f.Static(int(p)), e) }

// reserve makes the globals, and gives the ports their places.
func (c *compiler) reserve(m *core.Model) {
	for range c.layout.Width {
		c.key = append(c.key, c.Global())
	}
	c.fuel, c.stepsLeft, c.calls, c.results, c.details = c.Global(), c.Global(), c.Global(), c.Global(), c.Global()
	c.descentsLeft, c.refutations = c.Global(), map[Descent]port{}
	c.forks = forks{c.Global(), c.Global(), c.Global(), c.Global()}
	c.spent, c.filled = c.port(), c.port()
	c.events, c.goals = make([]eventPorts, len(m.Events)), map[*datalog.Goal]*goalPorts{}
	words := 0
	for _, g := range c.Goals {
		words = max(words, len(g.Vars()))
	}
	for _, e := range c.Events {
		c.events[e.Index] = eventPorts{c.port(), c.port(), c.port(), len(e.Guard.Vars())}
		words = max(words, c.layout.Width+len(e.Guard.Vars()))
	}
	if c.templates = map[*points.Template]*stepPorts{}; len(c.Steps) > 0 {
		words, c.values = max(words, c.layout.Width+c.Values), c.Reserve(space.Batch*c.Values)
	}
	c.keys, c.stride = c.Reserve(space.Batch*c.layout.Width), wasm.Word*(1+words)
	c.records = c.Reserve(c.thresholds.NativeResults * (1 + words))
}

// room returns that for results, in bytes.
func (c *compiler) room() int { return c.thresholds.NativeResults * c.stride }

// entry writes a function that does something in each lane, with its key. Its second parameter is for details.
func (c *compiler) entry(each func(f *function, lane wasm.Expr, key []wasm.Expr)) string {
	f := &function{Func: c.Func(2), compiler: c}
	f.Set(f.fuel, wasm.Const(c.thresholds.NativeWork))
	f.Set(f.calls, f.calls.Add(wasm.Const(1)))
	f.Set(f.results, wasm.Const(0))
	f.Set(f.details, f.Param(1))
	rest := f.Var(f.Param(0))
	f.Block(func(full wasm.Label) {
		f.Loop(func(again wasm.Label) {
			lane, key := f.Let(rest.TrailingZeros()), make([]wasm.Expr, len(c.key))
			p := f.Pointer(c.keys, lane.Mul(wasm.Const(wasm.Word*len(key))), len(key))
			for i := range key {
				key[i] = f.Let(p.At(i).Load())
			}
			f.setKey(key)
			f.Touch(c.Size())
			f.charging(func() { each(f, lane, key) })
			f.Set(rest, rest.And(rest.Sub(wasm.Const(1))))
			f.BrIf(f.results.Ge(wasm.Const(c.room()/2)), full)
			f.BrIf(f.fuel.Lt(wasm.Const(c.thresholds.NativeWork/2)), full)
			f.BrIf(rest.Zero().Not(), again)
		})
	})
	f.put(c.spent, wasm.Const(c.thresholds.NativeWork).Sub(f.fuel.Expr))
	f.put(c.filled, f.results.Expr)
	f.Return(rest.Expr)
	return f.Export()
}

func (f *function) setKey(words []wasm.Expr) {
	f.spend(len(words) / 2)
	for i, word := range words {
		f.Set(f.key[i], word)
	}
}

// attempt calls a function of a lane. If that leaves, it marks the lane and undoes all.
func (f *function) attempt(callee *wasm.Func, lane wasm.Expr, key []wasm.Expr, marks port) {
	before := f.Let(f.results.Expr)
	f.If(f.Call(callee, lane).Eq(wasm.Const(int64(left))), func() {
		f.Set(f.results, before)
		f.setKey(key)
		f.Set(f.next, wasm.Const(0))
		f.startPath()
		f.mark(marks, lane)
	})
}

func (f *function) mark(lanes port, lane wasm.Expr) {
	f.put(lanes, f.get(lanes).Or(wasm.Const(1).Shl(lane)))
}

// result adds one that starts with some words, and returns the place after those.
func (f *function) result(words ...wasm.Expr) wasm.Pointer {
	f.spend(2 + len(words))
	f.BrIf(f.results.Ge(wasm.Const(f.room())), f.leave)
	p := f.Pointer(f.records, f.results.Expr, f.stride/wasm.Word)
	f.Set(f.results, f.results.Add(wasm.Const(f.stride)))
	for i, word := range words {
		f.Store(p.At(i), word)
	}
	return p.At(len(words))
}

func (f *function) storeAll(p wasm.Pointer, values []value) {
	for i, v := range values {
		f.Store(p.At(i), v.Expr)
	}
}

// goal writes the function that solves one. If it has no variables, it has no results either.
func (c *compiler) goal(g Goal) {
	p, solve := &goalPorts{inputs: c.Reserve(g.Inputs), holds: c.port(), left: c.port()}, c.Func(1)
	c.write(solve, func(f *function) {
		inputs := make([]value, g.Inputs)
		for i := range inputs {
			inputs[i] = anything(f.Let(f.Static(p.inputs).At(i).Load()))
		}
		f.Block(func(end wasm.Label) {
			f.solutions(g.Goal, inputs, end, func(theta []value, _ wasm.Label) {
				if f.mark(p.holds, f.Param(0)); len(theta) > 0 {
					f.storeAll(f.result(f.Param(0)), theta)
				}
			})
		})
		f.Return(wasm.Const(0))
	})
	p.name, c.goals[g.Goal] = c.entry(func(f *function, lane wasm.Expr, key []wasm.Expr) { f.attempt(solve, lane, key, p.left) }), p
}

// step writes the function that takes those of a template.
func (c *compiler) step(t *points.Template) {
	p, take := &stepPorts{left: c.port()}, c.Func(1)
	c.write(take, func(f *function) {
		f.follow(t.Steps, position{registers: f.pointValues(t, f.Param(0))})
		f.Return(wasm.Const(0))
	})
	p.name, c.templates[t] = c.entry(func(f *function, lane wasm.Expr, key []wasm.Expr) { f.attempt(take, lane, key, p.left) }), p
}

// fireAll writes the function that takes the events in each lane. That way they share what the rules derive there.
func (c *compiler) fireAll() {
	functions := make([]*wasm.Func, len(c.Events))
	for i, e := range c.Events {
		functions[i] = c.Func(1)
		c.write(functions[i], func(f *function) { f.event(e) })
	}
	c.fire = c.entry(func(f *function, lane wasm.Expr, key []wasm.Expr) {
		for i, e := range c.Events {
			p := c.events[e.Index]
			f.If(f.get(p.going).Shr(lane).And(wasm.Const(1)).Zero().Not(), func() {
				fuel := f.Let(f.fuel.Expr)
				f.attempt(functions[i], lane, key, p.left)
				f.put(p.work, f.get(p.work).Add(fuel).Sub(f.fuel.Expr))
			})
		}
	})
}
