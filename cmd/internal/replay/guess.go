package replay

import (
	"iter"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// guessStart returns a start that has each choice as the log first needs it, or nil.
// Of very many starts a beam holds only the first few, so this one is put before them.
func guessStart(m *core.Model, entries iter.Seq2[entry, error]) *core.State {
	open := map[*datalog.Fact]int{} // by the index of its choice; no entry has read or changed it yet
	for i, c := range m.Choices {
		for _, f := range c.Facts {
			if _, shared := open[f]; shared || (datalog.Context{}).Has(f) {
				return nil
			}
			open[f] = i
		}
	}
	start := play.Start{}
	mention := func(a datalog.Atom) *datalog.Fact {
		args, ground := core.Ground(a)
		if !ground || a.Name == "" {
			return nil
		}
		f := m.Datalog.Fact(a.Name, args...)
		if _, isOpen := open[f]; !isOpen {
			return nil
		}
		return f
	}
	need := func(goal []datalog.Literal) {
		for _, l := range goal {
			f := mention(l.Atom)
			if f == nil {
				continue
			}
			if start[f] = l.Op != datalog.Not; start[f] {
				for _, other := range m.Choices[open[f]].Facts {
					delete(open, other)
				}
			}
			delete(open, f)
		}
	}
	for e, err := range entries {
		if err != nil || len(open) == 0 {
			break
		}
		switch {
		case e.goal != nil:
			need(e.goal.Literals)
		case e.event.Event != nil:
			need(e.event.Guard())
			for _, effect := range e.event.Event.Effects {
				atom, _ := effect.Atom.Bind(core.Binding(e.event.Event.ParamNames(), e.event.Args))
				delete(open, mention(atom))
			}
		}
	}
	s, _ := start.Pick(m, nil) // a log may rule out all of a oneof
	return s
}
