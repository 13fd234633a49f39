package semantics

import "github.com/codacheck/coda/internal/lang/core"

// The rules for a running case e^(G, ρ, e″). Brk1 is among the congruences.

// The parts of a core.Running.
const (
	body = iota
	goal
	savedEnv
	restart
	undo
)

// complete handles a case whose body is a value. As printed, it may still restart.
func (r rules) complete(c config, running *core.Expr, ask core.Oracle) []reduction {
	steps := []reduction{brk2(c, running)}
	if r.model.Printed && c.flag && !satisfied(running, ask) {
		steps = append(steps, r.brk4(c, running, c.thread.Stack))
	}
	return steps
}

// Brk2: v^(G, ρ, e″) → v.
func brk2(c config, running *core.Expr) reduction {
	d := c.becomes(core.Brk2, running.Kids[body])
	d.describe(running, c.thread)
	return d
}

// Brk3: under the flag, the body of a case may step if C ⊨ G. That clears the flag.
func brk3(running *core.Expr, ask core.Oracle) bool { return satisfied(running, ask) }

// Brk4: under the flag, if C ⊭ G then e^(G, ρ, e″) → e″, and the flag is cleared.
// around is the evaluation context of the case.
func (r rules) brk4(c config, running *core.Expr, around *core.Frame) reduction {
	d := reduction{config: config{env: running.Kids[savedEnv], thread: core.Thread{Focus: running.Kids[restart], Stack: around}}}
	if r.model.Printed {
		d.env = c.env
	}
	d.Axiom = core.Brk4
	d.describe(running, d.thread)
	d.undo, d.undoOf = compensation(c.thread, d.Depth)
	return d
}

func satisfied(running *core.Expr, ask core.Oracle) bool {
	g := running.Kids[goal]
	values, _ := g.Consts()
	if len(values) > len(g.Site.Goal.Inputs) {
		return len(ask(g.Site.Goal.Chosen.Exists(), values)) > 0
	}
	return len(ask(g.Site.Goal.Exists(), values)) > 0
}

// compensation joins the undos of the cases from the given depth in, innermost first.
func compensation(t core.Thread, depth int) (undos *core.Expr, last *core.Site) {
	var abandoned []*core.Expr
	for _, frame := range t.Cases()[depth-1:] {
		abandoned = append(abandoned, frame.Expr)
	}
	if t.Focus.Kind == core.Running {
		abandoned = append(abandoned, t.Focus)
	}
	for _, running := range abandoned {
		switch {
		case len(running.Kids) <= undo:
		case undos == nil:
			undos, last = running.Kids[undo], running.Site
		default:
			undos = core.New(core.Let, running.Site, running.Kids[undo], undos)
		}
	}
	return undos, last
}

// describe labels d with a running case, which stands at the focus of at.
func (d *reduction) describe(running *core.Expr, at core.Thread) {
	d.Pos, d.Case, d.Depth = running.Site.Pos, running.Site, at.Depth()+1
	d.Goal = running.Kids[goal].Site.Goal
	d.Values, _ = running.Kids[goal].Consts()
}
