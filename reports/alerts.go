package reports

import (
	"go/token"
	"os"
	"path/filepath"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// The formats for CI all say the same: a model has an alert that fails if and only
// if its status is not "passed". A violation that is expected raises none.

// An alert is one thing that a CI system should show. Its text is safe.
type alert struct {
	rule     string // a property, or one of those below
	fails    bool
	pos      token.Position // always has a file and a line
	headline string
	detail   string // lines that follow the headline

	property *result.Property
	finding  *result.Finding
	settings map[string]string // of the combination, in a sweep
}

// The rules that are no property. The slash keeps them apart from any name in a model.
const (
	ruleInvalid   = "coda/invalid"
	ruleUndecided = "coda/undecided"
	ruleWarning   = "coda/warning"
)

func alerts(r Result, opts Options) (all []alert) {
	if r.Sweep != nil {
		return r.sweepAlerts(opts)
	}
	add := func(a alert, headline string, places ...token.Position) {
		a.pos = token.Position{Filename: r.Path}
		for _, pos := range places {
			if pos.Filename != "" {
				a.pos = pos
				break
			}
		}
		a.pos.Line, a.headline = max(a.pos.Line, 1), source.Sanitize(headline)
		all = append(all, a)
	}
	report := r.report()
	if report == nil && r.status(opts) == result.Undecided {
		add(alert{rule: ruleUndecided, fails: true}, "no verdict: "+r.Err.Error())
		return all
	}
	if report == nil {
		for _, d := range r.diagnostics() {
			add(alert{rule: ruleInvalid, fails: true}, d.Message, d.Pos)
		}
		return all
	}
	if r.Path == "" {
		r.Path = report.Model.Path
	}
	var unknown []string
	for _, p := range report.Properties {
		a, declared := alert{rule: p.Name, fails: true, property: p}, token.Position{}
		if p.Declared != nil {
			declared = p.Declared.Pos
		}
		switch {
		case p.Verdict == result.Unknown:
			unknown = append(unknown, p.Name)
		case !p.Failed():
		case p.Expected:
			add(a, "it holds, so `expect "+p.Name+"` is out of date", declared)
		case len(p.Findings) == 0:
			a.detail = lacking(report, p)
			add(a, story.Unreached(p), declared)
		default:
			for _, f := range p.Findings {
				a.finding, a.detail = f, told(report, opts, p, f)
				add(a, story.Headline(p, f), report.Model.OnDisk(f.Pos), declared)
			}
		}
	}
	if unknown != nil {
		add(alert{rule: ruleUndecided, fails: true}, "no verdict on "+story.List(unknown)+". "+whyUndecided(report))
	}
	for _, w := range report.Warnings {
		add(alert{rule: ruleWarning, fails: opts.Strict}, w.Message, w.Pos)
	}
	return all
}

func whyUndecided(report *result.Report) string {
	if report.Stopped == nil {
		return "The search stopped at the first violation."
	}
	return strings.Join(append(story.Stopped(report.Search), story.Bounds(report)...), " ")
}

// told returns a finding as the text report tells it, without its heading.
func told(report *result.Report, opts Options, p *result.Property, f *result.Finding) string {
	var text strings.Builder
	(&textReport{w: &text, opts: opts, report: report}).finding(p, f, p.Name)
	_, rest, _ := strings.Cut(text.String(), "\n\n")
	return strings.TrimRight(rest, "\n")
}

// lacking returns the explanation of a violated `reachable`, as the text report gives it.
func lacking(report *result.Report, p *result.Property) string {
	var text strings.Builder
	(&textReport{w: &text, report: report}).why(p.Why)
	return strings.Trim(text.String(), "\n")
}

// level is spelled the same for GitHub and in SARIF.
func (a *alert) level() string {
	if a.fails {
		return "error"
	}
	return "warning"
}

func (a *alert) text() string {
	if a.detail == "" {
		return a.headline
	}
	return a.headline + "\n\n" + a.detail
}

// meaning says in a line what an alert's rule asks for.
func (a *alert) meaning() string {
	if a.property != nil && a.property.Declared != nil {
		return "The model's property " + a.rule + " has its expected verdict."
	}
	return map[string]string{
		core.Adaptation: "Every dispatch finds a case that applies.",
		core.Errors:     "No run ends in a run-time error.",
		core.Handlers:   "Every handler ends, and none blocks.",
		core.Starvation: "Events cannot keep the application from stepping for ever.",
		core.Livelock:   "No case is restarted for ever.",
		core.Recovery:   "From every state, the recovery goal can still be reached.",
		ruleInvalid:     "The model can be read and is well formed.",
		ruleUndecided:   "The search reaches a verdict on every property.",
		ruleWarning:     "Nothing in the model looks like a slip.",
	}[a.rule]
}

// portablePath returns a path with slashes, relative to the working folder if it
// lies in it. That is how CI systems match it with a file of the repository.
func portablePath(path string) string {
	if here, err := os.Getwd(); err == nil && filepath.IsAbs(path) {
		if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) {
			path = relative
		}
	}
	return filepath.ToSlash(filepath.Clean(path))
}
