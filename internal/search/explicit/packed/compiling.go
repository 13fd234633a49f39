package packed

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/native"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// Whether to compile is a question of renting or buying too. Audits tell what share of the work the machine
// code could save, and that share becomes credit, from which each compilation is paid. More effort
// costs several times its price, since it saves less. So a small model is never compiled, and a large one
// soon, again after each revision, and with more effort as it goes on. The states that wait are sure
// to be expanded, so what the code would save on them counts towards the least effort.

// A compiler has the machine code, and decides when to make it anew. It changes only between rounds.
type compiler struct {
	code  *native.Code // nil until there is some for this layout
	parts native.Parts
	known int // the knowledge then

	moveLabels []space.Label // for its moves

	refuted      map[native.Descent]bool
	eventChoices []choice
	stepChoices  []choice                // by template
	goalChoices  map[native.Goal]*choice // the engine's lock guards this
	asked        map[*datalog.Goal]bool  // and this

	unaudited, nextAudit int64 // work
	credit               int64
	costs                [native.MostEffort + 1]int64 // when each was last written
}

func newCompiler(m *core.Model, t *space.Thresholds) *compiler {
	return &compiler{refuted: map[native.Descent]bool{}, eventChoices: make([]choice, len(m.Events)), goalChoices: map[native.Goal]*choice{}, asked: map[*datalog.Goal]bool{}, nextAudit: t.AuditWork}
}

func (c *compiler) choiceOf(goal *datalog.Goal, inputs int) *choice {
	g := native.Goal{Goal: goal, Inputs: inputs}
	if c.goalChoices[g] == nil {
		c.goalChoices[g] = &choice{}
	}
	return c.goalChoices[g]
}

func (c *compiler) choiceOfSteps(t *points.Template) *choice {
	c.stepChoices = append(c.stepChoices, make([]choice, max(0, t.Index+1-len(c.stepChoices)))...)
	return &c.stepChoices[t.Index]
}

func (c *compiler) choices(yield func(*choice) bool) {
	for _, some := range [][]choice{c.eventChoices, c.stepChoices} {
		for i := range some {
			if !yield(&some[i]) {
				return
			}
		}
	}
	maps.Values(c.goalChoices)(yield)
}

// chooseAfresh forgets what audits have found of a question before it was grounded, and makes the next one due.
func (c *compiler) chooseAfresh(t *tuning) {
	choice := t.choice
	if t.event != nil {
		choice = &c.eventChoices[t.event.Index]
	}
	if choice.work, choice.lanes = [len(choice.work)]int64{}, 0; choice.compiled {
		c.nextAudit = 0
	}
}

// askedProperties returns the goals of the model's safety properties that have been asked.
func (e *engine) askedProperties() (goals []*datalog.Goal) {
	for _, p := range e.model.Properties {
		if p.Kind != core.Temporal && e.asked[p.Goal.Goal] {
			goals = append(goals, p.Goal.Goal)
		}
	}
	return goals
}

func (c *compiler) dropCode() {
	if c.code != nil {
		c.code.Close()
		c.nextAudit = 0
	}
	c.code = nil
	for choice := range c.choices {
		choice.compiled = false
	}
}

// tuneCode audits a sample if that is due, and then compiles if that is.
func (e *engine) tuneCode(x space.Extent, charge func(work int64)) error {
	first := slices.IndexFunc(e.workers, func(w *worker) bool { return w.Err() == nil }) // one that has failed is no longer used
	if t := e.thresholds; first < 0 || e.unaudited < e.nextAudit || x.States < t.TidyStates || len(x.Sample) < min(t.TidyStates, space.Batch)*e.layout.Width {
		return nil
	}
	w := e.workers[first]
	percent, err := w.review(x.Sample)
	if err != nil || e.Outgrown() {
		e.nextAudit = 0
		return err
	}
	e.credit, e.unaudited = e.credit+e.unaudited/100*percent, 0
	parts, missing := e.wanted()
	current := e.code != nil && !missing && !w.outdated()
	if current {
		parts.Effort = e.parts.Effort + 1
	}
	switch source, price := w.affordable(parts, w.audit.interpreted*percent/100*int64(x.Waiting)/space.Batch, charge); {
	case source == nil:
		return nil
	case current && source.Cost() == e.costs[e.parts.Effort]: // more effort has made no difference
		e.parts.Effort = source.Effort
		return nil
	default:
		e.credit -= price
		charge(source.Cost())
		if err = e.compile(source); err == nil {
			_, err = w.review(x.Sample)
		}
		return err
	}
}

