package story_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func check(t *testing.T, text string, opts explore.Options) *result.Report {
	t.Helper()
	report, err := explore.Check(t.Context(), modeltest.Load(t, text, semantics.Options{}), opts)
	if err != nil {
		t.Fatal(err)
	}
	return core.Open(*report)
}

func TestARestartWithItsUndo(t *testing.T) {
	p := check(t, `
		context { ap(a). maybe spare. }
		event lose when ap(a) { retract(ap(a)); tell(ap(b)) }
		main = adapt { <- ap(X). tell(held(X)); X undo tell(undone(X)) }
		reachable moved: finished, held(a), held(b)`, explore.Options{}).Property("moved")
	var got []string
	for _, b := range story.Tell(&p.Findings[0].Trace) {
		if b.Kind != story.Routine {
			got = append(got, b.String())
		}
	}
	want := []string{
		"start without spare",
		"app chooses the case ap(a)",
		"app tells held(a)",
		"event lose (-ap(a) +ap(b))",
		"app restarts: ap(a) no longer holds",
		"handler runs the undo of what was abandoned",
		"handler tells undone(a)",
		"app chooses the case ap(b)",
		"app tells held(b)",
		"app completes the case ap(b)",
		`app returns "b"`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

// Whatever is folded, a story must lose no event, no change and no landmark, and its beats must tile the run.
func TestStoriesOfRandomModels(t *testing.T) {
	told := 0
	for seed := range uint64(60) {
		report := check(t, modeltest.Random(seed), explore.Options{Literal: seed%2 == 0, Queue: 1, MaxStates: 2000, Workers: 1})
		for _, p := range report.Properties {
			for _, f := range p.Findings {
				told++
				beats := story.Join(story.TellFinding(p, f), story.EndingOf(p, f))
				at, events, changes := 0, []string{}, 0
				for _, b := range beats {
					if b.From != at || b.To < b.From {
						t.Fatalf("seed %d, %s: %q has steps %d to %d after %d", seed, p.Name, b, b.From, b.To, at)
					}
					if at, changes = b.To, changes+len(b.Told)+len(b.Retracted); b.Kind == story.Event {
						events = append(events, b.Text)
					}
				}
				for _, s := range f.Steps {
					changes -= len(s.From.Context.Diff(s.To.Context))
				}
				if at != len(f.Steps) || changes != 0 || !slices.Equal(events, f.Events()) {
					t.Errorf("seed %d, %s: %q is not the whole run", seed, p.Name, beats)
				}
				short := story.Shorten(beats, 3)
				loops := slices.ContainsFunc(short, func(b story.Beat) bool { return b.Kind == story.Loop })
				lost := slices.ContainsFunc(short, func(b story.Beat) bool { return b.NoReturn })
				if loops != (f.Loop != result.NoLoop) || !lost && story.HasNoReturn(p, f) && f.NoReturn >= 0 {
					t.Errorf("seed %d, %s: %q lacks a landmark", seed, p.Name, short)
				}
				if story.Headline(p, f) == "" {
					t.Errorf("seed %d, %s: no headline", seed, p.Name)
				}
			}
		}
	}
	if told < 50 {
		t.Errorf("only %d stories", told)
	}
}
