package view

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
)

// states is the sheet with a node for each state of a space.
type states struct {
	space
	byRule bool // edges are labelled by rule, not in words
	facts  facts
	texts  map[*core.Expr]string // a cache, since many states share their focus
}

func (s *states) targets(id int) []int {
	arcs := s.out(id)
	ids := make([]int, len(arcs))
	for i, a := range arcs {
		ids[i] = a.to
	}
	return ids
}

func (s *states) edges(id int) []Edge {
	arcs := s.out(id)
	edges := make([]Edge, len(arcs))
	for i, a := range arcs {
		edges[i] = describeEdge(id, a, s.byRule)
	}
	return edges
}

func (s *states) node(id int) Node {
	state := s.state(id)
	n := Node{State: state, Marks: shownMarks(state.Model, s.marks(id))}
	n.Facts, n.Given = s.facts.in(state.Context, n.Marks)
	control := state.Control
	if !s.byRule {
		control = ahead(state)
	}
	n.Place, n.Pos = s.place(state.Model, control, n.Marks)
	cases := control.App.Cases()
	if state.Flag && (state.App.Depth() > 0 || state.App.Focus.Kind == core.Running) {
		if step, ok := ownStep(s.out(id)); ok && step.label.Axiom == core.Brk4 {
			n.Place, n.Pos, cases = "broken case "+step.label.GoalText(), step.label.Case.Pos, nil
		}
	}
	if len(cases) > 0 && state.Fault == nil {
		n.Notes = append(n.Notes, "in case "+cases[len(cases)-1].Expr.Kids[1].String())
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
func shownMarks(m *core.Model, marks explore.Marks) explore.Marks {
	if m.Main.Kind == core.Unit {
		return marks &^ explore.Finished
	}
	return marks
}

// ahead returns the control after the pure steps that a reduced graph joins to the next step.
func ahead(s *core.State) core.Control {
	c := s.Control
	for range 100 {
		if !c.Stable() || c.Finished() {
			break
		}
		c.Flag = false
		moves, _ := s.Model.Rules.Moves(c, func(*datalog.Goal, []datalog.Const) [][]datalog.Const { return nil })
		if len(moves) != 1 || !moves[0].Pure() || moves[0].To.Finished() {
			break
		}
		c = moves[0].To
	}
	return c
}

// place says what a program does next.
func (s *states) place(m *core.Model, c core.Control, marks explore.Marks) (text string, pos token.Position) {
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
	case marks&explore.Failed != 0 && focus.Kind != core.Wait:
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
		return "end of case " + e.Kids[1].String()
	case e.Kind == core.Bar:
		return "end of dlet ~" + e.Site.Name
	case e.Kind == core.VaApp && e.Kids[0].Resolved().Kind == core.Variation:
		var goals []string
		for _, c := range e.Kids[0].Resolved().Kids {
			goals = append(goals, c.Kids[0].String())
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

func describeEdge(from int, a arc, byRule bool) Edge {
	l := a.label
	e := Edge{From: from, To: a.to, Role: role(l), Rule: l.Rule, Axiom: l.Axiom, Pos: l.Pos}
	switch {
	case l.Event.Event != nil:
		e.Subject = l.Event.String()
	case e.Role != Step:
		e.Subject = l.GoalText()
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
	stored   []*datalog.Fact        // those of them that the zero Context stores
	given    map[*datalog.Fact]bool // chosen at the start, and never changed
}

// findFacts looks through n contexts. next returns the contexts that follow the i-th.
func findFacts(m *core.Model, n int, context func(i int) datalog.Context, next func(i int) []datalog.Context) facts {
	f := facts{changing: map[*datalog.Fact]bool{}, given: map[*datalog.Fact]bool{}}
	for _, choice := range m.Choices {
		for _, fact := range choice.Facts {
			f.given[fact] = true
		}
	}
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
			if !f.given[fact] {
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
func (f facts) in(c datalog.Context, marks explore.Marks) (changing, given []string) {
	var held, chosen []*datalog.Fact
	for _, fact := range f.stored {
		if c.Has(fact) {
			held = append(held, fact)
		}
	}
	for _, fact := range c.Diff(datalog.Context{}) {
		if c.Has(fact) && f.changing[fact] {
			held = append(held, fact)
		} else if c.Has(fact) && marks&explore.Initial != 0 {
			chosen = append(chosen, fact)
		}
	}
	slices.SortFunc(held, (*datalog.Fact).Compare)
	slices.SortFunc(chosen, (*datalog.Fact).Compare)
	return story.Texts(held), story.Texts(chosen)
}
