package reports_test

import (
	"bytes"
	"encoding/json"
	"go/token"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/reports"
	"github.com/codacheck/coda/semantics"
)

// The JSON is built again from the exported methods alone, so a field that the library lacks shows as a difference.
func TestTheLibraryHasWhatTheJSONHas(t *testing.T) {
	texts := []string{"const step = 1\ncontext { n(0). }\nevent up when n(N) { retract(n(N)); tell(n(N + step)) }", "event once when not a { tell(a) }"}
	for seed := range uint64(25) {
		texts = append(texts, modeltest.Random(seed))
	}
	for _, text := range texts {
		model := modeltest.Load(t, text, semantics.Options{})
		report, err := explore.Check(t.Context(), model, explore.Options{MaxStates: 1000, Workers: 1})
		var written bytes.Buffer
		if err == nil {
			err = reports.Write(t.Context(), &written, reports.JSON, reports.Options{}, reports.Result{Report: report})
		}
		var want document.Check
		if err == nil {
			err = json.Unmarshal(written.Bytes(), &want)
		}
		if err != nil {
			t.Fatal(err)
		}
		got := fromLibrary(model, report)
		got.Version, got.Model, got.Rules, got.Reduce = want.Version, want.Model, want.Rules, want.Reduce // the caller's own choices
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(result.Count{})); diff != "" {
			t.Fatalf("-JSON +library:\n%s\n%s", diff, text)
		}
	}
}

func fromLibrary(model *semantics.Model, r *explore.Report) (doc document.Check) {
	figures := r.Figures()
	doc.Advice = r.Advice()
	doc.Search = document.Search{Engine: r.Engine(), Complete: r.Complete(), Growth: r.Growth(), Consts: map[string]string{},
		States: result.BigCount(figures.States), Transitions: result.BigCount(figures.Transitions)}
	if figures.Contexts != nil {
		doc.Contexts = result.BigCount(figures.Contexts)
	}
	if r.Stopped() != nil {
		doc.Stopped = r.Stopped().Error()
	}
	if depth, ok := r.Depth(); ok {
		doc.Depth = &depth
	}
	for name, value := range model.Consts() {
		doc.Consts[name] = core.ConstText(value)
	}
	for _, w := range r.Warnings() {
		doc.Warnings = append(doc.Warnings, document.Message{Place: document.PlaceOf(w.Pos), Message: w.Text})
	}
	if doc.Status = "passed"; !r.OK() {
		doc.Status = "undecided"
	}
	for _, name := range r.Properties() {
		p := r.Property(name)
		if p.Verdict == explore.Violated && !p.Expected {
			doc.Status = "failed"
		}
		property := document.Property{Name: p.Name, Kind: p.Kind, Verdict: string(p.Verdict), Expected: p.Expected}
		property.Place = document.PlaceOf(p.Pos)
		for i, f := range p.Findings {
			if i == 0 {
				property.Finding = findingFrom(f)
			} else {
				property.Further = append(property.Further, findingFrom(f))
			}
		}
		doc.Properties = append(doc.Properties, property)
	}
	return doc
}

func findingFrom(f explore.Finding) document.Finding {
	doc := document.Finding{Message: f.Message, Place: document.PlaceOf(f.Pos), Notes: f.Notes, Why: reasonsFrom(f.Why),
		Mend: f.Mend, MendedBy: f.MendedBy, NoReturn: f.NoReturn, NeverHome: f.NeverHome, Solution: f.Solution}
	if f.Trace == nil {
		return doc
	}
	doc.Start, doc.Without = f.Trace.Choices()
	doc.Events = f.Trace.Events()
	if loop, ok := f.Trace.Loop(); ok {
		doc.Loop = &loop
	}
	for _, s := range f.Trace.Steps() {
		told, retracted := s.Changes()
		step := document.Step{Rule: s.Rule(), Axiom: s.Axiom(), Event: s.Event(), Place: document.PlaceOf(s.Pos()), Goal: s.Goal(),
			Bindings: map[string]string{}, Depth: s.Depth(), Folded: s.Folded(), Told: story.Texts(told), Retracted: story.Texts(retracted)}
		for name, value := range s.Bindings() {
			step.Bindings[name] = value.String()
		}
		step.Error, _ = s.To().Fault()
		if _, before := s.From().Result(); !before {
			step.Value, _ = s.To().Result()
		}
		doc.Trace = append(doc.Trace, step)
	}
	return doc
}

func reasonsFrom(remarks []explore.Remark) (reasons []document.Reason) {
	for _, r := range remarks {
		reasons = append(reasons, document.Reason{Text: r.Text, Place: document.PlaceOf(r.Pos), Because: reasonsFrom(r.Because)})
	}
	return reasons
}

func TestZeroValuesAreEmpty(t *testing.T) {
	var step semantics.Step
	s := step.To()
	next, err := s.Next(t.Context(), 1)
	_, finished := s.Result()
	_, failed := s.Fault()
	if len(next) > 0 || err != nil || s.Stable() || finished || failed || s.Facts() != nil || s.String() != "⟨⟩" || !s.Equal(step.From()) {
		t.Errorf("the zero State is %v", s)
	}
	for start := range modeltest.Load(t, "main = 1", semantics.Options{}).Initial() {
		if s.Equal(start) || start.Equal(s) {
			t.Error("the zero State equals a real one")
		}
	}
	told, _ := step.Changes()
	if step.Rule()+step.Axiom()+step.Event()+step.Goal() != "" || step.Pos() != (token.Position{}) || told != nil || len(step.Bindings()) > 0 {
		t.Error("the zero Step is not empty")
	}
}
