package reports_test

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/reports"
	"github.com/codacheck/coda/semantics"
)

const endlessCounter = "context { n(0). }\nevent up when n(N) { retract(n(N)); tell(n(N + 1)) }\n"

func checkedText(t *testing.T, text string) reports.Result {
	t.Helper()
	report, err := explore.Check(t.Context(), modeltest.Load(t, text, semantics.Options{}), explore.Options{MaxStates: 500})
	if err != nil {
		t.Fatal(err)
	}
	return reports.Result{Path: "model.coda", Report: report}
}

type sarifOutline struct {
	Runs []struct {
		Results []struct {
			RuleID, Level string
			Message       struct{ Text string }
			Locations     []sarifSpot
			CodeFlows     []struct {
				ThreadFlows []struct {
					Locations []struct{ Location sarifSpot }
				}
			}
		}
	}
}

type sarifSpot struct {
	PhysicalLocation struct {
		ArtifactLocation struct{ URI string }
		Region           struct{ StartLine int }
	}
	Message struct{ Text string }
}

// sarifChecker returns a function that writes SARIF, and fails the test unless the published schema accepts it.
func sarifChecker(t *testing.T) func(*testing.T, reports.Options, reports.Result) sarifOutline {
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	schema, err := compiler.Compile("testdata/sarif-schema-2.1.0.json")
	if err != nil {
		t.Fatal(err)
	}
	if schema.Validate(map[string]any{"version": "2.0", "runs": []any{}}) == nil {
		t.Fatal("the schema accepts a wrong version")
	}
	return func(t *testing.T, opts reports.Options, r reports.Result) (log sarifOutline) {
		t.Helper()
		text := written(t, reports.SARIF, opts, r)
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		if err = errors.Join(err, schema.Validate(value), json.Unmarshal([]byte(text), &log)); err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		return log
	}
}

func TestCIFormatsAgreeOnWhatFails(t *testing.T) {
	sarif := sarifChecker(t)
	_, unloadable := semantics.Load(t.Context(), "a b#1.coda", semantics.Options{ReadFile: func(string) ([]byte, error) { return []byte("main = x"), nil }})
	const ghost = "event e when ghost\n"
	for _, c := range []struct {
		name             string
		result           reports.Result
		strict           bool
		want             string // the level and rule of each alert
		failures, errors bool
	}{
		{name: "passes", result: checkedText(t, "main = 1")},
		{name: "expected", result: checkedText(t, "main = 1 / 0\nexpect errors\nexpect recovery")},
		{name: "violated", result: checkedText(t, "main = 1 / 0\nexpect recovery"), want: "error errors", failures: true},
		{name: "stale expect", result: checkedText(t, "main = 1\nexpect livelock"), want: "error livelock", failures: true},
		{name: "unreached", result: checkedText(t, "context { a. }\nreachable r: not a"), want: "error r", failures: true},
		{name: "cut off", result: checkedText(t, endlessCounter+"never low: n(-1)"), want: "error coda/undecided", errors: true},
		{name: "cut off though expected", result: checkedText(t, endlessCounter+"never low: n(-1)\nexpect low"), want: "error coda/undecided", errors: true},
		{name: "warning", result: checkedText(t, ghost), want: "warning coda/warning"},
		{name: "strict", result: checkedText(t, ghost), strict: true, want: "error coda/warning", failures: true},
		{name: "unloadable", result: reports.Result{Path: "a b#1.coda", Err: unloadable}, want: "error coda/invalid", errors: true},
		{name: "not checked", result: reports.Result{Path: "/elsewhere/m.coda", Err: budget.States(1)}, want: "error coda/undecided", errors: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			opts := reports.Options{Strict: c.strict}
			results := sarif(t, opts, c.result).Runs[0].Results
			if (len(results) == 0) != (c.want == "") {
				t.Errorf("SARIF has %d results, want %q", len(results), c.want)
			}
			for _, r := range results {
				if got := r.Level + " " + r.RuleID; got != c.want {
					t.Errorf("SARIF has %q, want %q", got, c.want)
				}
			}

			github := written(t, reports.GitHub, opts, c.result)
			level, rule, _ := strings.Cut(c.want, " ")
			if n := len(results); strings.Count(github, "\n") != n || strings.Count(github, "::"+level+" file=") != n || strings.Count(github, ",title="+rule+"::") != n {
				t.Errorf("want %d annotations like %q, got\n%s", n, c.want, github)
			}

			var junit struct {
				Failures int `xml:"failures,attr"`
				Errors   int `xml:"errors,attr"`
			}
			text := written(t, reports.JUnit, opts, c.result)
			if err := xml.Unmarshal([]byte(text), &junit); err != nil || junit.Failures > 0 != c.failures || junit.Errors > 0 != c.errors ||
				junit.Failures != strings.Count(text, "<failure") || junit.Errors != strings.Count(text, "<error") {
				t.Errorf("JUnit (%v):\n%s", err, text)
			}
		})
	}
}

