package packed

import (
	"fmt"
	"maps"
	"os"
	"time"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/native"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// Whether to compile is a question of renting or buying too. Audits tell what share of the work the machine
// code could save, and that share becomes credit, from which each compilation is paid. More effort
// costs several times its price, since it saves less. So a small model is never compiled, and a large one
// soon, again after each revision, and with more effort as it goes on.

// A compiler has the machine code, and decides when to make it anew. It changes only between rounds.
type compiler struct {
	code  *native.Code // nil until there is some for this layout
	parts native.Parts
	known int // what the code knew to happen

	eventChoices []choice
	goalChoices  map[native.Goal]*choice // the engine's lock guards this
	asked        map[*datalog.Goal]bool  // and this

	unaudited, nextAudit int64 // work
	credit               int64
	costs                [native.MostEffort + 1]int64 // when each was last written
}

func newCompiler(m *core.Model, t *space.Thresholds) *compiler {
	return &compiler{eventChoices: make([]choice, len(m.Events)), goalChoices: map[native.Goal]*choice{}, asked: map[*datalog.Goal]bool{}, nextAudit: t.AuditWork}
}

func (c *compiler) choiceOf(goal *datalog.Goal, inputs int) *choice {
	g := native.Goal{Goal: goal, Inputs: inputs}
	if c.goalChoices[g] == nil {
		c.goalChoices[g] = &choice{}
	}
	return c.goalChoices[g]
}

func (c *compiler) choices(yield func(*choice) bool) {
	for i := range c.eventChoices {
		if !yield(&c.eventChoices[i]) {
			return
		}
	}
	maps.Values(c.goalChoices)(yield)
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
func (e *engine) tuneCode(states int, sample []uint64, charge func(work int64)) error {
	if e.unaudited < e.nextAudit || len(sample) < min(e.thresholds.TidyStates, space.Batch)*e.layout.Width || states < e.thresholds.TidyStates || os.Getenv("MODE") == "off" {
		return nil
	}
	share, err := e.review(sample)
	if err != nil {
		return err
	}
	e.credit, e.unaudited = e.credit+int64(share*float64(e.unaudited)), 0
	parts, missing := e.wanted()
	least := 0
	current := e.code != nil && !missing && (!e.workers[0].audit.left || e.known == e.knowledge())
	if current {
		least = e.parts.Effort + 1
	}
	source, price := e.affordable(parts, least, charge)
	if source == nil {
		return nil
	} else if current && source.Cost() == e.costs[e.parts.Effort] { // more effort has made no difference
		e.parts.Effort = source.Effort
		return nil
	}
	e.dropCode()
	charge(source.Cost())
	t0 := time.Now()
	if e.code, err = source.Compile(len(e.workers)); err != nil {
		return err
	}
	if os.Getenv("V") != "" {
		fmt.Fprintln(os.Stderr, "effort", source.Effort, "cost", source.Cost()/1e3, "bytes", len(source.Bytes()), time.Since(t0), e.layout.Size(), len(parts.Events), len(parts.Goals))
	}
	e.parts, e.known, e.credit = source.Parts, e.knowledge(), e.credit-price
	for c := range e.choices {
		*c = choice{}
	}
	for _, event := range parts.Events {
		e.eventChoices[event.Index].compiled = true
	}
	for _, g := range parts.Goals {
		e.goalChoices[g].compiled = true
	}
	_, err = e.review(sample)
	return err
}

// review audits a sample and chooses anew. It returns the share of the work that is in the code, or would better be.
func (e *engine) review(sample []uint64) (share float64, err error) {
	for c := range e.choices {
		c.work[interpreting], c.work[compiling], c.lanes = c.work[interpreting]*3/4, c.work[compiling]*3/4, c.lanes*3/4
	}
	without, with, err := e.workers[0].compare(sample)
	e.nextAudit = e.thresholds.AuditShare * (without + with)
	var excess, all int64
	for c := range e.choices {
		if excess, all = excess+c.excess(), all+max(c.work[interpreting], 0); c.compiled {
			c.saving = (e.thresholds.CompilingBias*c.work[interpreting] - c.work[compiling]) / max(c.lanes, 1)
		}
	}
	if e.code == nil && 4*excess > all { // the first code should not wait long
		e.nextAudit /= 16
	}
	if os.Getenv("V") == "2" {
		for c := range e.choices {
			if c.lanes > 0 {
				fmt.Fprint(os.Stderr, c.work[interpreting]/c.lanes, "/", c.work[compiling]/c.lanes, " ")
			}
		}
		fmt.Fprintln(os.Stderr, "|")
	}
	return float64(excess) / float64(all+1), err
}

// knowledge grows with what the code may leave at no longer.
func (e *engine) knowledge() int {
	return len(e.coverage.Chosen) + len(e.coverage.Enabled) + e.shared.Settled()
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
	p.Chosen, p.Enabled = maps.Clone(e.coverage.Chosen), maps.Clone(e.coverage.Enabled)
	return p, missing
}

// affordable returns the source with the most effort that the credit pays for, from a least one on, or nil.
func (e *engine) affordable(p native.Parts, least int, charge func(work int64)) (_ *native.Source, price int64) {
	priced := func(effort int) int64 {
		cost := max(e.costs[effort], e.costs[max(effort-1, 0)], e.thresholds.AuditWork)
		return cost * e.thresholds.CompilingShare * int64(1+5*effort)
	}
	for p.Effort = min(e.thresholds.MostEffort, native.MostEffort); p.Effort >= least && len(p.Events)+len(p.Goals) > 0; p.Effort-- {
		if priced(p.Effort) > e.credit {
			continue
		}
		source := native.Write(e.model, p, e.layout, e.workers[0].machine, e.thresholds)
		charge(source.Cost() / 8)
		if e.costs[p.Effort] = source.Cost(); priced(p.Effort) <= e.credit {
			return &source, priced(p.Effort)
		}
	}
	return nil, 0
}
