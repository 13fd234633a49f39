// Package page writes the HTML report: one file with its style, its script and its data.
//
// The script knows no rule of the language. Every step that it can show is taken here,
// by the reference rules, and recorded (steps.go) for the traces (trace.go) and for
// the ways to leave them (branches.go). Every part has a bound, in states or lines and
// never in time, so the file stays small and has the same bytes on every run.
package page

import (
	"context"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

//go:embed assets
var assets embed.FS

// An Entry is what came of checking one model: a Report, or else the error that prevented one.
type Entry struct {
	Path   string
	Status result.Status
	Gist   string // the verdicts in one line
	Report *result.Report
	Err    error
	// Sweep, on the first entry of one, has a heading, the settings and then a line for each property that fails in it.
	Sweep []string
}

// Write writes the page. If ctx ends, the verdicts and traces are still there,
// and the page says that the graphs and branches are not.
func Write(ctx context.Context, w io.Writer, entries []Entry) error {
	r := gather(ctx, entries)
	style, err := join("theme.css", "page.css", "player.css", "source.css", "graph.css")
	if err != nil {
		return err
	}
	script, err := join("dom.js", "run.js", "timeline.js", "source.js", "inspector.js",
		"layout.js", "viewport.js", "graph.js", "player.js", "model.js", "main.js")
	if err != nil {
		return err
	}
	frame, err := template.ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	title := story.Count(len(entries), r.Noun)
	if len(entries) == 1 {
		title = r.Models[0].Path
	}
	return frame.Execute(w, struct {
		Title, Policy string
		Style         template.CSS
		Script        template.JS
		Report        *report
	}{title + ": " + r.Headline + " · coda", policy(style, script), template.CSS(style), template.JS(script), r})
}

// join returns the assets as one text. A browser hashes text with plain line ends, whatever the checkout has.
func join(names ...string) (string, error) {
	var all strings.Builder
	for _, name := range names {
		text, err := assets.ReadFile("assets/" + name)
		if err != nil {
			return "", err
		}
		all.WriteString("\n" + strings.ReplaceAll(string(text), "\r\n", "\n"))
	}
	return all.String(), nil
}

// policy lets the page's own style and script run, and nothing else: no request, and no markup from a string.
func policy(style, script string) string {
	hash := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	return fmt.Sprintf("default-src 'none'; style-src %s; script-src %s; img-src data:; base-uri 'none'; "+
		"form-action 'none'; require-trusted-types-for 'script'; trusted-types 'none'", hash(style), hash(script))
}

// A report is the data of the page. Only the page's own script reads it.
type report struct {
	Tone     tone       `json:"tone"`
	Headline string     `json:"headline"`
	Keywords []string   `json:"keywords"`
	Models   []*model   `json:"models"`
	Noun     string     `json:"noun"` // for one of the Models
	Sweeps   [][]string `json:"sweeps"`
}

// A tone is how good a piece of news is.
type tone string

const (
	good   tone = "good"
	bad    tone = "bad"
	unsure tone = "unsure"
	idle   tone = "idle"
)

func gather(ctx context.Context, entries []Entry) *report {
	r := &report{Tone: good, Keywords: append(syntax.Reserved(), "maybe", "oneof", "limit", "priority", "set", "for", "atomic"), Models: []*model{}}
	r.Noun, r.Sweeps = "model", [][]string{}
	counts := map[result.Status]int{}
	for _, e := range entries {
		if e.Sweep != nil {
			r.Noun, r.Sweeps = "report", append(r.Sweeps, plainAll(e.Sweep, mostReasons))
		}
		m := describe(ctx, e, boundsFor(len(entries)))
		if r.Tone != bad && m.Tone != good {
			r.Tone = m.Tone
		}
		r.Models = append(r.Models, m)
		counts[e.Status]++
	}
	var parts []string
	for _, status := range []result.Status{result.Failed, result.Broken, result.Undecided, result.Passed} {
		word := string(status)
		if status == result.Broken {
			word = "with errors"
		}
		if counts[status] > 0 {
			parts = append(parts, fmt.Sprint(counts[status], " ", word))
		}
	}
	switch len(entries) {
	case 0:
		r.Tone, r.Headline = idle, "No model was checked"
	case 1:
		r.Headline = r.Models[0].Headline
	default:
		r.Headline = story.Count(len(entries), r.Noun) + ": " + strings.Join(parts, ", ")
	}
	return r
}

// bounds say how much of one model the page holds.
type bounds struct {
	traceSteps  int // of all its findings together
	branchBytes int // of the ways to leave the traces
	effort      int // states met for the branches, and again for each graph
	nodes       int // of a graph
}

// boundsFor gives a few models all they can use, and makes many share.
func boundsFor(models int) bounds {
	share := func(all, least int) int { return max(all/max(models/4, 1), least) }
	return bounds{traceSteps: share(4000, 400), branchBytes: share(1<<20, 16<<10), effort: share(40_000, 1000), nodes: share(400, 60)}
}

// plain makes text from a model fit to be shown: short, and without control characters.
func plain(text string) string { return source.Sanitize(story.Clip(text, 600)) }

// plainAll is plain for the first few of many.
func plainAll(texts []string, most int) []string {
	shown := []string{}
	for _, text := range texts[:min(len(texts), most)] {
		shown = append(shown, plain(text))
	}
	if len(texts) > most {
		shown = append(shown, "… and "+story.Count(len(texts)-most, "other"))
	}
	return shown
}
