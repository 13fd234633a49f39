package page

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

const (
	mostFindings = 50 // of one property
	mostWarnings = 200
	mostReasons  = 200 // side by side in an explanation
	mostEvents   = 24  // named above a trace
)

type model struct {
	Path     string        `json:"path"`
	Tone     tone          `json:"tone"`
	Status   result.Status `json:"status"`
	Headline string        `json:"headline"`
	Gist     string        `json:"gist"`
	Error    string        `json:"error,omitempty"`
	Figures  string        `json:"figures,omitempty"`
	CutOff   string        `json:"cutOff,omitempty"`
	Advice   string        `json:"advice,omitempty"`

	Properties   []property `json:"properties"`
	Warnings     []remark   `json:"warnings"`
	WarningCount int        `json:"warningCount"`
	Coverage     coverage   `json:"coverage"`
	Files        []file     `json:"files"`

	tables
	branches
	Views   []picture `json:"views"`
	NoGraph string    `json:"noGraph,omitempty"`
}

type property struct {
	Name         string    `json:"name"`
	About        string    `json:"about"`
	Verdict      string    `json:"verdict"`
	Tone         tone      `json:"tone"`
	Findings     []finding `json:"findings"`
	MoreFindings int       `json:"moreFindings,omitempty"`
	Why          []remark  `json:"why,omitempty"` // of a violated `reachable`, which has no finding
}

type finding struct {
	Title      string   `json:"title"`
	Tone       tone     `json:"tone"`
	Place      *place   `json:"place,omitempty"`
	Notes      []string `json:"notes"`
	Events     []string `json:"events"`
	EventCount int      `json:"eventCount"`
	trace
	Why      []remark `json:"why,omitempty"`
	Repairs  []repair `json:"repairs,omitempty"`
	NoRepair string   `json:"noRepair,omitempty"`
}

// A remark is a warning, or a line of an explanation.
type remark struct {
	Text    string   `json:"text"`
	Place   *place   `json:"place,omitempty"`
	Because []remark `json:"because,omitempty"`
}

type repair struct {
	World   bool   `json:"world"`
	Summary string `json:"summary"`
	Edits   []edit `json:"edits"`
}

// A describer turns one report into a model of the page.
type describer struct {
	*recorder
	traceSteps int           // for each finding
	passed     []*core.State // the states of the traces at which the reader can choose
	starts     []*core.State // of the traces
}

func describe(ctx context.Context, e Entry, limits bounds) *model {
	m := &model{Path: source.Sanitize(e.Path), Tone: bad, Status: e.Status, Gist: plain(e.Gist), Properties: []property{}, Warnings: []remark{}}
	switch e.Status {
	case result.Passed:
		m.Tone, m.Headline = good, "Passed: "
	case result.Undecided:
		m.Tone, m.Headline = unsure, "Undecided: "
	default:
		m.Headline = "Failed: "
	}
	r := e.Report
	if r == nil {
		m.Headline, m.Error = "Not checked", source.Render(e.Err)
		return m
	}
	m.Headline, m.Figures, m.CutOff = m.Headline+m.Gist, story.Figures(r.Search), cutOff(r)
	if m.Advice = story.Advice(r.Search); r.Model.Printed {
		m.Figures += " · rules as printed"
	}

	findings := 0
	for _, p := range r.Properties {
		findings += min(len(p.Findings), mostFindings)
	}
	d := &describer{recorder: newRecorder(r.Model), traceSteps: max(limits.traceSteps/max(findings, 1), 60)}
	for _, p := range r.Properties {
		m.Properties = append(m.Properties, d.property(p))
	}
	m.WarningCount = len(r.Warnings)
	for _, w := range r.Warnings[:min(len(r.Warnings), mostWarnings)] {
		m.Warnings = append(m.Warnings, remark{Text: plain(w.Message), Place: d.sources.place(w.Pos)})
	}
	m.Coverage = d.coverage(r)

	var starts []*core.State
	m.branches, starts = d.branch(ctx, limits)
	var err error
	if m.Views, err = d.pictures(ctx, r, starts, limits); err != nil {
		m.Views, m.NoGraph = []picture{}, plain("There is no graph, because the work was cut off: "+story.Worded(err).Error()+".")
	}
	m.tables, m.Files = d.finish(), d.sources.files()
	return m
}

