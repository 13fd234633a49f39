package reports

import (
	"iter"
	"slices"
	"strings"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/findings/sweep"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// A Sweep is what `coda check --each` has found in every combination of a model's settings.
type Sweep core.Sealed[*sweep.Table]

// A format shows a sweep in one of two ways. JSON, JUnit and HTML treat each combination
// as a model. Text and the annotations say each thing once, with where it is so.

// Up to so many combinations each get a place of their own. In a larger sweep, one stands for all with its verdicts.
const (
	mostRows   = 100
	mostPages  = 64
	mostSuites = 10_000
)

// mostAlerts bounds the distinct errors, the distinct warnings, and the distinct failures of each property.
const mostAlerts = 50

// A combination is where in a sweep a Result comes from.
type combination struct {
	settings map[string]string
	label    string            // the model with those settings, and the others that it stands for
	violated map[string]string // by property, the Formula of where it is
}

// annotate adds the settings to the document of a combination.
func (c *combination) annotate(doc *document.Check) {
	if c == nil {
		return
	}
	doc.Settings = c.settings
	for i, p := range doc.Properties {
		doc.Properties[i].ViolatedWhen = c.violated[p.Name]
	}
}

// table returns the sweep of a result, or nil.
func (r Result) table() *sweep.Table {
	if r.Sweep == nil {
		return nil
	}
	return core.Open(*r.Sweep)
}

// label returns the path of a result, with its settings if it is a combination.
func (r Result) label(path string) string {
	if r.combination == nil {
		return path
	}
	return path + r.combination.label
}

// at returns the result of one combination of a sweep.
func (r Result) at(i int) Result {
	t := r.table()
	one := Result{Path: r.Path, combination: &combination{settings: t.Map(i), label: t.Defines(i)}}
	report, err := t.Open(i)
	if one.Err = err; err == nil {
		one.Report = new(core.Seal[explore.Report](report))
	}
	return one
}

// combinations yields the results with each sweep as its combinations, or as one of each kind if it has more than most.
func combinations(results []Result, opts Options, most int) iter.Seq[Result] {
	return func(yield func(Result) bool) {
		for _, r := range results {
			if r.Sweep == nil && !yield(r) || r.Sweep != nil && !r.expand(opts, most, yield) {
				return
			}
		}
	}
}

func (r Result) expand(opts Options, most int, yield func(Result) bool) bool {
	t, violated := r.table(), map[string]string{}
	for _, p := range t.Properties() {
		violated[p.Name] = t.Where(p.Name, result.Violated).Formula
	}
	give := func(i int, others string) bool {
		one := r.at(i)
		one.combination.violated = violated
		one.combination.label += others
		return yield(one)
	}
	if t.Size() <= most {
		for i := range t.Size() {
			if !give(i, "") {
				return false
			}
		}
		return true
	}
	for _, g := range r.kinds(opts) {
		others := ""
		if g.Count > 1 {
			others = ", and alike " + g.Set().String()
		}
		if !give(g.Example, others) {
			return false
		}
	}
	return true
}

// kinds groups the combinations of a sweep by their verdicts. Those without any are grouped by status.
func (r Result) kinds(opts Options) []*sweep.Group[string] {
	return r.table().By(func(row *sweep.Row) string {
		kind := string(row.Status(opts.Strict))
		if row.Outline != nil {
			for _, p := range row.Outline.Properties {
				kind += " " + string(p.Verdict)
			}
		}
		return kind
	})
}

// verdicts says where a property has which verdict. Where it is as it should be goes without saying, unless that is everywhere.
func verdicts(t *sweep.Table, p *result.Property) string {
	wanted, unwanted := result.Holds, result.Violated
	if p.Expected {
		wanted, unwanted = unwanted, wanted
	}
	words := func(v result.Verdict) string {
		if p.Expected && v == result.Holds {
			return "holds, against `expect`,"
		} else if p.Expected && v == result.Violated {
			return "violated, as expected,"
		}
		return string(v)
	}
	failed, unknown := t.Where(p.Name, unwanted), t.Where(p.Name, result.Unknown)
	switch {
	case unknown.Count == unknown.Of:
		return "unknown " + unknown.String()
	case failed.Count == 0 && unknown.Count == 0:
		return words(wanted) + " in every combination"
	case unknown.Count == 0:
		return words(unwanted) + " " + failed.String()
	case failed.Count == 0:
		return "unknown " + unknown.String() + ", and otherwise " + strings.TrimSuffix(words(wanted), ",")
	}
	return words(unwanted) + " " + strings.Replace(failed.String(), "exactly", "at least", 1) + "; unknown " + unknown.String()
}

// sweepLines has a heading, the settings, and where each property is not as it should be.
func (r Result) sweepLines(opts Options) []string {
	t, lines := r.table(), []string{r.Path + ": " + r.sweepGist(opts), "with " + r.table().Each()}
	for _, p := range t.Properties() {
		if worst := t.Worst(p.Name); worst.Failed() || worst.Verdict == result.Unknown {
			lines = append(lines, p.Name+": "+verdicts(t, p))
		}
	}
	return lines
}

// sweepGist counts the combinations of each status.
func (r Result) sweepGist(opts Options) string {
	counts := map[result.Status]int{}
	for _, row := range r.table().Rows {
		counts[row.Status(opts.Strict)]++
	}
	return story.Count(r.table().Size(), "combination") + ": " + statusCounts(counts, func(_ result.Status, text string) string { return text })
}

// repeat returns the command that checks one combination again.
func (r Result) repeat(i int) string {
	t := r.table()
	return strings.Join(slices.Concat([]string{"coda check", t.Name(r.Path, i)}, t.Flags), " ")
}

// failures yields the distinct failures of a sweep, each with its rank among those of its property.
func failures(t *sweep.Table) iter.Seq2[int, *sweep.Group[sweep.Failure]] {
	return func(yield func(int, *sweep.Group[sweep.Failure]) bool) {
		ranks := map[int]int{}
		for _, g := range t.Failures() {
			if !yield(ranks[g.Common.Property], g) {
				return
			}
			ranks[g.Common.Property]++
		}
	}
}

// sweepAlerts has the alerts of one combination for each distinct failure, error and warning.
func (r Result) sweepAlerts(opts Options) (all []alert) {
	t := r.table()
	opened, raised := -1, []alert(nil)
	var report *result.Report
	add := func(i int, set sweep.Set, wanted func(*alert) bool) {
		if i != opened {
			one := r.at(i)
			opened, raised, report = i, alerts(one, opts), one.report()
		}
		for _, a := range raised {
			if wanted(&a) {
				// These come first, since a CI system may cut a long story short.
				lines := []string{"The search finds this " + set.String() + ".", "To repeat: " + r.repeat(i)}
				if a.property != nil {
					lines = slices.Insert(lines, 0, a.property.Name+": "+verdicts(t, a.property)+".")
				}
				for j, line := range lines {
					lines[j] = source.Sanitize(line)
				}
				a.headline, a.settings = a.headline+source.Sanitize(", with"+t.Defines(i)), t.Map(i)
				a.detail = strings.TrimRight(strings.Join(lines, "\n")+"\n\n"+a.detail, "\n")
				all = append(all, a)
			}
		}
	}
	for rank, g := range failures(t) {
		if f := g.Common; rank < mostAlerts {
			add(g.Example, g.Set(), func(a *alert) bool {
				return report != nil && a.property == report.Properties[f.Property] && (f.Finding < 0 || a.finding == a.property.Findings[f.Finding])
			})
		}
	}
	for _, status := range []result.Status{result.Broken, result.Undecided} {
		for _, g := range first(t.Unfinished(status), mostAlerts) {
			add(g.Example, g.Set(), func(a *alert) bool { return a.rule == ruleInvalid || a.rule == ruleUndecided })
		}
	}
	for _, g := range first(t.Warnings(), mostAlerts) {
		add(g.Example, g.Set(), func(a *alert) bool {
			return a.rule == ruleWarning && a.headline == source.Sanitize(g.Common.Message) && (a.pos == g.Common.Pos || !g.Common.Pos.IsValid())
		})
	}
	return all
}

func first[T any](items []T, most int) []T { return items[:min(len(items), most)] }
