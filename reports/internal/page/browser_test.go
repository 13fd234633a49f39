package page

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/search/result"
)

const (
	current = ".row[aria-current] .says"
	litLine = ".stage .line.lit code"
	litNode = ".node.current"
	facts   = ".state .facts dd > .fact"
)

func TestBrowser(t *testing.T) {
	browser := startBrowser(t)
	for _, c := range []struct {
		name string
		test func(*testing.T, context.Context)
	}{
		{"stepping", stepping}, {"leaving the trace", leaving}, {"loop", looping}, {"no return", noReturn}, {"race", racing},
		{"graph", graphing}, {"state diagram", stateDiagram}, {"repairs and coverage", repairing}, {"no trace, no repair", lacking}, {"folder", folder}, {"too large", tooLarge},
		{"any keys", anyKeys}, {"markup stays text", markup}, {"policy", policed}, {"phone and themes", phone}, {"without scripts", scriptless},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(t, browser) })
	}
}

func stepping(t *testing.T, browser context.Context) {
	b := open(t, browser, write(t, example(t, "museum")), "")
	b.wantAll("a.verdict.bad strong", "adaptation|recovery")
	b.want(current, "finds no case")
	b.want(litLine, "#buy")
	b.want(".why", "wifi_in_range")
	b.wantAll(".jumps button", "Why|Coverage")

	b.press(kb.Home)
	b.want(".position", "Step 0 ")
	b.wantAll(facts, "+user_age(8)|phone_on")
	b.press(kb.ArrowRight)
	b.want(current, "reads ~kind")
	b.want(".state .parameters", `~kind = "free" when ticket(free)`)
	b.press("n")
	b.wantAll(".row.world[aria-current] .says", "signalLost")
	b.want(litLine, "event signalLost")
	b.wantAll(facts, "−phone_on|user_age(8)")

	b.wantAll(".row.handler", "")
	b.press("r" + kb.ArrowLeft)
	b.wantAll(".state .queue dd", "signalLost")
	b.want(".row.handler .rule", "Ehdr2")
	b.press("r")
	b.click(".fold.handler button", "")
	b.want(litLine, "on signalLost")
	b.click(".row", "Start")
	b.want(".position", "Step 0 ")
}

func leaving(t *testing.T, browser context.Context) {
	b := open(t, browser, write(t, example(t, "museum")), "")
	trace := b.text(".row .says")
	b.press("p" + kb.ArrowLeft)
	b.want(".choice.application", "chooses the case payByText")
	b.press("1")
	b.want(".mark.left", "You left the trace")
	b.click(".choice.world", "signalLost")
	b.press(kb.ArrowRight)
	b.want(current, "restarts: payByText no longer holds")
	b.want(".choices .note.bad", "finds no case")
	b.press("uu")
	b.click(".actions button", "Run with no more events")
	b.want(current, `returns "reduced"`)
	b.want(facts, "paid(text, reduced, 42)")
	b.click("button", "Back to the trace")
	b.wantAll(".row .says", trace)

	b.follow("a.verdict", "Explore")
	b.wantAll(".row.verdict", "")
	b.wantTrue(`document.querySelectorAll(".starts option").length === 24`)
}

func looping(t *testing.T, browser context.Context) {
	b := open(t, browser, write(t, example(t, "flapping")), "#property=livelock")
	b.want(".mark.loop", "repeat for ever")
	b.want(".row.looping", "restarts")
	b.press(kb.ArrowRight)
	if first, _, _ := strings.Cut(b.text(".row.looping .says"), "|"); first == "" || b.text(current) != first {
		t.Errorf("after the end comes %q, want the start of the loop, %q", b.text(current), first)
	}
}

func noReturn(t *testing.T, browser context.Context) {
	b := open(t, browser, write(t, example(t, "point-of-no-return")), "#property=recovery")
	b.want(".row:has(+ .no-return)", "drain−battery(1)+battery(0)")
}

