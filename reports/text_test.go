package reports_test

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/reports"
	"github.com/codacheck/coda/semantics"
)

// repaired returns a failed model whose finding has a known explanation and repairs.
func repaired(t *testing.T) reports.Result {
	t.Helper()
	model := modeltest.Load(t, "context { maybe up. }\nmain = adapt { <- up. 1 }\n", semantics.Options{})
	report, err := explore.Check(t.Context(), model, explore.Options{Only: []string{"adaptation"}})
	if err != nil {
		t.Fatal(err)
	}
	f := core.Open(*report).Property("adaptation").Findings[0]
	f.Why = []result.Reason{{Text: "outer", Because: []result.Reason{{Text: "inner\x1b", Pos: f.Pos}}}}
	f.Repairs = []result.Repair{
		{World: true, Summary: "be calm", Edits: []result.Edit{{New: "assume calm"}}},
		{Summary: "wait first", Edits: []result.Edit{{Pos: f.Pos, New: "wait(up); "}}},
	}
	return reports.Result{Path: "model.coda", Report: report}
}

func written(t *testing.T, format reports.Format, opts reports.Options, r reports.Result) string {
	t.Helper()
	var out strings.Builder
	if err := reports.Write(t.Context(), &out, format, opts, r); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTextHasReasonsAndRepairs(t *testing.T) {
	got := written(t, reports.Text, reports.Options{}, repaired(t))
	for _, want := range []string{`
  Why
    outer
      inner\x1b   line 2
`, `
  Change the program (each was checked again)
    • wait first
        - main = adapt { <- up. 1 }   line 2
        + main = wait(up); adapt { <- up. 1 }

  Assume something of the world (each was checked again)
    • be calm
        + assume calm
`} {
		if !strings.Contains(got, want) {
			t.Errorf("%s\nlacks%s", got, want)
		}
	}
}

func TestColorAddsOnlyColor(t *testing.T) {
	r := repaired(t)
	plain, colored := written(t, reports.Text, reports.Options{}, r), written(t, reports.Text, reports.Options{Color: true}, r)
	if colored == plain || regexp.MustCompile("\x1b\\[\\d+m").ReplaceAllString(colored, "") != plain {
		t.Errorf("plain:\n%s\ncoloured:\n%q", plain, colored)
	}
}

func TestJSONHasReasonsAndRepairs(t *testing.T) {
	var doc document.Check
	if err := json.Unmarshal([]byte(written(t, reports.JSON, reports.Options{}, repaired(t))), &doc); err != nil {
		t.Fatal(err)
	}
	p := doc.Properties[0]
	if inner := p.Why[0].Because[0]; inner.Text != "inner\x1b" || inner.Line != 2 {
		t.Errorf("got the reason %+v", inner)
	}
	if r := p.Repairs; r[0].Kind != "world" || r[1].Kind != "program" || r[1].Edits[0].New != "wait(up); " {
		t.Errorf("got the repairs %+v", r)
	}
}
