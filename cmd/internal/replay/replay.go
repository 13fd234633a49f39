package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/codacheck/coda/cmd/internal/logs"
	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// A Verdict is what came of replaying one thing.
type Verdict string

// The verdicts. The first two are for a log, a run or a test, and the next two for a counterexample or a witness.
const (
	Allowed Verdict = "allowed"
	Refused Verdict = "refused"
	Remains Verdict = "remains"
	Gone    Verdict = "gone"
	Unknown Verdict = "unknown"
)

// The kinds of Item.
const (
	kindLog            = "log"
	kindRun            = "run"
	kindTest           = "test"
	kindCounterexample = "counterexample"
	kindWitness        = "witness"
)

// A Report is the outcome of a replay, and its JSON.
type Report struct {
	document.Head
	File     string   `json:"file"`
	Results  []*Item  `json:"results"`
	Warnings []string `json:"warnings,omitempty"`
}

// An Item is the outcome for a log, a run, a test, a counterexample or a witness.
type Item struct {
	Kind     string    `json:"kind"`
	Name     string    `json:"name,omitempty"` // of the test or the property
	Verdict  Verdict   `json:"verdict"`
	Expected bool      `json:"expected,omitempty"` // the model expects the property to be violated
	Mismatch *Mismatch `json:"mismatch,omitempty"`
	Stopped  string    `json:"stopped,omitempty"` // why the verdict is unknown
	Lines    *Lines    `json:"lines,omitempty"`   // of a log
	// Explanation is that of a log which may leave events out.
	Explanation *Explanation `json:"explanation,omitempty"`
	// Now is a run that shows what Remains, and Message says what that is. Or it is the run of the Explanation.
	Message string        `json:"message,omitempty"`
	Now     *document.Run `json:"now,omitempty"`

	trace   *result.Trace
	events  []string // as saved
	partial bool
}

// Failed reports whether the verdict is known and not the one wanted. A witness
// that is gone is no failure, since another run may reach its goal.
func (i *Item) Failed() bool {
	return i.Verdict == Refused || i.Kind == kindCounterexample && i.Verdict != Unknown && (i.Verdict == Remains) != i.Expected
}

// Failed reports whether any item has failed.
func (r *Report) Failed() bool { return slices.ContainsFunc(r.Results, (*Item).Failed) }

// Undecided reports whether any verdict is unknown.
func (r *Report) Undecided() bool {
	return slices.ContainsFunc(r.Results, func(i *Item) bool { return i.Verdict == Unknown })
}

// Options say how to replay.
type Options struct {
	Search  explore.Options
	Partial bool // a log may leave events out
	// Reload loads another copy of the model. Without it, a log is never put to the engines.
	Reload func(context.Context) (*core.Model, error)
}

// Replay holds the file against a model. A limit is no error: it leaves verdicts unknown.
func (f *File) Replay(ctx context.Context, m *core.Model, opts Options) (*Report, error) {
	r := &replayer{ctx: ctx, model: m, opts: opts, Report: &Report{Head: document.HeadOf("replay", m), File: f.name, Results: []*Item{}}}
	r.compare(f.head)
	switch {
	case f.log != nil:
		return r.Report, r.log(f)
	case opts.Partial:
		return nil, fmt.Errorf("--partial is for logs, and %s was saved by coda with every event", f.name)
	case f.report != nil:
		return r.Report, r.report(f.report)
	case f.path != nil:
		entries, silent := pathEntries(ctx, f.path)
		r.follow(&Item{Kind: kindRun, events: f.path.Events}, r.start(f.path.Start, f.path.Without), silent, entries)
	default:
		for _, test := range f.tests.Tests {
			entries, silent := testEntries(ctx, m, test, f.tests.Watched)
			r.follow(&Item{Kind: kindTest, Name: test.Name, events: test.Events}, r.start(test.Start, test.Without), silent, entries)
		}
	}
	return r.Report, nil
}

func (r *replayer) log(f *File) error {
	log, err := logs.New(r.ctx, f.log, r.model, f.format)
	if err != nil {
		return err
	}
	reader := &logReader{stride: newStride(r.ctx, r.model), log: log, model: r.model, known: map[logs.Statement]*observation{}}
	item := &Item{Kind: kindLog, partial: r.opts.Partial}
	if item.Lines, err = reader.validate(); err != nil {
		return err
	}
	r.Results = append(r.Results, item)
	var engines *monitor
	if r.opts.Reload != nil {
		engines = &monitor{r.model, r.opts.Reload, result.Options(r.opts.Search)}
	}
	d, err := decide(r.ctx, reader.history(r.opts.Partial), r.opts.Search.MaxStates, engines)
	if err == nil && d.run != nil && r.opts.Partial {
		item.Explanation, err = explain(r.ctx, r.model, d, cmp.Or(r.opts.Search.MaxStates, mostToReturn))
	}
	if _, unreadable := errors.AsType[source.Diagnostics](err); unreadable {
		return err
	}
	if x := item.Explanation; x != nil && !x.before && !x.more {
		item.Now = new(document.RunOf(&x.excerpt))
	}
	item.judge(d, err)
	return nil
}

func (i *Item) judge(d decision, stopped error) {
	switch i.Mismatch = d.mismatch; {
	case stopped != nil:
		i.Verdict, i.Stopped = Unknown, stopped.Error()
	case d.mismatch != nil:
		i.Verdict = Refused
	default:
		i.Verdict = Allowed
	}
}

type replayer struct {
	*Report
	ctx   context.Context
	model *core.Model
	opts  Options
}