func TestSARIFFlowFollowsTheStory(t *testing.T) {
	r := checkedText(t, `context { up("[x](y) {0}"). }
event down(X) when up(X) { retract(up(X)) }
main = adapt { <- up(_). 1 }
expect recovery`)
	found := sarifChecker(t)(t, reports.Options{}, r).Runs[0].Results[0]
	if place := found.Locations[0].PhysicalLocation; place.ArtifactLocation.URI != "model.coda" || place.Region.StartLine != 3 {
		t.Errorf("the result is at %+v", place)
	}
	steps := found.CodeFlows[0].ThreadFlows[0].Locations
	first, last := steps[0].Location, steps[len(steps)-1].Location
	if first.PhysicalLocation.Region.StartLine != 2 || !strings.Contains(first.Message.Text, `\[x\](y) {{0}}`) || last.PhysicalLocation.Region.StartLine != 3 {
		t.Errorf("the flow is %+v", steps)
	}
}

func TestCIFormatsSayWhyAndThatThereIsNoRepair(t *testing.T) {
	r := checkedText(t, "context { a. }\nmain = 1 / 0\nexpect recovery\nreachable r: not a")
	core.Open(*r.Report).Property("errors").Findings[0].NoRepair = "No repair was found."
	for _, format := range []reports.Format{reports.SARIF, reports.JUnit, reports.GitHub} {
		for _, want := range []string{"a is there from the start", "No repair was found."} {
			if text := written(t, format, reports.Options{}, r); !strings.Contains(text, want) {
				t.Errorf("%s lacks %q:\n%s", format, want, text)
			}
		}
	}
}

func TestSARIFOfRandomModelsFitsTheSchema(t *testing.T) {
	sarif := sarifChecker(t)
	for seed := range uint64(25) {
		sarif(t, reports.Options{}, checkedText(t, modeltest.Random(seed)))
	}
}

func TestSARIFKeepsToWhatGitHubAsks(t *testing.T) {
	text := written(t, reports.SARIF, reports.Options{}, checkedText(t, endlessCounter+`event e limit 1 { tell(p("a[0]\\")) } never no: p(_) never low: n(-1)`))
	for _, want := range []string{`"executionSuccessful": true`, `"fullDescription"`, `"help"`, `p(\"a[0]\\\\\")`} {
		if !strings.Contains(text, want) {
			t.Errorf("no %s in\n%s", want, text)
		}
	}
}

func TestAnnotationsFitTheRunner(t *testing.T) {
	model := "context { n(0). }\nevent up when n(N), N < 300 { retract(n(N)); tell(n(N + 1)); tell(seen(N)) }\n"
	for _, name := range strings.Split("abcdefghijkl", "") {
		model += "never " + name + ": n(300)\n"
	}
	lines := strings.Split(strings.TrimSpace(written(t, reports.GitHub, reports.Options{}, checkedText(t, model))), "\n")
	if len(lines) != 12 || !strings.Contains(lines[9], "2 errors more") {
		t.Fatalf("%d lines, of which the tenth is %s", len(lines), lines[9])
	}
	_, text, _ := strings.Cut(lines[0][2:], "::")
	if n := len([]rune(strings.ReplaceAll(text, "%0A", "\n"))); n > 4096 || !strings.Contains(text, "Why%0A") {
		t.Errorf("%d characters: %s", n, text)
	}
}
