package replay_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/codacheck/coda/cmd/internal/cover"
	"github.com/codacheck/coda/cmd/internal/logs"
	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/cmd/internal/replay"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/reports"
	"github.com/codacheck/coda/semantics"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func load(t testing.TB, text string) *semantics.Model {
	return modeltest.Load(t, text, semantics.Options{})
}

func try(t *testing.T, m *semantics.Model, text string) (*replay.Report, error) {
	f, err := replay.Parse(logs.FromBytes("file", []byte(text)), "model.coda", logs.Options{})
	if err != nil {
		return nil, err
	}
	return f.Replay(t.Context(), core.Open(*m), replay.Options{Search: explore.Options{MaxStates: 5000}})
}

func saved[T any](doc T) string {
	var out strings.Builder
	must(0, document.Write(&out, doc, false))
	return out.String()
}

func reportOf(t *testing.T, m *semantics.Model, opts explore.Options) string {
	var out bytes.Buffer
	r := reports.Result{Path: "model.coda", Report: must(explore.Check(t.Context(), m, opts))}
	must(0, reports.Write(t.Context(), &out, reports.JSON, reports.Options{}, r))
	return out.String()
}

// summary has each verdict with where it went wrong, or the error.
func summary(r *replay.Report, err error) string {
	if err != nil {
		return err.Error()
	}
	var parts []string
	for _, item := range r.Results {
		part := strings.TrimSpace(item.Name + " " + string(item.Verdict))
		if m := item.Mismatch; m != nil && m.Line > 0 {
			part += fmt.Sprint(" at ", m.Line, " ", m.Possible)
		} else if m != nil {
			part += " at " + m.Place
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "; ")
}

const links = `
context { link(a). maybe link(b). }
event drop(X) when link(X) { retract(link(X)) }
event ack when sent(_)
main = adapt { <- link(X). tell(sent(X)); X }
`

func TestLogs(t *testing.T) {
	m := load(t, links)
	for log, want := range map[string]string{
		"drop(b)\ndrop(a)":                          "allowed",
		"ack {sent(b)}\ndrop(b)\n{finished}":        "allowed",
		"drop(a) {sent(a), sent(b)}":                "allowed", // a restart after the tell
		"{not sent(_)}\ndrop(b)\n{sent(a)}":         "allowed",
		"% note\n\ndrop(a) // gone\n# and\ndrop(a)": "refused at 5 [drop(b) ack]",
		"{not link(b)}\ndrop(b)":                    "refused at 2 [drop(a) ack]",
		"ack\n{not sent(_)}":                        "refused at 2 [{sent(a)} {sent(b)}]",
		"drop(a)\nreboot":                           "refused at 2 [drop(b) ack]",

		"2026-03-01 10:00:00,123 [info] drop(a)\n2026-03-01T10:00:01Z,ack\n3. drop(b);": "allowed",
		"\ufeffdrop(“a”)\u00a0{\u00a0not link(a) }\r\nack.\r\n":                         "allowed",

		"drop(a) ack":    "file:1: drop(a) ack: ",
		"ack\n{snet(a)}": "file:2: {snet(a)}: ",
		"ack {sent(a)":   "file:1: the facts seen must end the line with }",
		"% nothing":      "file: the log has no event",
		"ack\n[ack]":     "file:2: the line has no event",
		"10:00|drop(c)":  "refused at 1",
	} {
		if got := summary(try(t, m, log)); !strings.HasPrefix(got, want) {
			t.Errorf("%q:\n got %s\nwant %s", log, got, want)
		}
	}
}

func TestAnEndlessSetOfStatesGivesAYesButNeverANo(t *testing.T) {
	m := load(t, `
		event seen when n(300)
		event tick
		on tick => (); ()
		event odd when n(-1)
		fun count i = tell(n(i)); retract(n(i)); count (i + 1)
		main = count 0`)
	for log, want := range map[string]string{"seen": "allowed", "tick\ntick\ntick": "allowed", "seen\nodd": "unknown at 2 []"} {
		if got := summary(try(t, m, log)); got != want {
			t.Errorf("%q: got %s, want %s", log, got, want)
		}
	}
}

func TestBadDocuments(t *testing.T) {
	m := load(t, links)
	for text, want := range map[string]string{
		`{"version": 2, "kind": 7}`:                                    "format version 2, and this coda reads up to version 1",
		`{"what": "ack"}`:                                              "no record has a field named event",
		`[{"event": "ack"}]`:                                           "not from coda",
		`{"version": 1, "outcomes": []}`:                               "not from coda",
		"{\"version\": 1,\n]":                                          "file:2:1: invalid character",
		`{"version": 1, "kind": "run", "trace": [`:                     "ends too early",
		`{"version": 1, "kind": "run", "trace": 3}`:                    `"trace" cannot be a JSON number`,
		`{"version": 1, "model": "a"} {"version": 1}`:                  "not exactly one is on model.coda",
		`{"version": 1, "properties": [], "errors": [{"message":""}]}`: "could not be checked",

		`{"version": 1, "properties": [{"name": "livelock", "verdict": "violated", "loop": 4}]}`: "its loop starts at 4",
	} {
		if got := summary(try(t, m, text)); !strings.Contains(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestCounterexamplesAfterAnEdit(t *testing.T) {
	const flapping = `
		context { up. }
		event down when up { retract(up) }
		event rise when not up { tell(up) }
		main = adapt { <- up. 1; 2   <- not up. 3; 4 }
		property ends: eventually {finished}`
	const door = `
		event lock { tell(locked) }
		recover to not locked`
	const spin = `
		event e
		fun spin () = spin ()
		on e => spin ()`
	for _, c := range []struct{ model, property, old, edit, want string }{
		{links, "adaptation", "X }", "X <- true. 0 }", "gone"},
		{links, "adaptation", "main =", "main = 1; 2; 3;", "remains"},
		{links, "adaptation", "link(a). maybe link(b)", "link(a). link(b)", "gone"},
		{links, "adaptation", "link(a). maybe", "link(a). maybe link(c). maybe", "remains"},
		{links, "adaptation", "when link(X)", "when link(X), link(Y), X != Y", "gone at event 1"},
		{links, "adaptation", "event drop", "event lose", "gone at event 1"},
		{flapping, "livelock", "1; 2", "0; 1; 2", "remains"},
		{flapping, "livelock", "event down", "event down limit 5", "gone"},
		{flapping, "livelock", "main", "assume calm main", "gone"},
		{flapping, "starvation", "main", "assume fair app main", "gone"},
		{flapping, "ends", "main", "assume fair app main", "remains"},
		{flapping, "ends", "main", "event stop { tell(x) } assume fair stop main", "gone"}, // the old loop is now unfair
		{flapping, "ends", "property ends", "property other", "unknown"},
		{door, "recovery", "recover", "event unlock { retract(locked) } recover", "gone"},
		{door, "recovery", "recover", "event unlock when key { retract(locked) } context { maybe key. } recover", "remains"},
		{spin, "handlers", "= spin ()", "= 1; spin ()", "remains"},
		{spin, "handlers", "= spin ()", "= ()", "gone"},
		{spin, "handlers", "fun spin () = spin ()", "fun up n = up (n + 1) fun spin () = up 0", "unknown"},
	} {
		report := reportOf(t, load(t, c.model), explore.Options{Only: []string{c.property}})
		edited := load(t, strings.Replace(c.model, c.old, c.edit, 1))
		if got := summary(try(t, edited, report)); got != c.property+" "+c.want {
			t.Errorf("with %q: got %s, want %s %s", c.edit, got, c.property, c.want)
		}
	}
}

func TestVersion1(t *testing.T) {
	text := string(must(os.ReadFile("testdata/v1/model.coda")))
	m, edited := load(t, text), load(t, strings.Replace(text, "tell(sent(X))", "tell(sent(X)); tell(logged)", 1))
	const old = "adaptation remains; starvation remains; recovery remains; twice remains; by_b remains"
	for name, want := range map[string][2]string{
		"report.json": {old, old},
		"tests.json":  {"test 1 allowed", "test 1 refused at step 8"},
		"run.json":    {"allowed", "refused at step 10"},
		"path.json":   {"allowed", "allowed"}, // it is restarted before the tell
	} {
		data := string(must(os.ReadFile("testdata/v1/" + name)))
		if got := [2]string{summary(try(t, m, data)), summary(try(t, edited, data))}; got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestEveryClaimOfATestIsChecked(t *testing.T) {
	m := load(t, links)
	for want, spoil := range map[string]func(*document.Test){
		"allowed":                         func(*document.Test) {},
		"refused at step 1":               func(t *document.Test) { t.Steps[0].Goal = "link(c)" },
		"refused at the end":              func(t *document.Test) { t.End = document.End{State: "finished", Value: "7"} },
		"refused at the facts at the end": func(t *document.Test) { t.Facts = append(t.Facts, "sent(c)") },
	} {
		doc := must(cover.Find(t.Context(), m, explore.Options{})).Document()
		doc.Tests = doc.Tests[:1]
		spoil(&doc.Tests[0])
		if got := summary(try(t, m, saved(doc))); got != "test 1 "+want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAllThatCodaWritesReplays(t *testing.T) {
	replayed := map[string]int{}
	for seed := range uint64(30) {
		text := modeltest.Random(seed)
		model := load(t, text)
		m, random := core.Open(*model), rand.New(rand.NewPCG(seed, 0))
		run := play.Play(t.Context(), must(play.Start{}.Pick(m, random)), play.Options{Random: random, Roam: true, MaxSteps: 60})
		for _, file := range []string{
			reportOf(t, model, explore.Options{MaxStates: 5000}),
			reportOf(t, model, explore.Options{Literal: true, MaxStates: 2000}),
			saved(must(cover.Find(t.Context(), model, explore.Options{MaxStates: 5000})).Document()),
			saved(must(play.PathOf(t.Context(), &run.Trace))),
			"{true}\n" + strings.Join(run.Events(), "\n"),
		} {
			for _, item := range must(try(t, model, file)).Results {
				if replayed[item.Kind]++; item.Verdict != replay.Allowed && item.Verdict != replay.Remains || item.Mismatch != nil {
					t.Fatalf("seed %d: %+v %+v\n%s", seed, item, item.Mismatch, text)
				}
			}
		}
	}
	for _, kind := range []string{"counterexample", "witness", "test", "run", "log"} {
		if replayed[kind] < 10 {
			t.Errorf("only %d of kind %s were replayed", replayed[kind], kind)
		}
	}
}

func FuzzReplay(f *testing.F) {
	m := load(f, string(must(os.ReadFile("testdata/v1/model.coda"))))
	f.Add("10:00 drop(a) {not link(a)} % gone\nraise\n")
	for _, name := range []string{"run", "tests", "report"} {
		f.Add(string(must(os.ReadFile("testdata/v1/" + name + ".json"))))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := try(t, m, text); err != nil && !strings.HasPrefix(err.Error(), "file") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func TestRecoveryIsReplayedWithoutGoingThroughAllStates(t *testing.T) {
	const model = `
		event raise(X) when X in 1..22, not up(X) { tell(up(X)) }
		event jam { tell(jammed) }
		recover to not jammed`
	report := reportOf(t, load(t, model), explore.Options{Only: []string{"recovery"}, Engine: "symbolic"})
	for edit, want := range map[string]string{"": "recovery remains", "event free when not (X in 1..22, not up(X)) { retract(jammed) }": "recovery gone"} {
		f := must(replay.Parse(logs.FromBytes("file", []byte(report)), "model.coda", logs.Options{}))
		if got := summary(f.Replay(t.Context(), core.Open(*load(t, model+"\n"+edit)), replay.Options{})); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
