package plan

// Units run side by side, one to a core. The memory limit is that of the whole
// process, so a unit that meets it may only have had greedy neighbours. It is then
// checked again alone, and only that result counts. If it does fit alone, the
// sweep goes on with half as many at once.

import (
	"cmp"
	"context"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/codacheck/coda/cmd/internal/record"
	"github.com/codacheck/coda/cmd/internal/repair"
	"github.com/codacheck/coda/cmd/internal/split"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/findings/explain"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/result"
)

// Limits gives one check a context that also ends at its limits of time and memory.
type Limits func(context.Context) (context.Context, context.CancelFunc)

// A Runner says how units are checked.
type Runner struct {
	Limits  Limits
	Workers int      // by default, every core
	Journal *Journal // or nil
	// Finished is called with the number of units that are, and States as a lone unit's search goes on.
	Finished func(units int)
	States   func(states int)
}

// The outcomes of a unit that was not begun.
var (
	interrupted = notChecked("interrupted")
	overtaken   = notChecked("--fail-fast")
)

func notChecked(why string) record.Outcome {
	return record.Outcome{Record: &record.Record{Error: &record.Error{Message: "not checked: " + why, Canceled: true}}}
}

// IsCutOff reports whether a limit or an interruption has ended a check, or kept it from beginning.
func IsCutOff(r *record.Record) bool {
	return r.Cut() != nil && r.Cut().Message != overtaken.Record.Error.Message
}

// IsUnchecked reports whether an error only says that a unit was not begun.
func IsUnchecked(err error) bool {
	return err != nil && (err.Error() == interrupted.Record.Error.Message || err.Error() == overtaken.Record.Error.Message)
}

type run struct {
	Runner
	plan     *Plan
	units    []int
	outcomes []record.Outcome // by place in units
	alone    sync.RWMutex     // held for reading by checks that share the memory

	mu       sync.Mutex
	waiting  []int // places, in order
	running  map[int]context.CancelFunc
	width    int // how many may run at once
	failed   int // with --fail-fast, the first place that has failed
	finished int
	records  records
	err      error
}

// Run checks some units, and returns their outcomes. It fails only if the journal cannot be written.
func (p *Plan) Run(ctx context.Context, units []int, runner Runner) ([]record.Outcome, error) {
	r := &run{
		Runner: runner, plan: p, units: units, outcomes: make([]record.Outcome, len(units)),
		running: map[int]context.CancelFunc{}, failed: len(units), records: records{},
	}
	r.Workers = cmp.Or(r.Workers, runtime.GOMAXPROCS(0))
	for place, unit := range units {
		if outcome, kept := r.Journal.find(unit); kept {
			r.finish(place, outcome)
		} else {
			r.outcomes[place], r.waiting = interrupted, append(r.waiting, place)
		}
	}
	lanes := min(r.Workers, len(r.waiting))
	r.width = lanes
	var workers sync.WaitGroup
	for lane := range lanes {
		workers.Go(func() {
			for ctx.Err() == nil && r.next(ctx, lane) {
			}
		})
	}
	workers.Wait()
	for place := r.failed + 1; place < len(units); place++ {
		r.outcomes[place] = overtaken
	}
	return r.outcomes, r.err
}

// next checks the next unit, and reports whether there was one for this lane.
func (r *run) next(ctx context.Context, lane int) bool {
	r.mu.Lock()
	if len(r.waiting) == 0 || lane >= r.width || r.waiting[0] > r.failed || r.err != nil {
		r.mu.Unlock()
		return false
	}
	place, width := r.waiting[0], r.width
	needed, drop := context.WithCancel(ctx)
	defer drop()
	r.waiting, r.running[place] = r.waiting[1:], drop
	r.mu.Unlock()

	outcome, crowded := r.attempt(needed, r.alone.RLocker(), place, r.Workers/width)
	narrower := false
	if crowded && needed.Err() == nil && r.Workers > 1 && len(r.units) > 1 {
		outcome, crowded = r.attempt(needed, &r.alone, place, r.Workers)
		narrower = !crowded
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.running, place)
	if narrower {
		r.width = min(r.width, max(width/2, 1))
	}
	if needed.Err() == nil { // or else it may lack something, if only its repairs
		r.err = cmp.Or(r.err, r.Journal.keep(r.units[place], outcome))
	}
	r.finish(place, outcome)
	return true
}

func (r *run) finish(place int, outcome record.Outcome) {
	outcome.Record = r.records.shared(outcome.Record)
	r.outcomes[place] = outcome
	r.finished++
	r.Finished(r.finished)
	if place < r.failed && r.plan.stopsAt(outcome.Record) {
		// Earlier units go on, so that the first failure is the same however the work is shared.
		r.failed = place
		for later, drop := range r.running {
			if later > place {
				drop()
			}
		}
	}
}

// stopsAt reports whether a record leaves the later units unchecked.
func (p *Plan) stopsAt(r *record.Record) bool {
	return p.Flags.FailFast && p.Parts <= 1 && r.Row().Status(p.Flags.Strict) == result.Failed
}

// attempt checks a unit while it holds a lock, and reports whether memory ran out.
func (r *run) attempt(needed context.Context, lock sync.Locker, place, workers int) (outcome record.Outcome, crowded bool) {
	lock.Lock()
	defer lock.Unlock()
	if lock == &r.alone {
		debug.FreeOSMemory()
	}
	ctx, cancel := r.Limits(needed)
	defer cancel()
	opts := explore.Options{Workers: workers}
	if len(r.units) == 1 {
		opts.Progress = r.States
	}
	outcome = r.plan.check(ctx, r.units[place], opts)
	memory := record.ErrorOf(budget.Memory(budget.Limit(ctx))).Limit
	isMemory := func(e *record.Error) bool { return e != nil && e.Limit == memory }
	crowded = isMemory(outcome.Record.Cut()) || isMemory(record.ErrorOf(context.Cause(ctx)))
	if crowded {
		debug.FreeOSMemory() // or the next check would be blamed for what this one has left
	}
	return outcome, crowded
}

func (p *Plan) check(ctx context.Context, unit int, how explore.Options) record.Outcome {
	m, combination := p.locate(unit)
	loaded, err := p.load(ctx, m, combination)
	if err != nil {
		return record.Failure(err)
	}
	model := core.Open(*loaded)
	if p.Parts > 1 {
		split.Narrow(model, unit, p.Parts)
	}
	opts := p.Flags.of(m).searchOptions()
	opts.Workers, opts.Progress = how.Workers, how.Progress
	report, err := search.Check(ctx, model, result.Options(opts))
	if err != nil {
		return record.Failure(err)
	}
	explain.Warnings(report)
	if p.Flags.Suggest && p.Parts <= 1 { // a repair must be checked on every start, and so waits for the merge
		repair.Suggest(ctx, report, p.loadOptions(m, combination), opts)
	}
	return record.Of(report)
}

// records holds one copy of each record, by its digest.
type records map[string]*record.Record

func (all records) shared(r *record.Record) *record.Record {
	digest := record.Digest(r)
	if all[digest] == nil {
		all[digest] = r
	}
	return all[digest]
}