func graphing(t *testing.T, browser context.Context) {
	b := open(t, browser, write(t, example(t, "museum")), "")
	b.press("g")
	b.want(litNode+".failed", "payByWeb | payByText")
	b.press(kb.Home)
	b.want(litNode+".initial", "phone_on")
	b.wantTrue(`[...document.querySelectorAll(".node rect, .label rect")].map((e) => e.getBoundingClientRect()).every((a, i, all) =>
		all.length > 10 && all.slice(0, i).every((b) => a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top))`)

	where := func() [3]float64 {
		return evaluate[[3]float64](b, `{ const m = document.querySelector(".scene").getCTM(); [Math.round(m.e), Math.round(m.f), m.a] }`)
	}
	x, y := b.centre(".viewport", "")
	before := where()
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, x, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x+40, y-30, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, x+40, y-30, chromedp.ButtonLeft))
	if got, want := where(), [3]float64{before[0] + 40, before[1] - 30, before[2]}; got != want {
		t.Errorf("a drag moves the graph to %v, want %v", got, want)
	}
	if b.press("+"); where()[2] <= before[2] {
		t.Error("the plus key does not zoom in")
	}
	b.press(kb.End)
	for view, want := range map[string]string{"Program": "#buy", "Contexts": "no changing fact"} {
		evaluate[bool](b, `{ const s = document.querySelector(".tools select"); s.value = %q; s.dispatchEvent(new Event("change")) }`, view)
		b.want(litNode, want)
	}
}

func stateDiagram(t *testing.T, browser context.Context) {
	b := open(t, browser, write(t, check(t, `context { s(idle). }
		event go when s(idle) { retract(s(idle)); tell(s(busy)) }
		fun put v = retract(s(_)); tell(s(v))
		main = wait(s(busy)); put "done"
		never over: s(done)`, explore.Options{})), "")
	b.press("g")
	b.wantAll(".node", "s(idle)|s(busy)|s(done)violates over")
	b.wantAll(".label", "go|main, line 4")
	b.want(litNode+".violating", "s(done)")
	b.wantTrue(`document.querySelectorAll(".edge.passed").length === 2`)
	b.press("r" + kb.End + kb.ArrowLeft + kb.ArrowLeft) // between the retract and the tell
	b.want(litNode, "s(busy)")
}

func lacking(t *testing.T, browser context.Context) {
	e := check(t, "context { a. }\nmain = 1 / 0\nexpect errors\nexpect recovery\nreachable r: not a", explore.Options{})
	e.Report.Property("errors").Findings[0].NoRepair = "No repair was found."
	b := open(t, browser, write(t, e), "")
	b.want(".heading h2", "never reached")
	b.want(".why", "a is there from the start")
	b.follow("a.verdict", "errors")
	b.want(".repairs", "No repair was found.")
}

func repairing(t *testing.T, browser context.Context) {
	e := check(t, "context { a. }\nevent e when a { retract(a) }\nevent f when a, not a\nmain = adapt {\n<- a. 1; 2\n<- a, not a. 3 }", explore.Options{})
	at := token.Position{Filename: "model.coda", Offset: strings.Index(e.Report.Model.Sources["model.coda"], "when"), Line: 2, Column: 9}
	e.Report.Properties[0].Findings[0].Repairs = []result.Repair{{World: true, Summary: "let e wait", Edits: []result.Edit{{Pos: at, New: "priority 0 "}}}}
	b := open(t, browser, write(t, e), "")
	b.wantAll(".repairs pre", "event e when a { retract(a) }|event e priority 0 when a { retract(a) }")
	b.wantAll(".meters span", "1 of 2 cases chosen|1 of 2 cases restarted|1 of 2 events enabled")
	b.wantAll(".covered-bad .n", "3|6")
	b.want(".warnings", "event f is never enabled")
	b.click(".warnings .place", "line 3")
	b.want(".coverage .lit", "event f")
}

func folder(t *testing.T, browser context.Context) {
	cut := check(t, "context { c(0). } event tick when c(N) { retract(c(N)); tell(c(N + 1)) } never low: c(-1)", explore.Options{MaxStates: 100})
	broken := Entry{Path: "broken.coda", Status: result.Broken, Err: errors.New("broken.coda:1:8: expected an expression")}
	b := open(t, browser, write(t, example(t, "access-point-any"), broken, cut, example(t, "flapping"), example(t, "flapping-calm")), "")
	b.want("h1", "5 models: ")
	b.wantAll(".models a:has(.badge.unsure) code", "model.coda")
	b.follow(".models a", "broken.coda")
	b.want(".load-error", "expected an expression")
	b.follow("#crumbs a", "")
	b.follow(".models a", "model.coda")
	b.want(".cut-off", "limit of 100 states")
	b.want("a.verdict.unsure", "lowunknown")
	b.want(".coverage", "not complete")
}