func (e *engine) compile(source *native.Source) (err error) {
	e.dropCode()
	if e.code, err = source.Compile(len(e.workers)); err != nil {
		return err
	}
	e.parts, e.known = source.Parts, e.knowledge()
	for c := range e.choices {
		*c = choice{}
	}
	for _, event := range e.parts.Events {
		e.eventChoices[event.Index].compiled = true
	}
	for _, g := range e.parts.Goals {
		e.goalChoices[g].compiled = true
	}
	for _, t := range e.parts.Steps {
		e.stepChoices[t.Index].compiled = true
	}
	e.moveLabels = make([]space.Label, len(e.code.Moves()))
	for i, m := range e.code.Moves() {
		e.moveLabels[i].Label = m.Label
	}
	return nil
}

// review audits a sample and chooses anew. It returns the share of the interpreters' work that the code could save.
func (w *worker) review(sample []uint64) (percent int64, err error) {
	for c := range w.choices {
		c.work[interpreting], c.work[compiling], c.lanes = c.work[interpreting]*3/4, c.work[compiling]*3/4, c.lanes*3/4
	}
	before := w.machine.Work
	err = w.compare(sample)
	var excess, all int64
	for c := range w.choices {
		excess, all = excess+c.excess(), all+max(c.work[interpreting], 0)
		c.saving = (w.thresholds.CompilingBias*c.work[interpreting] - c.work[compiling]) / max(c.lanes, 1)
	}
	percent = 100 * excess / max(all, 1)
	if w.nextAudit = w.thresholds.AuditShare * (w.machine.Work - before); w.code == nil && percent > 25 || w.outdated() {
		w.nextAudit /= 16 // the next code should not wait long
	}
	return percent, err
}

// outdated reports whether the last audit has seen the code leave, and more is known now.
func (w *worker) outdated() bool { return w.audit.left && w.known != w.knowledge() }

// knowledge counts the cases, events, fixed rows, traces and wrong guesses that the search has come to. The code leaves at any that it did not know.
func (e *engine) knowledge() int {
	return len(e.coverage.Chosen) + len(e.coverage.Enabled) + e.shared.Settled() + e.points.Branches() + len(e.refuted)
}

// wanted returns the parts that are worth compiling, and whether the code lacks one that matters.
func (e *engine) wanted() (p native.Parts, missing bool) {
	var all int64
	for c := range e.choices {
		all += c.excess()
	}
	worth := func(c *choice) bool {
		missing = missing || !c.compiled && c.excess() > all/16
		return c.compiled || c.excess() > all/128
	}
	for i, event := range e.model.Events {
		// By the printed rules a handler's cases can restart.
		if (event.Handlers == nil || !e.model.Printed) && worth(&e.eventChoices[i]) {
			p.Events = append(p.Events, event)
		}
	}
	for g, c := range e.goalChoices {
		if worth(c) {
			p.Goals = append(p.Goals, g)
		}
	}
	for t := range e.points.Traced {
		// A sample has the lanes of few templates, and any code is quicker than a routine.
		if c := e.choiceOfSteps(t); worth(c) || e.wide(t.Index) {
			p.Steps, missing = append(p.Steps, t), missing || !c.compiled && e.wide(t.Index)
		}
	}
	p.Values = e.points.MostValues()
	p.Chosen, p.Enabled, p.Refuted = maps.Clone(e.coverage.Chosen), maps.Clone(e.coverage.Enabled), maps.Clone(e.refuted)
	return p, missing
}

// affordable returns the source with the most effort that the credit pays for, and at least that of the parts, or nil.
// The least effort may be paid from what it is foreseen to save on the states that wait.
func (w *worker) affordable(p native.Parts, foreseen int64, charge func(work int64)) (_ *native.Source, price int64) {
	e, least := w.engine, p.Effort
	priced := func(effort int) int64 {
		cost := max(slices.Max(e.costs[:effort+1]), e.thresholds.AuditWork)
		return cost * e.thresholds.CompilingShare * int64(1+5*effort)
	}
	for p.Effort = min(e.thresholds.MostEffort, native.MostEffort); p.Effort >= least && len(p.Events)+len(p.Goals)+len(p.Steps) > 0; p.Effort-- {
		credit := e.credit
		if p.Effort == 0 {
			credit = max(credit, 0) + foreseen
		}
		if priced(p.Effort) > credit {
			continue
		}
		source := native.Write(e.model, p, e.layout, w.machine, e.thresholds)
		charge(source.Cost() / 8)
		if e.costs[p.Effort] = source.Cost(); priced(p.Effort) <= credit {
			return &source, priced(p.Effort)
		}
	}
	return nil, 0
}
