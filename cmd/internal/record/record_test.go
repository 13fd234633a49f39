package record

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// A field that a record forgets would be missing from every sweep and merge, and from nothing else.
func TestARecordHasEveryFieldOfAReport(t *testing.T) {
	remade := []string{"Search", "Model", "Declared", "Trace", "Why", "Coverage", "Solution"} // by Restore, or by explaining
	for whole, kept := range map[reflect.Type][]reflect.Type{
		reflect.TypeFor[result.Report]():   {reflect.TypeFor[Record](), reflect.TypeFor[Figures]()},
		reflect.TypeFor[result.Coverage](): {reflect.TypeFor[Record]()},
		reflect.TypeFor[result.Property](): {reflect.TypeFor[property]()},
		reflect.TypeFor[result.Finding]():  {reflect.TypeFor[finding]()},
	} {
		for _, field := range reflect.VisibleFields(whole) {
			has := func(t reflect.Type) bool { _, ok := t.FieldByName(field.Name); return ok }
			if !slices.Contains(remade, field.Name) && !slices.ContainsFunc(kept, has) {
				t.Errorf("%s.%s is not recorded: add it to Of, Restore and split.Join", whole, field.Name)
			}
		}
	}
}

func TestARunThatShowsNothingIsNotRestored(t *testing.T) {
	m := core.Open(*modeltest.Load(t, "context { maybe x. }\nevent a { tell(p) }\nevent b when x { tell(q) }\nnever both: p, q", semantics.Options{}))
	report, err := search.Check(t.Context(), m, result.Options{Only: []string{"both"}})
	if err != nil {
		t.Fatal(err)
	}
	text, _ := json.Marshal(Of(report))
	for _, c := range []struct {
		old, new string
		restored bool
	}{
		{"", "", true},
		{`"event":"b"`, `"event":"a"`, false},
		{`"event":"b"`, `"event":"c"`, false},
		{`"start":["x"],`, "", false},
		{`"loop":-1`, `"loop":99`, false},
	} {
		var o Outcome
		if err := json.Unmarshal([]byte(strings.ReplaceAll(string(text), c.old, c.new)), &o); err != nil {
			t.Fatal(err)
		}
		if _, err := o.Restore(t.Context(), m); (err == nil) != c.restored {
			t.Errorf("with %q for %q, got %v", c.new, c.old, err)
		}
	}
}

func TestALoopOfAHandlerInsideItsCasesIsRestored(t *testing.T) {
	m := core.Open(*modeltest.Load(t, "event e limit 1 {}\nfun spin () = adapt { <- true. spin () }\non e => spin ()", semantics.Options{}))
	report, err := search.Check(t.Context(), m, result.Options{})
	if err == nil {
		report, err = Of(report).Restore(t.Context(), m)
	}
	if err != nil || report.Property(core.Handlers).Verdict != result.Violated {
		t.Errorf("got %+v, %v", report, err)
	}
}

func TestAnErrorKeepsItsTextAndStatus(t *testing.T) {
	for _, err := range []error{
		errors.New("plain"), fmt.Errorf("loading: %w", budget.States(5)), context.Canceled, context.DeadlineExceeded, source.Diagnostics{{Message: "bad"}},
	} {
		got := ErrorOf(err).Err()
		if source.Render(got) != source.Render(err) || result.StatusOf(nil, got, false) != result.StatusOf(nil, err, false) {
			t.Errorf("%v comes back as %v, which is %s", err, got, result.StatusOf(nil, got, false))
		}
	}
}
