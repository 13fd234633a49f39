package explore_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

var engines = map[string]explore.Options{"fast": {}, "literal": {Literal: true}}

func checkText(t testing.TB, text string, opts explore.Options) *result.Report {
	t.Helper()
	return check(t, modeltest.Load(t, text, semantics.Options{}), opts)
}

func violated(r *result.Report) string {
	var names []string
	for _, p := range r.Properties {
		if p.Verdict != result.Holds {
			names = append(names, p.Name+map[result.Verdict]string{result.Unknown: "?", result.Skipped: "-"}[p.Verdict])
		}
	}
	return strings.Join(names, " ")
}

const flapping = `context { up. }
event down when up { retract(up) }
event back when not up { tell(up) }
`

func TestVerdicts(t *testing.T) {
	for _, c := range []struct{ name, model, violated string }{
		{"a fair event that shares its edges with an unfair one is served by its own", `
			event quiet { tell(done) }  event loud { tell(done) }  on loud => ()
			event idle
			assume fair loud
			property ends: eventually {done}`, ""},
		{"an unfair twin does not discharge a fair event", `
			context { a. }
			event twin when a { retract(a) }  event back when not a { tell(a) }
			event fair_one limit 1 when a { retract(a) }
			on fair_one => tell(went); retract(went)
			assume fair fair_one
			property seen: eventually {not a}
			property settles: eventually always {a}`, "settles"},
		{"a do-nothing event does not make a property and its opposite both pass", `
			context { maybe a. }
			event idle  event set when not a { tell(a) }
			assume fair idle
			property sets: eventually {a}
			property stays: not eventually {a}`, "sets stays"},
		{"a do-nothing event starves", "event idle main = 1 + 1", "starvation"},
		{"a limit ends starvation", "event idle limit 3 main = 1 + 1", ""},
		{"priority 0 ends starvation", "event idle priority 0 main = 1 + 1", ""},
		{"weak fairness ends steady starvation", "event idle main = 1 + 1 assume weakly fair app", ""},
		{"weak fairness allows starvation that comes and goes", flapping + "main = wait(up) assume weakly fair app", "starvation"},
		{"strong fairness ends that too", flapping + "main = wait(up) assume fair app", ""},
		{"a fair event that ends the flapping ends the livelock", flapping + `
			event pin when up, not pinned { tell(pinned) }
			main = adapt { <- pinned. 0  <- up. tell(a); 1  <- not up. wait(pinned); 2 }
			assume fair app  assume fair pin`, ""},
		{"weak fairness does not", flapping + `
			event pin when up, not pinned { tell(pinned) }
			main = adapt { <- pinned. 0  <- up. tell(a); 1  <- not up. wait(pinned); 2 }
			assume fair app  assume weakly fair pin`, "livelock"},
		{"a loop that completes its case is no livelock", flapping + `
			fun serve () = adapt { <- up. ()  <- true. () }; serve ()
			main = serve ()  recover to up  assume fair app`, ""},
		{"completing only deeper cases is a livelock", flapping + `
			main = adapt { <- up. adapt { <- true. 1 }; wait(never_)  <- true. wait(up) }
			context { never_ <- false. }  recover to up  assume fair app`, "livelock"},
		{"each instance is fair on its own", `
			context { id(1..2). }
			event hit(I) when id(I) { tell(hit(I)) }
			assume weakly fair hit
			property all: eventually {hit(1), hit(2)}`, ""},
		{"an application that can step does not stop", "main = tell(a); tell(b) property ends: eventually {b}", ""},
		{"a blocked application may wait for ever", "event set { tell(a) } main = wait(a) assume calm property ends: eventually {finished}", "ends"},
		{"a pure loop is a run", "fun f () = f () main = f () property ends: eventually {finished}", "recovery ends"},
		{"a handler's states are not in the run", "event e on e => tell(a); retract(a) property hidden: always {not a}", ""},
		{"a run that ends in an error is no counterexample", "main = assert(false) property ends: eventually {finished}", "errors recovery"},
		{"an event can come while a case is at its value", flapping + `
			main = adapt { <- up. 1 + 1 }  assume calm
			property late: not ({not finished} until ({not up, not finished} and ({not up} until {not up, finished})))`, "adaptation late"},
		{"a handler that waits", "event e limit 1 on e => wait(a) context { maybe a. }", "handlers recovery"},
		{"a handler that may fork for ever", `
			context { id(1..2). }  event e limit 1
			fun again () = if adapt { <- id(I). I } = 1 then again ()
			on e => again ()`, "handlers"},
		{"an effect that fails", "context { n(0). } event e when n(N) { tell(m(1 / N)) }", "errors recovery"},
	} {
		for engine, opts := range engines {
			t.Run(c.name+"/"+engine, func(t *testing.T) {
				if got := violated(checkText(t, c.model, opts)); got != c.violated {
					t.Errorf("violated: %q, want %q", got, c.violated)
				}
			})
		}
	}
}

func TestManyFairInstancesDoNotGrowTheProduct(t *testing.T) {
	r := checkText(t, `
		context { id(1..20). at(1). }
		event go(I) when id(I) { retract(at(_)); tell(at(I)) }
		assume fair go
		property visits: always eventually {at(20)}
		property stays: eventually always {at(1)}`, explore.Options{})
	events := r.Property("stays").Findings[0].Events()
	for i := 1; i <= 20; i++ {
		if !strings.Contains(fmt.Sprint(events), fmt.Sprintf("go(%d)", i)) {
			t.Errorf("the loop %v is unfair to go(%d)", events, i)
		}
	}
	if got := violated(r); got != "stays" {
		t.Errorf("violated: %q", got)
	}
}

