package replay

import (
	"context"
	"fmt"
	"go/token"
	"slices"
	"time"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
)

// A model may have too many starts or states for any beam. Then the log becomes a part
// of the model, and the engines search the product: a fact holds the number of entries
// matched, a logged event raises it by an effect, and a goal by an event of its own
// that has the goal as its guard. The log is allowed if the last number is reachable.
// Every run that gets there has one event for each entry, so the witness with the
// fewest events has the fewest unlogged ones. An entry is matched as early as it can
// be, which loses nothing, since a later event of the same kind may go unlogged.
//
// The events of goals change only the number, but like any event they flag the
// application. That matters only if it can break a case of its own. For such a model a
// witness is a mere hint, and the lack of one says nothing. Either way, what is
// reported is a run of the model itself, which the follower finds from the witness.

// A monitor puts a log to the engines.
type monitor struct {
	model  *core.Model
	reload func(context.Context) (*core.Model, error) // a copy of model to change
	opts   result.Options
}

const (
	mostMonitored = 300 // entries; of a longer log, only the first are
	// The product may be infinite, and the wide beams must still get their turn.
	timeToDecide = 2 * time.Minute
	timeToPolish = time.Minute
)

// decide reports whether it has settled d. If not, it may have found f a better start.
func (m *monitor) decide(d *decision, f *follower, furthest *pass, most int) bool {
	var entries []entry
	whole := true
	for e, err := range f.entries {
		if whole = err == nil && len(entries) < mostMonitored; !whole {
			break
		}
		entries = append(entries, e)
	}
	timeout := timeToDecide
	if d.run != nil {
		timeout = timeToPolish
	}
	if !whole && furthest.fitted >= len(entries) && (d.run != nil || !furthest.manyStarts) {
		return false
	}
	ctx, cancel := context.WithTimeout(f.ctx, timeout)
	defer cancel()
	product, err := m.product(ctx, entries, f.unlogged != nil)
	if err != nil {
		return false // the beams will meet whatever has ended f.ctx
	}
	opts := m.opts
	opts.Only = []string{matched}
	report, err := search.Check(ctx, product.Model, opts)
	if err != nil {
		return false
	}
	exact := !breaksOwnCase(m.model)
	switch p := report.Property(matched); {
	case p.Verdict == result.Holds:
		witness, unlogged := product.history(f.ctx, m.model, &p.Findings[0].Trace, entries)
		if !whole {
			for start := range witness.starts {
				f.starts = first(start, f.starts)
			}
			return false
		}
		found, err := decide(f.ctx, witness, most, nil)
		if err == nil && found.run != nil && (d.run == nil || unlogged <= d.unlogged) {
			found.unlogged, found.fewest = unlogged, exact || unlogged == 0
			*d = found
			f.mostWork = f.work + polishWork
		}
		return d.fewest
	case p.Verdict == result.Violated && exact && d.run == nil:
		n := max(slices.IndexFunc(product.passed, func(e *core.Event) bool { return !report.Coverage.Enabled[e] }), furthest.fitted)
		d.mismatch = mismatchAt(&entries[n])
		if d.mismatch.partly = true; n == furthest.fitted {
			d.mismatch.explain(f.ctx, furthest)
		}
		return true
	case p.Verdict == result.Unknown:
		return d.run != nil // what the engines could not finish, a wider beam will not
	}
	return false
}

// matched names the fact, the property and the events of a product. No model can.
const matched = "\x00matched"

// A product is a model that also counts the entries of a log.
type product struct {
	*core.Model
	goals  []*core.Goal  // of each entry, or nil
	passed []*core.Event // for each entry, an event that can go once it fits
}