func cutOff(r *result.Report) string {
	sentences := append(story.Stopped(r.Search), story.Bounds(r)...)
	if r.Stopped == nil && !r.Complete {
		sentences = []string{"The search stopped early, once it had the answers that were asked for."}
	}
	if r.Undecided() {
		sentences = append(sentences, "A property that is unknown may still be violated.")
	}
	return plain(strings.Join(sentences, " "))
}

func (d *describer) property(p *result.Property) property {
	out := property{Name: plain(p.Name), About: plain(d.about(p)), Verdict: string(p.Verdict), Tone: good, Findings: []finding{}, Why: d.reasons(p.Why)}
	reachable := p.Reachable()
	switch {
	case p.Verdict == result.Unknown:
		out.Tone = unsure
	case p.Verdict == result.Skipped:
		out.Tone = idle
	case p.Expected && p.Verdict == result.Holds:
		out.Tone, out.Verdict = bad, "holds, but is expected to be violated"
	case p.Expected:
		out.Verdict = "violated, as expected"
	case p.Failed() && reachable:
		out.Tone, out.Verdict = bad, "violated: never reached"
	case reachable:
		out.Verdict = "holds: reached"
	case p.Failed():
		out.Tone = bad
	}
	for _, f := range p.Findings[:min(len(p.Findings), mostFindings)] {
		shown := d.finding(p, f)
		if reachable {
			shown.Tone = good
		}
		out.Findings = append(out.Findings, shown)
	}
	out.MoreFindings = len(p.Findings) - len(out.Findings)
	return out
}

// about says what a property asks.
func (d *describer) about(p *result.Property) string {
	if own := p.Declared; own != nil {
		if own.Kind == core.Temporal {
			return "Declared as `" + story.Excerpt(d.model, own.Pos) + "`."
		}
		quantifier := [...]string{core.Never: "no", core.Always: "every", core.Reachable: "some"}[own.Kind]
		return fmt.Sprintf("It asks that %s stable state has `%s`.", quantifier, own.Goal.Text(nil))
	}
	switch p.Name {
	case core.Adaptation:
		return "It asks that every dispatch finds a case."
	case core.Errors:
		return "It asks that no run meets a run-time error."
	case core.Handlers:
		return "It asks that every handler ends."
	case core.Starvation:
		return "It asks that events cannot keep the application from running for ever."
	case core.Livelock:
		return "It asks that no case is restarted for ever without completing."
	}
	if home := d.model.RecoverTo; home.Pos.IsValid() {
		return "It asks that `" + home.Text(nil) + "` can be reached from every state."
	}
	return "It asks that the end of main can be reached from every state."
}

func (d *describer) finding(p *result.Property, f *result.Finding) finding {
	events := f.Events()
	out := finding{
		Title: plain(story.Headline(p, f)), Tone: bad, Place: d.sources.place(f.Pos), Notes: plainAll(story.Notes(p, f), mostReasons),
		Events: plainAll(story.FoldEvents(d.model, events), mostEvents), EventCount: len(events), trace: d.trace(p, f), Why: d.reasons(f.Why), NoRepair: plain(f.NoRepair),
	}
	for _, r := range f.Repairs {
		shown := repair{World: r.World, Summary: plain(r.Summary), Edits: []edit{}}
		for _, e := range r.Edits {
			shown.Edits = append(shown.Edits, d.sources.edit(e))
		}
		out.Repairs = append(out.Repairs, shown)
	}
	if !slices.ContainsFunc(d.starts, f.Start.Equal) {
		d.starts = append(d.starts, f.Start)
	}
	return out
}

func (d *describer) reasons(all []result.Reason) (shown []remark) {
	for _, r := range all[:min(len(all), mostReasons)] {
		shown = append(shown, remark{plain(r.Text), d.sources.place(r.Pos), d.reasons(r.Because)})
	}
	if more := len(all) - len(shown); more > 0 {
		shown = append(shown, remark{Text: "… and " + story.Count(more, "other")})
	}
	return shown
}
