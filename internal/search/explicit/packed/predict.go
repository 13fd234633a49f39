package packed

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// A predicate gets bits for up to fewFacts facts at once, and for up to manyFacts
// once the search has seen them combine. A counter never does: only one of its
// values is stored at a time, and a bit for each would make every state huge.
const (
	fewFacts  = 128
	manyFacts = 1024
)

// A prediction is a guess at the facts that can change.
type prediction struct {
	model        *core.Model
	known        lessons
	facts        map[datalog.Predicate][]*datalog.Fact
	noted        map[*datalog.Fact]bool
	open         map[datalog.Predicate]bool // others may change too
	oversized    map[datalog.Predicate]bool
	fired        intern.Table[core.Instance] // with all of θ as its arguments
	ungroundable []bool                      // by event
	grew         bool
	work         int // still allowed
}

func predict(ctx context.Context, m *core.Model, known lessons) (*prediction, error) {
	p := &prediction{model: m, known: known, work: known.work, ungroundable: make([]bool, len(m.Events)), open: maps.Clone(known.open),
		facts: map[datalog.Predicate][]*datalog.Fact{}, noted: map[*datalog.Fact]bool{}, oversized: map[datalog.Predicate]bool{}}
	for _, choice := range m.Choices {
		for _, f := range choice.Facts {
			p.add(f, false)
		}
	}
	for _, f := range known.observed {
		p.add(f, datalog.Context{}.Has(f))
	}
	for _, body := range m.Bodies {
		p.program(body)
	}
	for p.grew = true; p.grew; {
		p.grew = false
		for _, e := range m.Events {
			if err := p.event(ctx, e); err != nil {
				return nil, err
			}
		}
	}
	return p, nil
}

// add notes that f may be told or retracted.
func (p *prediction) add(f *datalog.Fact, retract bool) {
	id := f.Predicate()
	if (datalog.Context{}).Has(f) != retract || p.oversized[id] || p.noted[f] {
		return
	}
	p.facts[id], p.noted[f], p.grew = append(p.facts[id], f), true, true
	if n, promoted := len(p.facts[id]), p.known.promotions[id]; n > manyFacts || n > fewFacts && promoted == 0 || promoted > maxPromotions {
		delete(p.facts, id)
		p.oversized[id], p.open[id] = true, true
	}
}

// effect notes an effect whose variables may be unknown.
func (p *prediction) effect(e core.Effect) {
	pattern := datalog.Atom{Name: e.Atom.Name, Args: slices.Clone(e.Atom.Args)}
	ground := true
	for i, arg := range pattern.Args {
		if arg.Op != 0 || arg.Var != "" {
			pattern.Args[i], ground = datalog.Term{Var: "_"}, false
		}
	}
	switch id := pattern.Predicate(); {
	case p.oversized[id]:
	case e.Retract:
		for _, f := range p.model.Datalog.Stored(datalog.Context{}, pattern) {
			p.add(f, true)
		}
	case ground:
		p.add(e.Fact(p.model.Datalog), false)
	case !p.open[id]:
		p.open[id], p.grew = true, true
	}
}

func (p *prediction) program(body *core.Expr) {
	told := map[*core.Expr]bool{}
	retracted := map[*core.Expr]bool{}
	for e := range body.Walk {
		switch e.Kind {
		case core.Tell:
			told[e.Kids[0]] = true
		case core.Retract:
			retracted[e.Kids[0]] = true
		case core.Fact:
			atom, _ := e.Site.Atom.Bind(core.Binding(nil, nil))
			if !retracted[e] {
				p.effect(core.Effect{Atom: atom})
			}
			if !told[e] {
				p.effect(core.Effect{Atom: atom, Retract: true})
			}
		}
	}
}

// event notes the effects of every instance that the facts so far could enable.
func (p *prediction) event(ctx context.Context, e *core.Event) error {
	var open []*datalog.Fact
	groundable := p.work > 0 && !p.ungroundable[e.Index]
	foreseen := groundable
	for _, id := range e.Guard.Reads() {
		open = append(open, p.facts[id]...)
		foreseen = foreseen && !p.open[id]
	}
	if groundable {
		circuit, err := e.Guard.Ground(ctx, datalog.Context{}, open, nil, p.known.work/4)
		switch {
		case errors.Is(err, datalog.ErrNotGroundable):
			foreseen, p.ungroundable[e.Index] = false, true
		case err != nil:
			return err
		default:
			p.work -= circuit.Size()
			for _, theta := range circuit.Solutions() {
				if _, fresh := p.fired.Add(core.Instance{Event: e, Args: theta}); !fresh {
					continue
				}
				effects, _ := e.Ground(theta) // one that fails changes nothing
				for _, effect := range effects {
					p.effect(effect)
				}
			}
		}
	}
	if !foreseen {
		for _, effect := range e.Effects {
			p.effect(effect)
		}
	}
	return nil
}

func (p *prediction) sorted(id datalog.Predicate) []*datalog.Fact {
	return slices.SortedFunc(slices.Values(p.facts[id]), (*datalog.Fact).Compare)
}