func (r *replayer) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, text) {
		r.Warnings = append(r.Warnings, text)
	}
}

// compare warns of a forgotten -D, which could pass for a repair.
func (r *replayer) compare(saved document.Head) {
	for _, name := range slices.Sorted(maps.Keys(saved.Consts)) {
		if now, ok := r.Consts[name]; ok && now != saved.Consts[name] {
			r.warn("the file was made with %s = %s, and here it is %s", name, saved.Consts[name], now)
		}
	}
	if saved.Rules != "" && saved.Rules != r.Rules {
		r.warn("the file was made with --rules %s", saved.Rules)
	}
}

// start keeps those saved choices that the model still offers. Any new choice is left open.
func (r *replayer) start(with, without []string) play.Start {
	start, choosable := play.Start{}, map[string]*datalog.Fact{}
	for text, f := range play.Choosable(r.model) {
		choosable[unquoted(text)] = f
	}
	for i, text := range slices.Concat(with, without) {
		switch f, stored := choosable[unquoted(text)], i < len(with); {
		case f != nil:
			start[f] = stored
		case stored == stores(r.model, datalog.Context{}, text):
		case stored:
			r.warn("the file starts with %s, which the model no longer can", text)
		default:
			r.warn("the file starts without %s, which the model now always starts with", text)
		}
	}
	return start
}

const startPlace = "the start"

// follow adds an item, with the verdict on whether some run fits its entries.
func (r *replayer) follow(item *Item, start play.Start, silent moves, entries []entry) {
	r.Results = append(r.Results, item)
	if _, err := start.Pick(r.model, nil); err != nil {
		item.Verdict, item.Mismatch = Refused, &Mismatch{Place: startPlace, Text: start.String(), Because: []string{err.Error()}, Possible: []string{}}
		return
	}
	h := history{starts: start.States(r.model), entries: listed(entries), silent: &observation{moves: silent}}
	item.judge(decide(r.ctx, h, r.opts.Search.MaxStates, nil))
}

func (r *replayer) report(saved *document.Check) error {
	if len(saved.Errors) > 0 {
		return fmt.Errorf("%s reports a model that could not be checked, so it has nothing to replay", r.File)
	}
	for _, p := range saved.Properties {
		kind, shown := kindCounterexample, result.Violated
		if p.Kind == "reachable" {
			kind, shown = kindWitness, result.Holds
		}
		if result.Verdict(p.Verdict) != shown {
			continue
		}
		for _, f := range slices.Concat([]document.Finding{p.Finding}, p.Further) {
			item := &Item{Kind: kind, Name: p.Name, Expected: slices.Contains(r.model.Expected, p.Name), events: f.Events}
			if err := r.finding(item, f.Run); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *replayer) finding(item *Item, saved document.Run) error {
	script, entries, err := r.script(saved)
	if err != nil {
		return fmt.Errorf("%s: %s: %w", r.File, item.Name, err)
	}
	start := r.start(saved.Start, saved.Without)
	r.follow(item, start, newStride(r.ctx, r.model).program, entries)
	if item.Verdict != Refused {
		item.Mismatch = nil
	}
	item.Verdict, item.Stopped = Gone, ""
	property := r.property(item)
	if property == nil {
		item.Verdict, item.Stopped = Unknown, "the model no longer has such a property"
		return nil
	}
	if _, impossible := start.Pick(r.model, nil); impossible != nil {
		return nil
	}
	script.start, script.starts = start, start.States(r.model)
	item.trace, err = recheck(r.ctx, r.model, script, item.Name, r.opts.Search)
	switch _, limit := errors.AsType[*budget.Exceeded](err); {
	case limit || err != nil && r.ctx.Err() != nil:
		item.Verdict, item.Stopped, item.Mismatch = Unknown, err.Error(), nil
	case err != nil:
		return err
	case item.trace != nil:
		item.Verdict, item.Now = Remains, new(document.RunOf(item.trace))
		item.Message = story.Headline(property, &result.Finding{Trace: *item.trace})
	}
	return nil
}

// property returns the one that an item is evidence for, if the model still has it.
func (r *replayer) property(item *Item) *result.Property {
	for _, p := range r.model.Properties {
		if p.Name == item.Name && (p.Kind == core.Reachable) == (item.Kind == kindWitness) {
			return &result.Property{Name: p.Name, Declared: p}
		}
	}
	if item.Kind == kindCounterexample && slices.Contains(core.BuiltIn(), item.Name) {
		return &result.Property{Name: item.Name}
	}
	return nil
}

// script returns the events of a saved run, and the same as entries.
func (r *replayer) script(saved document.Run) (script scripted, entries []entry, err error) {
	m, st := literally(r.model), newStride(r.ctx, r.model)
	for i, text := range saved.Events {
		o, err := parseEvent(st, m, text)
		if err != nil {
			return script, nil, err
		}
		script.events = append(script.events, *o.event) // one that the model has lost never comes
		entries = append(entries, entry{observation: o, place: fmt.Sprint("event ", i+1)})
	}
	script.loop = len(script.events)
	if saved.Loop == nil {
		return script, entries, nil
	}
	if *saved.Loop < 0 || *saved.Loop > len(saved.Trace) {
		return script, nil, fmt.Errorf("its loop starts at %d, in a trace of %s", *saved.Loop, story.Count(len(saved.Trace), "step"))
	}
	for _, step := range saved.Trace[*saved.Loop:] {
		if core.Rule(step.Rule) == core.Eman {
			script.loop--
		}
	}
	if script.loop < 0 {
		return script, nil, errors.New("its trace handles more events than it lists")
	}
	return script, entries, nil
}