func (m *monitor) product(ctx context.Context, entries []entry, partial bool) (*product, error) {
	model, err := m.reload(ctx)
	if err != nil {
		return nil, err
	}
	p := &product{Model: model, goals: make([]*core.Goal, len(entries))}
	pos := token.Position{Filename: model.Path}
	atom := func(t datalog.Term) datalog.Atom { return datalog.Atom{Name: matched, Args: []datalog.Term{t}} }
	at := func(n int) datalog.Literal {
		return datalog.Literal{Atom: atom(datalog.Term{Const: datalog.Int(int64(n))})}
	}
	anywhere := datalog.Literal{Atom: atom(datalog.Term{Var: "_"})}
	goal := func(inputs []string, literals ...datalog.Literal) *core.Goal {
		g, failure := core.NewGoal(model.Datalog, pos, literals, inputs)
		if failure != nil {
			err = failure
		}
		return g
	}
	step := func(n int, when *core.Goal) []core.Effect {
		return []core.Effect{{Retract: true, Set: true, Atom: anywhere.Atom, For: when}, {Set: true, Atom: at(n + 1).Atom, For: when}}
	}
	if !partial { // any event but the next of the log ends the count, and the run
		for _, e := range model.Events {
			e.Guard = goal(nil, append(slices.Clone(e.Guard.Literals), anywhere)...)
			e.Effects = append(e.Effects, core.Effect{Retract: true, Atom: anywhere.Atom})
		}
	}
	for n, entry := range entries {
		passed := &core.Event{Index: len(model.Events), Pos: pos, Name: fmt.Sprint(matched, n), Limit: core.NoLimit, Priority: 1}
		switch {
		case entry.goal != nil && slices.ContainsFunc(entry.goal.Reads(), reserved(model)):
			return nil, fmt.Errorf("no guard can ask %s", entry.text)
		case entry.goal != nil:
			passed.Guard, passed.Effects = goal(nil, append(slices.Clone(entry.goal.Literals), at(n))...), step(n, nil)
			p.goals[n] = goal(nil, entry.goal.Literals...)
		case entry.event.Event != nil:
			e, when := model.Events[entry.event.Event.Index], []datalog.Literal{at(n)}
			var params []string
			for i, name := range e.ParamNames() {
				if !slices.Contains(params, name) {
					params = append(params, name)
				}
				when = append(when, datalog.Literal{Op: datalog.Eq, Atom: datalog.Atom{Args: []datalog.Term{{Var: name}, {Const: entry.event.Args[i]}}}})
			}
			e.Effects = append(e.Effects, step(n, goal(params, when...))...)
			fallthrough
		default:
			passed.Guard = goal(nil, at(n+1))
		}
		model.Events, p.passed = append(model.Events, passed), append(p.passed, passed)
	}
	model.Known[anywhere.Predicate()] = true
	model.Choices = append(model.Choices, core.Choice{Pos: pos, Facts: []*datalog.Fact{model.Datalog.Fact(matched, datalog.Int(0))}})
	model.Properties = []*core.Property{{Pos: pos, Name: matched, Kind: core.Reachable, Goal: goal(nil, at(len(entries)))}}
	model.Expected = nil
	return p, err
}

func reserved(m *core.Model) func(datalog.Predicate) bool {
	return func(p datalog.Predicate) bool {
		return p.Arity == 0 && (p.Name == core.Finished || p.Name == core.Deadlock && !m.Known[p])
	}
}

// history returns a witness as a complete log of m, with its start. Each goal is
// put where it first holds, which may be before its event came.
func (p *product) history(ctx context.Context, m *core.Model, witness *result.Trace, entries []entry) (h history, unlogged int) {
	var chosen []*datalog.Fact
	for _, f := range witness.Start.Context.Diff(datalog.Context{}) {
		if name := f.Predicate().Name; name != matched {
			chosen = append(chosen, m.Datalog.Fact(name, f.Args()...))
		}
	}
	st := newStride(ctx, m)
	var complete []entry
	for i, n := 0, 0; n < len(entries) && i <= len(witness.Steps); i++ {
		for ; n < len(entries) && p.goals[n] != nil; n++ {
			if holds, _ := evidence.Holds(ctx, witness.At(i), p.goals[n]); !holds { // the follower will meet any error too
				break
			}
			complete = append(complete, entries[n])
		}
		if n == len(entries) || i == len(witness.Steps) {
			break
		}
		if step := &witness.Steps[i]; step.Rule == core.Eman && step.Event.Event.Index < len(m.Events) {
			if a := (core.Instance{Event: m.Events[step.Event.Event.Index], Args: step.Event.Args}); entries[n].event != nil && entries[n].event.Equal(a) {
				complete, n = append(complete, entries[n]), n+1
			} else {
				complete = append(complete, entry{observation: eventObservation(st, a.String(), a, nil)})
			}
		}
	}
	start := m.Rules.Start(datalog.Context{}.Flip(chosen...))
	return history{starts: slices.Values([]*core.State{start}), entries: listed(complete), silent: &observation{moves: st.program}}, len(complete) - len(entries)
}

// breaksOwnCase reports whether a flag that no event has set could restart a case of the application.
func breaksOwnCase(m *core.Model) bool {
	effects := core.EffectsOf(core.WalkCalled(m.Main))
	for e := range core.WalkCalled(m.Main) {
		touches := func(effect core.Effect) bool { return slices.Contains(e.Goal().Reads(), effect.Atom.Predicate()) }
		// As printed, a handler may swallow the flag, and so leave a broken case running.
		if e.Kind == core.Case && (m.Printed || slices.ContainsFunc(effects, touches)) {
			return true
		}
	}
	return false
}
