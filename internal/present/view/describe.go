package view

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/lts"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// states is the sheet with a node for each state of a system.
type states struct {
	lts.System
	byRule bool // edges are labelled by rule, not in words
	facts  facts
	texts  map[*core.Expr]string // a cache, since many states share their focus
}

func (s *states) targets(id int) []int {
	arcs := s.Out(id)
	ids := make([]int, len(arcs))
	for i, a := range arcs {
		ids[i] = a.To
	}
	return ids
}

func (s *states) edges(id int) []Edge {
	arcs := s.Out(id)
	edges := make([]Edge, len(arcs))
	for i, a := range arcs {
		edges[i] = describeEdge(id, a, s.byRule)
	}
	return edges
}

func (s *states) node(id int) Node {
	state := s.State(id)
	n := Node{State: state, Marks: shownMarks(state.Model, s.Marks(id)), Violates: s.Violated(id)}
	n.Facts, n.Given = s.facts.in(state.Context, n.Marks)
	control := state.Control
	if !s.byRule {
		control = reduce.Ahead(state.Model, control)
	}
	n.Place, n.Pos = s.place(state.Model, control, n.Marks)
	cases := control.App.Cases()
	if state.Flag && (state.App.Depth() > 0 || state.App.Focus.Kind == core.Running) {
		if step, ok := lts.OwnStep(s.Out(id)); ok && step.Label.Axiom == core.Brk4 {
			n.Place, n.Pos, cases = "broken case "+step.Label.GoalText(), step.Label.Case.Pos, nil
		}
	}
	if len(cases) > 0 && state.Fault == nil {
		n.Notes = append(n.Notes, "in case "+cases[len(cases)-1].Expr.Ask().String())
	}
	if len(state.Queue) > 0 {
		n.Notes = append(n.Notes, "queue: "+strings.Join(story.Texts(state.Queue), ", "))
	}
	for _, e := range state.Model.Events {
		if e.Limit != core.NoLimit && state.Counts[e.Index] > 0 {
			n.Notes = append(n.Notes, fmt.Sprintf("%s %d/%d", e.Name, state.Counts[e.Index], e.Limit))
		}
	}
	if s.byRule && state.Flag {
		n.Notes = append(n.Notes, "flagged")
	}
	return n
}

// shownMarks leaves out Finished in a model without main, where every state would have it.
func shownMarks(m *core.Model, marks result.Marks) result.Marks {
	if m.Main.Kind == core.Unit {
		return marks &^ result.Finished
	}
	return marks
}

// place says what a program does next.
func (s *states) place(m *core.Model, c core.Control, marks result.Marks) (text string, pos token.Position) {
	if c.Fault != nil {
		return "error: " + c.Fault.Message, c.Fault.Pos
	}
	turn := c.Turn()
	switch focus := turn.Focus; {
	case turn.Done() && !c.Stable():
		text = "done"
	case turn.Done() && m.Main.Kind == core.Unit:
	case turn.Done():
		text = "returned " + s.text(focus)
	case marks&result.Failure != 0 && focus.Kind != core.Wait:
		text, pos = "no case fits: "+strings.TrimPrefix(s.text(focus), "adapt: "), focus.Site.Pos
	default:
		text, pos = s.text(focus), focus.Site.Pos
	}
	if !c.Stable() {
		text = "handler: " + text
	}
	return text, pos
}

func (s *states) text(e *core.Expr) string {
	text, ok := s.texts[e]
	if !ok {
		if s.texts == nil || len(s.texts) > 1<<14 {
			s.texts = map[*core.Expr]string{}
		}
		text = redexText(e)
		s.texts[e] = text
	}
	return text
}

func redexText(e *core.Expr) string {
	switch {
	case e.Kind == core.Running:
		return "end of case " + e.Ask().String()
	case e.Kind == core.Bar:
		return "end of dlet ~" + e.Site.Name
	case e.Kind == core.VaApp && e.Operand().Resolved().Kind == core.Variation:
		var goals []string
		for _, c := range e.Operand().Resolved().Kids {
			goals = append(goals, c.Ask().String())
		}
		return "adapt: " + strings.Join(goals, " | ")
	}
	return e.String()
}

