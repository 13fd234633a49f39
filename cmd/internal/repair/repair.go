// Package repair tries small changes to a model's source, and keeps those that
// a new check shows to remove a finding without adding another.
//
// The candidates are only guesses, made from the counterexample. Nothing rests
// on them: one that does not load, or does not help, is dropped by the check.
package repair

import (
	"cmp"
	"context"
	"fmt"
	"go/token"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/syntax"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// The bounds on effort. A model's size is its number of states, and at least smallModel.
const (
	smallModel  = 20_000
	growth      = 10 // a changed model may be this many times the size
	totalGrowth = 20 // and all of them together this many, with spareStates more
	spareStates = 4_000_000
	mostTries   = 40 // for one finding
	mostRounds  = 12 // of widening one candidate
	mostKept    = 3  // of changes to the program, and of assumptions
	// A computation without end finds no states, so time has a bound too, far above what a search needs.
	leastTime    = 10 * time.Second
	timePerState = 100 * time.Microsecond
	// The number of states says nothing of the work of a symbolic search, so only time bounds that.
	symbolicTime = 3 * time.Minute // for all checks together
	// Most changes fail within a few events, which so many states show far sooner than all of them.
	quickLook = 5_000
)

// A candidate is a change to try.
type candidate struct {
	result.Repair
	// widen, if set, returns a larger change of the same kind that may also remove
	// the counterexample that is left, or nil. None is left if the change failed in another way.
	widen func(left *result.Finding) *candidate
}

// firstOf returns a candidate that gives way to the next once it cannot be widened.
func firstOf(candidates []*candidate) *candidate {
	if len(candidates) == 0 {
		return nil
	}
	if candidates[0] == nil {
		return firstOf(candidates[1:])
	}
	first := candidates[0]
	return &candidate{first.Repair, func(left *result.Finding) *candidate {
		var wider *candidate
		if first.widen != nil {
			wider = first.widen(left)
		}
		return firstOf(append([]*candidate{wider}, candidates[1:]...))
	}}
}

// An outcome is what a change does to the model.
type outcome struct {
	report *result.Report // nil unless the check decided everything, or is a glance
	edits  []result.Edit
	cut    bool // by a limit
}

type repairer struct {
	ctx    context.Context
	model  *core.Model
	before *result.Report
	load   semantics.Options
	search explore.Options

	files     map[string]*syntax.File
	functions map[string]function
	awaited   awaited
	tried     map[string]*outcome
	worked    []result.Repair // for earlier findings
	states    int             // that may still be searched
}

// Suggest fills in the Repairs of each counterexample, or says in NoRepair that
// it has none. The options are those that the report was made with.
func Suggest(ctx context.Context, report *result.Report, load semantics.Options, search explore.Options) {
	if !slices.ContainsFunc(report.Properties, violated) {
		return
	}
	search.Engine, search.FailFast = report.Engine, false
	r := &repairer{ctx: ctx, model: report.Model, before: report, load: load, search: search,
		files: map[string]*syntax.File{}, tried: map[string]*outcome{}, awaited: awaitedIn(report.Model)}
	if report.Engine == result.Symbolic {
		var cancel context.CancelFunc
		r.ctx, cancel = context.WithTimeout(ctx, symbolicTime)
		defer cancel()
	} else {
		size := max(report.States.Int(), smallModel)
		r.search.MaxStates, r.states = min(cmp.Or(search.MaxStates, growth*size), growth*size), totalGrowth*size+spareStates
	}
	r.baseline()
	for _, expected := range []bool{false, true} {
		for _, p := range report.Properties {
			for _, f := range p.Findings {
				if violated(p) && p.Expected == expected {
					r.mend(p, f)
				}
			}
		}
	}
}

// baseline decides the properties that the report leaves open, if it can: a
// change that breaks one that the user has not asked about is still no repair.
func (r *repairer) baseline() {
	open := func(p *result.Property) bool { return p.Verdict == result.Skipped || p.Verdict == result.Unknown }
	if r.before.Stopped != nil || !slices.ContainsFunc(r.before.Properties, open) {
		return
	}
	asked := r.search
	r.search.Only, r.search.Skip = nil, nil
	if whole := r.check(nil).report; whole != nil {
		r.before = whole
	} else {
		r.search = asked
	}
}

func violated(p *result.Property) bool { return p.Verdict == result.Violated }

// A success is a repair with how good it is.
type success struct {
	result.Repair
	removes []string // the properties that then hold
	idle    []string // the goals of the cases that are then never chosen
}

func (r *repairer) mend(p *result.Property, f *result.Finding) {
	var found []success
	tries, cut := 0, false
	for _, c := range r.candidates(p, f) {
		for round := 0; c != nil && round < mostRounds; round++ {
			if tries == mostTries {
				cut = true
				break
			}
			tries++
			o := r.glance(c.Edits, p, f)
			if o == nil {
				o = r.check(c.Edits)
			}
			cut = cut || o.cut
			var left *result.Finding
			if o.report != nil {
				left = o.remaining(p, f)
			}
			if o.report != nil && left == nil {
				if s, ok := r.judge(c.Repair, o); ok {
					found = append(found, s)
					break
				}
			}
			if c.widen == nil {
				break
			}
			c = c.widen(left)
		}
	}
	own := len(found)
	for _, change := range r.worked {
		if o := r.check(change.Edits); o.remaining(p, f) == nil {
			s, _ := r.judge(change, o)
			found = append(found, s)
		}
	}
	for _, s := range found[:own] {
		r.worked = append(r.worked, s.Repair)
	}
	for _, change := range best(found) {
		change.Edits = r.byLine(change.Edits)
		f.Repairs = append(f.Repairs, change)
	}
	switch {
	case f.Repairs != nil:
	case cut || r.ctx.Err() != nil:
		f.NoRepair = "No repair was found before a limit ended the search for one."
	case tries == 0:
		f.NoRepair = "No repair was found: none of the changes that coda can try fits this finding."
	default:
		f.NoRepair = fmt.Sprintf("No repair was found. Changes tried: %d; each leaves this finding or adds another.", tries)
	}
}

// best keeps a few of each kind, and one that leaves a case unused only for want of better.
// It drops one that has all the edits of another, and mends no more.
func best(found []success) (kept []result.Repair) {
	slices.SortStableFunc(found, func(a, b success) int {
		return cmp.Or(a.rank()-b.rank(), len(b.removes)-len(a.removes), len(a.idle)-len(b.idle))
	})
	for _, world := range []bool{false, true} {
		var side []success
		for _, s := range found {
			beaten := slices.ContainsFunc(side, func(t success) bool {
				return len(s.idle) > 0 && len(t.idle) == 0 || len(s.removes) <= len(t.removes) && !slices.ContainsFunc(t.Edits, func(e result.Edit) bool { return !slices.Contains(s.Edits, e) })
			})
			if s.World == world && !beaten && len(side) < mostKept {
				side = append(side, s)
				kept = append(kept, s.described())
			}
		}
	}
	return kept
}

// rank puts a change of what the program does before one of when events may come.
func (s success) rank() int {
	if strings.HasSuffix(s.Summary, uninterrupted) {
		return 1
	}
	return 0
}

const uninterrupted = " from interrupting the application"

func (s success) described() result.Repair {
	var notes []string
	if len(s.removes) > 1 {
		notes = append(notes, "mends "+english.WordSeries(s.removes, "and"))
	}
	if len(s.idle) == 1 {
		notes = append(notes, "the case for "+s.idle[0]+" is then never chosen")
	} else if len(s.idle) > 1 {
		notes = append(notes, fmt.Sprintf("%d cases are then never chosen", len(s.idle)))
	}
	if notes != nil {
		s.Summary += " (" + strings.Join(notes, "; ") + ")"
	}
	return s.Repair
}

// check loads and checks the model with the edits made.
func (r *repairer) check(edits []result.Edit) *outcome {
	key := fmt.Sprint(edits)
	if o := r.tried[key]; o != nil {
		return o
	}
	o := &outcome{edits: edits, cut: true}
	symbolic := r.search.Engine == result.Symbolic
	if r.tried[key] = o; !symbolic && r.states <= 0 || r.ctx.Err() != nil {
		return o
	}
	timeout := symbolicTime / 2
	if !symbolic {
		timeout = leastTime + time.Duration(r.before.States.Int())*timePerState
	}
	ctx, cancel := context.WithTimeout(r.ctx, timeout)
	defer cancel()
	model, err := r.changed(ctx, edits)
	if o.cut = ctx.Err() != nil; err != nil {
		return o
	}
	report, err := search.Check(ctx, model, result.Options(r.search))
	if err != nil {
		return o
	}
	if !symbolic {
		if r.states -= report.States.Int(); ctx.Err() != nil {
			r.states -= r.search.MaxStates * 3 // so that few checks can wait this long
		}
	}
	if o.cut = !report.Complete || report.Undecided(); !o.cut {
		o.report = report
	}
	return o
}

// glance returns an outcome in which a finding remains, if a short search finds one before a symbolic check is paid for.
func (r *repairer) glance(edits []result.Edit, p *result.Property, f *result.Finding) *outcome {
	if r.search.Engine != result.Symbolic || r.tried[fmt.Sprint(edits)] != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(r.ctx, leastTime)
	defer cancel()
	model, err := r.changed(ctx, edits)
	if err != nil {
		return nil
	}
	opts := result.Options{Engine: result.Explicit, MaxStates: quickLook, Only: []string{p.Name}, Workers: r.search.Workers}
	o := &outcome{edits: edits}
	if o.report, err = search.Check(ctx, model, opts); err != nil || o.remaining(p, f) == nil {
		return nil
	}
	return o
}

func (r *repairer) changed(ctx context.Context, edits []result.Edit) (*core.Model, error) {
	return play.Reload(ctx, r.model, r.load, func(path, text string) string { return apply(path, text, edits) })
}

// apply returns the text of a file with those edits made that belong to it. They do not overlap.
func apply(path, text string, edits []result.Edit) string {
	edits = slices.Clone(edits)
	slices.SortStableFunc(edits, func(a, b result.Edit) int { return a.Pos.Offset - b.Pos.Offset })
	for _, e := range slices.Backward(edits) {
		if e.Pos.Filename == path {
			text = text[:e.Pos.Offset] + e.New + text[e.Pos.Offset+len(e.Old):]
		}
	}
	return text
}

// same reports whether a place in the changed model is a given place of the original.
func (o *outcome) same(changed, original token.Position) bool {
	offset := original.Offset
	for _, e := range o.edits {
		if e.Pos.Filename == original.Filename && e.Pos.Offset+len(e.Old) <= original.Offset {
			offset += len(e.New) - len(e.Old)
		}
	}
	return changed.Filename == original.Filename && changed.Offset == offset
}

// byPlace reports whether a property has a finding for each failing place.
func byPlace(p *result.Property) bool {
	return p.Name == core.Adaptation || p.Name == core.Errors || p.Name == core.Handlers
}

// remaining returns what the changed model has in place of f, or nil.
func (o *outcome) remaining(p *result.Property, f *result.Finding) *result.Finding {
	for _, left := range o.report.Property(p.Name).Findings {
		// Only one endless handler is reported, so another may hide this one.
		if !byPlace(p) || o.same(left.Pos, f.Pos) || left.Loop != result.NoLoop && f.Loop != result.NoLoop {
			return left
		}
	}
	return nil
}

// judge accepts a change that adds no finding and no doubt. The warnings cover
// assumptions that leave no run, and events that can no longer happen.
func (r *repairer) judge(change result.Repair, o *outcome) (success, bool) {
	s := success{Repair: change}
	for _, now := range o.report.Properties {
		was := r.before.Property(now.Name)
		if violated(was) && !violated(now) {
			s.removes = append(s.removes, now.Name)
		}
		isNew := func(f *result.Finding) bool {
			return !slices.ContainsFunc(was.Findings, func(old *result.Finding) bool { return o.same(f.Pos, old.Pos) })
		}
		if violated(now) && (!violated(was) || byPlace(now) && slices.ContainsFunc(now.Findings, isNew)) {
			return s, false
		}
	}
	cases := o.report.Model.Cases()
	for _, w := range o.report.Warnings {
		if slices.ContainsFunc(r.before.Warnings, func(old core.Warning) bool { return gist(old) == gist(w) }) {
			continue
		}
		i := slices.IndexFunc(cases, func(c *core.Expr) bool { return c.Site.Pos == w.Pos && !o.report.Coverage.Chosen[c.Site] })
		if i < 0 {
			return s, false
		}
		s.idle = append(s.idle, cases[i].Ask().String())
	}
	return s, true
}

// gist returns a warning without what any edit may change: its place, its hint and its example.
func gist(w core.Warning) core.Warning {
	w.Pos = token.Position{}
	if w.Message, _, _ = strings.Cut(w.Message, "; "); w.Kind != "" {
		w.Message = ""
	}
	if w.Dropped() {
		w.Subject = ""
	}
	return w
}

// candidates lists the changes to try for a finding, the likeliest first.
func (r *repairer) candidates(p *result.Property, f *result.Finding) []*candidate {
	all := slices.Concat(r.dispatches(f), r.undos(p, f), r.races(f), r.priorities(f), r.assumptions(p, f), r.limits(f), r.starts(p, f))
	return slices.DeleteFunc(all, func(c *candidate) bool { return c == nil })
}
