package search

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// A script is an engine that does so much work, in bursts, and then ends.
type script struct {
	work  int64
	pause time.Duration // after each burst
	ends  []error       // what stops it instead of an answer, each time it is run
	depth int
	runs  atomic.Int32
	spent atomic.Int64
}

const (
	second  = int64(1e9)
	burst   = second / 80
	endless = 1000 * second
)

func (s *script) engine(name string) engine[*result.Search] {
	return func(_ context.Context, _ result.Options, spend func(int64) error) (*result.Search, error) {
		r, run := &result.Search{Engine: name, Depth: &s.depth}, int(s.runs.Add(1))
		for done := int64(0); done < s.work && spend != nil && r.Stopped == nil; done += burst {
			s.spent.Add(burst)
			r.Stopped = spend(burst)
			time.Sleep(s.pause)
		}
		if r.Stopped == nil && run <= len(s.ends) {
			r.Stopped = s.ends[run-1]
		}
		return r, nil
	}
}

func runRace(t *testing.T, explicit, symbolic *script) *result.Search {
	t.Helper()
	r, err := contest[*result.Search]{
		explicit: explicit.engine(result.Explicit), symbolic: symbolic.engine(result.Symbolic),
		search: func(r *result.Search) *result.Search { return r }, decided: func(*result.Search) int { return 0 },
	}.run(t.Context(), result.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestWorkAndNotTimeDecidesTheRace(t *testing.T) {
	for _, c := range []struct {
		explicit, symbolic int64
		winner             string
	}{
		{2 * second, 1900e6 / handicap, result.Explicit},
		{2 * second, 1600e6 / handicap, result.Symbolic},
		{endless, second / handicap, result.Symbolic},
		{2 * second, endless, result.Explicit},
	} {
		for slow := range 2 {
			engines := [2]*script{{work: c.explicit}, {work: c.symbolic}}
			engines[slow].pause = time.Millisecond
			if r := runRace(t, engines[0], engines[1]); r.Engine != c.winner || r.Stopped != nil {
				t.Errorf("%+v, with engine %d slow: %s answers, stopped by %v", c, slow, r.Engine, r.Stopped)
			}
			if spent := engines[0].spent.Load() + handicap*engines[1].spent.Load(); spent > 5*second {
				t.Errorf("%+v, with engine %d slow: the loser went on, to %d in all", c, slow, spent)
			}
		}
	}
}

func TestASmallModelNeverStartsTheSymbolicEngine(t *testing.T) {
	symbolic := &script{}
	if r := runRace(t, &script{work: headStart - second/10}, symbolic); r.Engine != result.Explicit || symbolic.runs.Load() != 0 {
		t.Errorf("%s answers", r.Engine)
	}
}

func TestAnEngineThatFailsLeavesTheModelToTheOther(t *testing.T) {
	memory, other := budget.Memory(1<<20), errors.New("no encoding")
	for name, c := range map[string]struct {
		explicit, symbolic *script
		winner             string
		stopped            error
	}{
		"explicit at once":       {&script{ends: []error{other}}, &script{work: 9 * second}, result.Symbolic, nil},
		"symbolic":               {&script{work: 9 * second}, &script{ends: []error{other}}, result.Explicit, nil},
		"explicit, when crowded": {&script{work: second, ends: []error{memory}}, &script{work: 9 * second, ends: []error{memory}}, result.Explicit, nil},
		"symbolic, when crowded": {&script{work: 9 * second, ends: []error{memory, memory}}, &script{work: second / handicap, ends: []error{memory}}, result.Symbolic, nil},
		"both, symbolic deeper":  {&script{work: 9 * second, ends: []error{memory, memory}}, &script{ends: []error{other}, depth: 3}, result.Symbolic, memory},
		"both, and just as deep": {&script{work: 9 * second, ends: []error{memory, memory}}, &script{ends: []error{other}}, result.Explicit, memory},
	} {
		if r := runRace(t, c.explicit, c.symbolic); r.Engine != c.winner || !errors.Is(r.Stopped, c.stopped) {
			t.Errorf("%s: %s answers, stopped by %v", name, r.Engine, r.Stopped)
		}
	}
}

func TestAutoPicksTheEngineThatSuitsTheModel(t *testing.T) {
	const sensors = "context { id(1..%d). %s }\nevent on(I) when id(I) { tell(on(I)) }\nnever both: on(1), on(2)"
	for _, c := range []struct {
		text string
		opts result.Options
		want string
	}{
		{fmt.Sprintf(sensors, 8, ""), result.Options{}, result.Explicit},
		{fmt.Sprintf(sensors, 60, ""), result.Options{Workers: 1}, result.Symbolic},
		{fmt.Sprintf(sensors, 60, ""), result.Options{Workers: 3}, result.Symbolic},
		{fmt.Sprintf(sensors, 2, "maybe bit(1..200)."), result.Options{}, result.Symbolic},
		{fmt.Sprintf(sensors, 60, ""), result.Options{MaxStates: 5000}, result.Explicit},
	} {
		r, err := Check(t.Context(), core.Open(*modeltest.Load(t, c.text, semantics.Options{})), c.opts)
		if err != nil || r.Engine != c.want || len(r.Property("both").Findings[0].Events()) != 2 {
			t.Errorf("%+v: %v, %+v\n%s", c.opts, err, r, c.text)
		}
	}
}

func TestOptionsThatNoEngineTakesAreRefused(t *testing.T) {
	m := core.Open(*modeltest.Load(t, "main = 1", semantics.Options{}))
	for _, opts := range []result.Options{{Engine: "fast"}, {Engine: result.Symbolic, Literal: true}, {Engine: result.Symbolic, MaxStates: 9}} {
		if _, err := Check(t.Context(), m, opts); err == nil {
			t.Errorf("%+v is taken", opts)
		}
	}
}