func role(l *core.Label) Role {
	switch {
	case l.Rule == core.Eman:
		return Event
	case l.Rule == core.Enew || l.Rule == core.Edrop:
		return Queue
	case l.Axiom == core.VaApp3 || l.Axiom == core.Dynvar:
		return Choice
	case l.Axiom == core.Brk4:
		return Restart
	}
	return Step
}

func describeEdge(from int, a lts.Arc, byRule bool) Edge {
	l := a.Label
	e := Edge{From: from, To: a.To, Role: role(l), Rule: l.Rule, Axiom: l.Axiom, Pos: l.Pos}
	switch {
	case l.Event.Event != nil:
		e.Subject = l.Event.String()
	case e.Role != Step:
		e.Subject = l.GoalText()
	case l.Axiom == core.AtomicRule:
		e.Subject = effectsText(l.Effects)
	case len(l.Effects) > 0:
		e.Subject = l.Effects[0].Atom.String()
	}
	e.Label = e.inWords()
	if byRule {
		e.Label = string(l.Rule)
		if l.Axiom != "" {
			e.Label += " " + string(l.Axiom)
		}
		if e.Subject != "" {
			e.Label += " " + e.Subject
		}
	}
	return e
}

// effectsText lists the effects of an atomic step.
func effectsText(effects []core.Effect) string {
	var texts []string
	for _, e := range effects {
		if !e.Set || !e.Retract {
			texts = append(texts, e.Verb()+" "+e.Atom.String())
		}
	}
	return strings.Join(texts, "; ")
}

func (e *Edge) inWords() string {
	switch e.Axiom {
	case core.VaApp3, core.Dynvar:
		return "case " + e.Subject
	case core.Brk4:
		return "restart"
	case core.Tell2:
		return "tell " + e.Subject
	case core.Retract2:
		return "retract " + e.Subject
	case core.WaitRule:
		return "wait ends"
	case core.HoldsRule:
		return "holds answers"
	}
	return e.Subject
}

// facts knows which facts are worth a place in a label.
type facts struct {
	changing map[*datalog.Fact]bool
	stored   []*datalog.Fact       // those of them that the zero Context stores
	given    map[*datalog.Fact]int // chosen at the start, and never changed
}

// findFacts looks through n contexts. next returns the contexts that follow the i-th.
func findFacts(m *core.Model, n int, context func(i int) datalog.Context, next func(i int) []datalog.Context) facts {
	f := facts{changing: map[*datalog.Fact]bool{}, given: m.Offers()}
	change := func(fact *datalog.Fact) {
		if !f.changing[fact] && (datalog.Context{}).Has(fact) {
			f.stored = append(f.stored, fact)
		}
		f.changing[fact] = true
		delete(f.given, fact)
	}
	for i := range n {
		c := context(i)
		for _, fact := range c.Diff(datalog.Context{}) {
			if f.given[fact] == 0 {
				change(fact)
			}
		}
		if len(f.given) > 0 {
			for _, d := range next(i) {
				for _, fact := range c.Diff(d) {
					change(fact)
				}
			}
		}
	}
	return f
}

// in returns the changing facts that a context stores and, for an initial node, the given ones.
func (f facts) in(c datalog.Context, marks result.Marks) (changing, given []string) {
	var held, chosen []*datalog.Fact
	for _, fact := range f.stored {
		if c.Has(fact) {
			held = append(held, fact)
		}
	}
	for _, fact := range c.Diff(datalog.Context{}) {
		if c.Has(fact) && f.changing[fact] {
			held = append(held, fact)
		} else if c.Has(fact) && marks&result.Initial != 0 {
			chosen = append(chosen, fact)
		}
	}
	slices.SortFunc(held, (*datalog.Fact).Compare)
	slices.SortFunc(chosen, (*datalog.Fact).Compare)
	return story.Texts(held), story.Texts(chosen)
}
