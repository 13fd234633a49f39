package stepper_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/cmd/internal/stepper"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func TestScripts(t *testing.T) {
	m := core.Open(*modeltest.Load(t, `
		context { way(1..2). }
		event ack when sent
		main = 1; tell(sent); 2; adapt { <- way(X). X }`, semantics.Options{}))
	start, err := play.Start{}.Pick(m, nil)
	if err != nil {
		t.Fatal(err)
	}
	for script, want := range map[string]string{
		"run\npath":             "2 steps so far", // ack has become possible
		"run\nrun\npath":        "4 steps so far", // the goal has two solutions
		"run\nrun\nrun":         "stdin:3: there is a choice here",
		"run\nrun\n2\nrun":      "main has returned 2",
		"1\n1\nback 9\npath":    "0 steps so far",
		"back":                  "stdin:1: there is no move to take back",
		"1\r1\r\r7":             "stdin:4: there is no step 7",
		"\ufeff1\r\n1\r\n\r\n7": "stdin:4: there is no step 7",
		"\xff\xfe7\x00\n\x00":   "stdin:1: there is no step 7",
		"? snet":                "did you mean sent",
		"save":                  "write it as: save FILE",
		"ask \x1b[2J":           `> ask \x1b[2J`,
	} {
		var out strings.Builder
		err := stepper.New(start, 2, story.Printer{W: &out, Model: m}).Script(t.Context(), strings.NewReader(script),
			func() (context.Context, context.CancelFunc) { return context.WithCancel(t.Context()) })
		if got := fmt.Sprint(out.String(), err); !strings.Contains(got, want) {
			t.Errorf("%q: want %s in\n%s", script, want, got)
		}
	}
}
