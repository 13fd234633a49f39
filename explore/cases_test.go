package explore_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/semantics"
)

type expectation struct {
	Contexts   int
	Outcomes   []string
	Properties map[string]struct {
		Verdict explore.Verdict
		Events  *int
	}
}

func TestCases(t *testing.T) {
	data, err := os.ReadFile("testdata/cases/expected.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases map[string]map[string]expectation
	if err := json.Unmarshal(data, &cases); err != nil {
		t.Fatal(err)
	}
	for name, byRules := range cases {
		for rules, want := range byRules {
			m, err := semantics.Load(t.Context(), filepath.Join("testdata/cases", name), semantics.Options{Printed: rules == "printed"})
			if err != nil {
				t.Fatal(err)
			}
			t.Run(name+"/"+rules+"/symbolic", func(t *testing.T) { compareVerdicts(t, m, explore.Options{Engine: explore.Symbolic}, want) })
			for engine, opts := range map[string]explore.Options{"fast": {}, "literal": {Literal: true}} {
				t.Run(name+"/"+rules+"/"+engine, func(t *testing.T) {
					compareVerdicts(t, m, opts, want)
					compareFigures(t, m, opts, want)
				})
			}
		}
	}
}

func compareVerdicts(t *testing.T, m *semantics.Model, opts explore.Options, want expectation) {
	report, err := explore.Check(t.Context(), m, opts)
	if err != nil {
		t.Fatal(err)
	}
	for name, p := range want.Properties {
		if got := report.Verdict(name); got != p.Verdict {
			t.Errorf("%s is %s, want %s", name, got, p.Verdict)
		} else if p.Events != nil && len(report.Trace(name).Events()) != *p.Events {
			t.Errorf("%s after %v, want %d events", name, report.Trace(name).Events(), *p.Events)
		}
	}
}

func compareFigures(t *testing.T, m *semantics.Model, opts explore.Options, want expectation) {
	g, err := explore.Explore(t.Context(), m, opts)
	if err != nil {
		t.Fatal(err)
	}
	contexts, outcomes := map[string]bool{}, []string{}
	for id := range int64(g.Len()) {
		s := g.State(id)
		if s.Stable() {
			contexts[fmt.Sprint(s.Facts())] = true
		}
		if value, finished := s.Result(); finished {
			outcomes = append(outcomes, value)
		}
	}
	slices.Sort(outcomes)
	if diff := cmp.Diff(want.Outcomes, slices.Compact(outcomes)); diff != "" || len(contexts) != want.Contexts {
		t.Errorf("%d contexts, want %d; outcomes: %s", len(contexts), want.Contexts, diff)
	}
}