func tooLarge(t *testing.T, browser context.Context) {
	b := open(t, browser, write(t, check(t, fmt.Sprintf(counter, 5000), explore.Options{})), "")
	b.want(".position", "Step 15,000 of 15,000")
	b.wantAll(facts, "c(5000)")
	b.click(".row.gap", "left out")
	b.press("g" + kb.Home + kb.ArrowRight)
	b.want(".caption", "is cut")

	wide := check(t, "context { n(1..30). } event set(X) when n(X), not is(X) { tell(is(X)) }", explore.Options{MaxStates: 100})
	b = open(t, browser, write(t, wide), "")
	b.press("1")
	b.wantAll(".beyond", "")
	b.press("1111")
	b.want(".beyond", "too large")
}

// Whatever the reader presses, there is one current step, and the trace can be had back.
func anyKeys(t *testing.T, browser context.Context) {
	literal := check(t, read(t, cases+"/server.coda"), explore.Options{Literal: true})
	b := open(t, browser, write(t, literal, example(t, "handler-loop"), example(t, "handler-fails"), example(t, "double-charge")), "")
	for _, name := range []string{"model", "handler-loop", "handler-fails", "double-charge"} {
		b.follow(".models a", name+".coda")
		rows := b.text(".row.verdict, .mark")
		b.wantTrue(`(() => {
			const keys = ["1", "1", "2", "2", "3", "j", "j", "k", "k", "n", "p", "r", "g", "u", "t", "Home", "End"];
			for (let i = 0, seed = 1; i < 150; i++) {
				seed = (seed * 48271) % 2147483647;
				document.body.dispatchEvent(new KeyboardEvent("keydown", { key: keys[seed % keys.length], bubbles: true }));
				if (document.querySelectorAll(".row[aria-current]").length !== 1) return false;
			}
			return true;
		})()`)
		b.press("t")
		b.wantAll(".row.verdict, .mark", rows)
		b.follow("#crumbs a", "")
	}
}

func markup(t *testing.T, browser context.Context) {
	const image = "<img src=x onerror=alert(1)>"
	e := check(t, read(t, "testdata/markup.coda"), explore.Options{})
	e.Path = "</title>" + image + ".coda"
	b := open(t, browser, write(t, e, Entry{Path: "<!--<script>", Status: result.Broken, Gist: "</script>" + image, Err: errors.New("</script>" + image)}), "")
	inert := func() {
		t.Helper()
		b.wantTrue(`!document.querySelector("img, [onerror], [onload]") && document.scripts.length === 2`)
	}
	b.want(".models", "</script>"+image)
	inert()
	b.follow(".models a", "<!--")
	b.wantAll(".load-error", "</script>"+image+"\n")
	inert()
	b.follow("#crumbs a", "")
	b.follow(".models a", "</title>")
	for _, part := range []string{".events", ".timeline", ".state", ".stage", ".why", ".coverage"} {
		b.want(part, "</script>")
	}
	b.press(kb.Home + "g")
	b.want(".viewport", "<img src=x")
	b.want(".choices", image)
	inert()
}

// Even if markup got into the page, the policy would keep it from running.
func policed(t *testing.T, browser context.Context) {
	page := strings.Replace(string(write(t, example(t, "flapping"))), "</body>", "<script>window.ran = true</script></body>", 1)
	b := open(t, browser, []byte(page), "")
	b.wantTrue(`!window.ran && document.querySelector(".player")`)
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.troubles) != 1 || !strings.Contains(b.troubles[0], "Content Security Policy") {
		t.Errorf("the browser says %q, want one refusal", b.troubles)
	}
	b.troubles = nil
}

func phone(t *testing.T, browser context.Context) {
	dark := chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
		})
		return err
	})
	b := open(t, browser, write(t, example(t, "museum")), "", chromedp.EmulateViewport(360, 740), dark)
	b.wantTrue(`document.documentElement.scrollWidth <= 360`)
	b.wantTrue(`[...document.querySelectorAll("button, a, select, input")].every((e) => e.textContent || e.ariaLabel || e.labels.length)`)
	const red = `Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0])`
	b.wantTrue(red + " < 50")
	b.click(".bar button", "")
	b.wantTrue(red + " > 200")
}

func scriptless(t *testing.T, browser context.Context) {
	off := chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
		return err
	})
	b := open(t, browser, write(t, example(t, "flapping")), "", off)
	b.want(".plain li", "livelock: violated")
}
