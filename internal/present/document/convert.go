package document

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// SearchOf returns the head of a document.
func SearchOf(s result.Search) Search {
	doc := Search{
		Version: Version, Model: s.Model.Path, Rules: "default", Reduce: "all", Consts: map[string]string{},
		Complete: s.Complete, States: s.States, Transitions: s.Transitions, Growth: story.Growth(s.Growth), Engine: s.Engine, Depth: s.Depth,
	}
	if s.Model.Printed {
		doc.Rules = "printed"
	}
	if s.Literal {
		doc.Reduce = "none"
	}
	if s.Stopped != nil {
		doc.Stopped = story.Worded(s.Stopped).Error()
	}
	for name, value := range s.Model.Consts {
		doc.Consts[name] = core.ConstText(value)
	}
	return doc
}

// RunOf returns a trace as a Run.
func RunOf(t *result.Trace) Run {
	run := Run{Events: t.Events(), Trace: make([]Step, len(t.Steps))}
	run.Start, run.Without = story.Choices(t.Start)
	for i := range t.Steps {
		run.Trace[i] = StepOf(&t.Steps[i])
	}
	if t.Loop != result.NoLoop {
		run.Loop = new(t.Loop)
	}
	return run
}

// StepOf returns a step of the rules as a Step.
func StepOf(s *core.Step) Step {
	doc := Step{
		Rule: string(s.Rule), Axiom: string(s.Axiom), Event: s.Event.String(),
		Place: PlaceOf(s.Pos), Depth: s.Depth, Folded: s.Folded,
	}
	if s.Goal != nil {
		doc.Goal, doc.Bindings = s.GoalText(), map[string]string{}
		names := slices.Concat(s.Goal.Inputs, s.Goal.Vars())
		for i, value := range s.Values {
			doc.Bindings[names[i]] = s.Goal.Program.Word(value)
		}
	}
	doc.Told, doc.Retracted = story.Changes(s.From, s.To)
	if s.To.Fault != nil {
		doc.Error = s.To.Fault.Message
	} else if s.To.Finished() && !s.From.Finished() {
		doc.Value = s.To.App.String()
	}
	return doc
}

// TestStepOf returns a step as a test lists it, unless an implementation could not show it.
func TestStepOf(s *core.Step) (TestStep, bool) {
	if s.Pure() {
		return TestStep{}, false
	}
	b := story.Describe(s)
	step := TestStep{Kind: string(b.Kind), Actor: string(b.Actor), Place: PlaceOf(s.Pos), Told: b.Told, Retracted: b.Retracted}
	switch b.Kind {
	case story.Event:
		step.Event = s.Event.String()
	case story.Choose, story.Restart, story.Complete:
		step.Goal = s.GoalText()
	case story.Change:
	default:
		return step, false
	}
	return step, true
}

// ReasonsOf returns an explanation as Reasons.
func ReasonsOf(reasons []result.Reason) (docs []Reason) {
	for _, r := range reasons {
		docs = append(docs, Reason{Text: r.Text, Place: PlaceOf(r.Pos), Because: ReasonsOf(r.Because)})
	}
	return docs
}

// PropertyOf returns a verdict with its findings. If verbose, each step has its State.
func PropertyOf(p *result.Property, verbose bool) Property {
	doc := Property{Name: p.Name, Kind: "built-in", Verdict: string(p.Verdict), Expected: p.Expected}
	doc.Run = Run{Events: []string{}, Trace: []Step{}}
	if d := p.Declared; d != nil {
		kinds := [...]string{core.Never: "never", core.Always: "always", core.Reachable: "reachable", core.Temporal: "property"}
		doc.Kind, doc.Place = kinds[d.Kind], PlaceOf(d.Pos)
		if d.Kind == core.Reachable && p.Verdict == result.Violated {
			doc.Message, doc.Why = story.Unreached(p), ReasonsOf(p.Why)
		}
	}
	for i, f := range p.Findings {
		if finding := findingOf(p, f, verbose); i == 0 {
			doc.Finding = finding
		} else {
			doc.Further = append(doc.Further, finding)
		}
	}
	return doc
}

func findingOf(p *result.Property, f *result.Finding, verbose bool) Finding {
	doc := Finding{
		Message: story.Headline(p, f), Place: PlaceOf(f.Pos), Run: RunOf(&f.Trace),
		MendedBy: f.MendedBy, NeverHome: f.NeverHome, NoRepair: f.NoRepair, Notes: story.Notes(p, f), Why: ReasonsOf(f.Why),
	}
	if p.Declared == nil && p.Name == core.Adaptation {
		doc.Mend = [...]string{result.MendUnknown: "unknown", result.Mendable: "mendable", result.Permanent: "permanent"}[f.Mend]
	}
	if f.Solution != nil {
		doc.Solution = f.Solution.Text
	}
	if story.HasNoReturn(p, f) {
		doc.NoReturn = new(f.NoReturn)
	}
	if verbose {
		for i := range doc.Trace {
			doc.Trace[i].State = story.Configuration(f.Steps[i].To)
		}
	}
	for _, r := range f.Repairs {
		repair := Repair{Kind: "program", Summary: r.Summary, Edits: []Edit{}}
		if r.World {
			repair.Kind = "world"
		}
		for _, e := range r.Edits {
			repair.Edits = append(repair.Edits, Edit{Place: PlaceOf(e.Pos), Old: e.Old, New: e.New})
		}
		doc.Repairs = append(doc.Repairs, repair)
	}
	return doc
}