func TestWarnings(t *testing.T) {
	for model, want := range map[string]string{
		"event tick\nassume calm\nassume fair tick\nproperty p: always {false}":                                                                         "2: the assumptions leave no run at all, so starvation, livelock and every property hold vacuously",
		"event burn limit 1 { tell(fire) }\nevent siren when fire\nassume calm\nassume fair siren\nproperty safe: always {not fire}":                    "3: the assumptions leave no run through the state after burn, so a `property` holds whatever happens there",
		"event burn limit 1 { tell(fire) }\nevent siren limit 2 when fire\nassume calm\nassume fair siren\nproperty p: always {true}":                   "",
		"event burn limit 1 priority 0 { tell(fire) }\nevent fail when fire\non fail => assert(false)\nassume fair fail\nproperty p: always {not fire}": "4: the assumptions leave no run through the state after burn, so a `property` holds whatever happens there",
		"main = tell(fire); tell(smoke); assert(false)\nexpect errors\nproperty p: always {not fire}":                                                   "3: every run through a state that is reached without any event ends in an error or inside a handler, so a `property` holds whatever happens there",
		"main = tell(fire); tell(smoke); assert(false)\nproperty p: always {not fire}":                                                                  "",
		"event tick limit 1\nassume calm\nassume fair tick":                                                                                             "",
		"context { a. }\nevent e when not a":                                                 "2: event e is never enabled",
		"context { a. }\nmain = adapt { <- a. 1\n <- true. 2 }":                              "3: the case for true is never chosen",
		"context { a. }\nproperty p: {not a} leadsto {a}":                                    "2: the left side of this leadsto never holds",
		"context { a. }\nproperty p: (always {not a}) leadsto {a}":                           "2: the left side of this leadsto never holds",
		"context { n(9223372036854775807). }\nnever big: n(X), X + 1 > 0":                    "2: arithmetic overflows here, which makes the literal false",
		"context { oneof a, n(9223372036854775807). }\nnever big: a, n(X), not n(X + 1 - 1)": "",
	} {
		for engine, opts := range engines {
			var got []string
			for _, w := range checkText(t, model, opts).Warnings {
				got = append(got, fmt.Sprint(w.Pos.Line, ": ", w.Message))
			}
			if diff := cmp.Diff(want, strings.Join(got, "\n")); diff != "" {
				t.Errorf("%s engine on %s\n%s", engine, model, diff)
			}
		}
	}
}

func TestEveryFailingPlaceIsReportedWithItsMend(t *testing.T) {
	for engine, opts := range engines {
		r := checkText(t, `context { maybe a. b. }
			event plug when not a { tell(cable) }  event power when cable { tell(a) }  event cut when b { retract(b) }
			main = adapt { <- a. 1 };
			       adapt { <- b. 2 }`, opts)
		var got []string
		for _, f := range r.Property(core.Adaptation).Findings {
			got = append(got, fmt.Sprint(f.Pos.Line, f.Events(), f.Mend == result.Permanent, f.MendedBy))
		}
		if diff := cmp.Diff([]string{"3 [] false [plug power]", "4 [cut] true []"}, got); diff != "" {
			t.Errorf("%s: %s", engine, diff)
		}
	}
}

func TestTheStepOfNoReturn(t *testing.T) {
	for model, want := range map[string]string{
		"context { a. } event idle event lose { retract(a) } on lose => tell(b) recover to a":                           "Eman lose",
		"context { a. } event lose when b { tell(a) } main = 1 + 1; retract(a); 2 recover to a context { b <- false. }": "Eexpr Retract2",
		"context { id(1..2). } main = adapt { <- id(I). assert(I = 1) }":                                                "Eexpr VaApp3",
		"context { id(1..2). } event e limit 1 on e => adapt { <- id(I). assert(I = 1) }":                               "Ehdr1 VaApp3",
		"context { a. } main = wait(not a)":                                                                             "the start",
	} {
		for engine, opts := range engines {
			got := "the start"
			if f := checkText(t, model, opts).Property(core.Recovery).Findings[0]; f.NoReturn >= 0 {
				step := f.Steps[f.NoReturn]
				got = fmt.Sprintf("%s %s%s", step.Rule, step.Axiom, step.Event)
			}
			if got != want {
				t.Errorf("%s engine on %s: %s, want %s", engine, model, got, want)
			}
		}
	}
}

func TestALongComputationIsFoldedInItsTrace(t *testing.T) {
	r := checkText(t, "fun sum k = if k = 0 then 0 else k + sum (k - 1) main = assert(sum 2000 = 0)", explore.Options{})
	f := r.Property(core.Errors).Findings[0]
	steps := len(f.Steps)
	for _, step := range f.Steps {
		steps += step.Folded
	}
	// Five steps a call and three for the last, then the comparison and the error.
	if len(f.Steps) > 1010 || steps != 5*2000+3+2 {
		t.Errorf("%d steps stand for %d", len(f.Steps), steps)
	}
}
