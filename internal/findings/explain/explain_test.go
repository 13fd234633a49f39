package explain_test

import (
	"context"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/findings/explain"
	"github.com/codacheck/coda/internal/lang/core"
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

func lines(reasons []result.Reason, indent string) (text string) {
	for _, r := range reasons {
		text += "\n" + indent + r.Text + lines(r.Because, indent+"  ")
	}
	return text
}

func TestFindings(t *testing.T) {
	for _, c := range []struct{ name, property, model, want string }{
		{"a removed fact, and one that a handler might have told", "adaptation", `
context { phone. maybe near. web <- wifi. }
event lost when phone { retract(phone) }
on lost => if holds(near) then tell(wifi)
main = adapt { <- web. 1  <- phone. 2 }`, `
the case for web does not apply
  web needs wifi
    wifi was never there
      the handler of lost can tell it, but only if near
        near is a starting choice, but this run starts without it; nothing can tell it
the case for phone does not apply
  phone was retracted by event lost; nothing can tell it`},

		{"a negation", "adaptation", `
context { busy <- job(_). }
event reset limit 0 { retract(job(_)) }
main = tell(job(7)); adapt { <- not busy. 1 }`, `
the case for not busy does not apply
  not busy is false: busy follows from job(7)
    job(7) was told by the application
      event reset can retract it
        but reset has reached its limit of 0`},

		{"a parameter, and an argument in a goal", "adaptation", `
context { oneof age(8), age(30). }
fun price n = dlet ~p = 0 when age(A), A < n in ~p
main = price 10`, `
the dlet for age(A), A < 10 does not apply
  with age(30): 30 < 10 is false
    age(30) is a starting choice of this run`},

		{"the break in a long path", "adaptation", `
context { node(1..40). next(A, A + 1) <- node(A), not cut(A). reach(1). reach(B) <- reach(A), next(A, B). }
event snip limit 1 { tell(cut(20)) }
main = adapt { <- reach(40). 1 }`, `
the case for reach(40) does not apply
  reach(40) no longer holds: its proof went through reach(21)
    reach(21) no longer follows from reach(20), next(20, 21), nor in any other way
      next(20, 21) needs node(20), not cut(20)
        not cut(20) is false: cut(20) was told by event snip; nothing can retract it`},

		{"rules that go in a circle", "adaptation", `
context { a <- b. b <- a. }
main = adapt { <- a. 1 }`, `
the case for a does not apply
  a needs b
    b needs a
      a does not hold, as above`},

		{"a proof that must not go in a circle", "no", `
context { a <- b. b <- a. b <- c(X), X > 1, not d(X). d(1). }
event up limit 1 { tell(c(2)) }
never no: a, c(N)`, `
a, c(N) holds with N = 2
  a follows from b
    b follows from c(2), 2 > 1, not d(2)
      c(2) was told by event up
      not d(2) holds: d(2) was never there
  c(2) was told by event up`},

		{"a proof too large to find", "far", `
context { node(1..20000). reach(1) <- go. reach(B) <- reach(A), next(A, B). next(A, A + 1) <- node(A). }
event start limit 1 { tell(go) }
never far: reach(20000)`, `
reach(20000) holds
  reach(20000) holds, by a proof too large to find
  it has held since this change:
    go was told by event start`},

		{"the false part", "fed", `
context { level(2). small(X) <- X < 4. }
event fill when level(N), N < 4 { retract(level(N)); tell(level(N + 1)) }
always fed: level(N), small(N)`, `
level(N), small(N) does not hold
  with level(4): small(4) needs 4 < 4
    4 < 4 is false
    level(4) was told by event fill (2 of 2)`},

		{"no way back", "recovery", `
context { battery(1). }
event drain when battery(1) { retract(battery(1)); tell(battery(0)) }
event dock when battery(N), N > 0 { tell(docked) }
main = tell(started); wait(docked)`, `
if no further event comes, the application's wait(docked) cannot go on
  docked was never there
    event dock can tell it, but it comes only when battery(N), N > 0
      with battery(0): 0 > 0 is false
        battery(0) was told by event drain`},

		{"a handler that waits", "handlers", `
context { ready. }
event poke limit 1
on poke => retract(ready); wait(ready)`, `
wait(ready) cannot go on
  ready was retracted by the handler of poke; nothing can tell it`},

		{"an assertion", "errors", `
context { up. }
event down { retract(up) }
main = assert(holds(up))`, `
holds(up) is false
  up was retracted by event down`},

		{"a restart", "livelock", `
context { up(a). }
event down(X) when up(X) { retract(up(X)) }
event back when not up(a) { tell(up(a)) }
main = adapt { <- up(X). tell(sent); X }`, `
the case restarts because up(a) no longer holds
  up(a) was retracted by event down(a)`},

		{"a formula", "p", `
event open when key { tell(door) }
context { maybe key. }
assume fair open
property p: eventually {door}`, `
door never holds once the run repeats
  door was never there
    event open can tell it, but it comes only when key
      key is a starting choice, but this run starts without it; nothing can tell it`},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := check(t, c.model, explore.Options{Only: []string{c.property}}).Property(c.property)
			if diff := cmp.Diff(c.want, lines(p.Findings[0].Why, "")); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestUnreached(t *testing.T) {
	p := check(t, "context { maybe key. inside(x) <- key, open. } event e when locked { tell(open) } reachable r: inside(_)", explore.Options{}).Property("r")
	want := `
inside(_) holds nowhere; this is why it fails at the start
  inside(_) needs key, open
    open was never there
      event e can tell it, but it comes only when locked
        locked was never there; nothing can tell it`
	if diff := cmp.Diff(want, lines(p.Why, "")); diff != "" {
		t.Error(diff)
	}
}

func TestPlaces(t *testing.T) {
	f := check(t, "context { a.\ng <- a. }\nevent e\n{ retract(a) }\nmain = adapt {\n<- g. 1 }", explore.Options{}).Property(core.Adaptation).Findings[0]
	var got []int
	for reasons := f.Why; reasons != nil; reasons = reasons[0].Because {
		got = append(got, reasons[0].Pos.Line)
	}
	if diff := cmp.Diff([]int{6, 2, 4}, got); diff != "" {
		t.Error(diff)
	}
}

func TestAStoppedExplanationClaimsNothing(t *testing.T) {
	report := check(t, "context { a. g <- a. } always p: not g", explore.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := report.Property("p")
	got := lines(explain.Goal(ctx, p.Findings[0].Trace, p.Declared.Goal, nil), "")
	if got != "\nthe explanation stops here: context canceled" {
		t.Errorf("got %s", got)
	}
}

func TestRandomModelsHaveShortExplanations(t *testing.T) {
	explained := 0
	for seed := range uint64(60) {
		for _, p := range check(t, modeltest.Random(seed), explore.Options{Workers: 1, MaxStates: 5000}).Properties {
			for _, f := range p.Findings {
				text := lines(f.Why, "")
				if strings.Count(text, "\n") > 100 || strings.Contains(text, "stops here") || p.Name == core.Adaptation && text == "" {
					t.Fatalf("seed %d, %s:%s", seed, p.Name, text)
				}
				explained += min(len(f.Why), 1)
			}
		}
	}
	if explained < 60 {
		t.Errorf("only %d findings were explained", explained)
	}
}

func TestTheFormsForModellingAreExplained(t *testing.T) {
	const votes = `context { voter(a). voter(b). weight(a, 2). weight(b, 3). }
event cast(V) limit 1 when voter(V) { tell(vote(V)) }
`
	for _, c := range []struct{ property, model, want string }{
		{"adaptation", votes + "main = wait(vote(a)); adapt { <- count(vote(_)) >= 2. 1 }", `
the case for count(vote(_)) >= 2 does not apply
  count(vote(_)) >= 2 is false
    count is 1: only vote(a) holds
      vote(a) was told by event cast(a); nothing can retract it
      event cast can tell another vote(_)
        but cast has reached its limit of 1`},
		{"p", votes + "never p: N = sum(W : weight(V, W), not vote(V)), N = 2", `
N = sum(W : weight(V, W), not vote(V)), N = 2 holds with N = 2
  2 = sum(W : weight(V, W), not vote(V)) holds
    sum is 2: 2 for weight(a, 2), not vote(a)`},
		{"p", votes + "always p: max(W : weight(_, W)) < min(W : vote(V), weight(V, W))", `
max(W : weight(_, W)) < min(W : vote(V), weight(V, W)) is false
  max(W : weight(_, W)) is 3, for weight(b, 3)
  min(W : vote(V), weight(V, W)) has no value: nothing satisfies vote(V), weight(V, W)
    no vote(V) was ever there`},
		{"p", votes + "always p: not (vote(V), not weight(V, 2))", `
not (vote(V), not weight(V, 2)) is false: vote(b), not weight(b, 2) holds
  vote(b) was told by event cast(b)
  not weight(b, 2) holds: weight(b, 2) was never there`},
		{"p", "context { at(4). } always p: X in 1..1000000000000, at(X), X in 1..3", `
X in 1..1000000000000, at(X), X in 1..3 does not hold
  with at(4): 4 in 1..3 is false`},
		{"p", "context { mode(idle). } event go when mode(idle) { set(mode(busy)) } never p: deadlock", `
deadlock holds
  nothing can happen any more
    event go comes only when mode(idle)
      mode(idle) was replaced with mode(busy) by event go`},
		{"p", "context { client(1..2). open(1). } event serve { for client(C), open(C) { tell(got(C)) } } assume fair serve\n" +
			"property p for client(C): eventually {got(C)}", `
got(2) never holds once the run repeats
  got(2) was never there
    event serve can tell it, but only if client(2), open(2)
      open(2) was never there; nothing can tell it`},
	} {
		p := check(t, c.model, explore.Options{Only: []string{c.property}}).Property(c.property)
		if diff := cmp.Diff(c.want, lines(p.Findings[0].Why, "")); diff != "" {
			t.Errorf("%s\n%s", c.model, diff)
		}
	}
}
