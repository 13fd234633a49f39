package replay

import (
	"context"
	"errors"
	"iter"
	"strings"

	"github.com/codacheck/coda/cmd/internal/logs"
	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/walk"
)

// A logReader turns the lines of a log into observations.
type logReader struct {
	stride
	log   *logs.Log
	model *core.Model
	known map[logs.Statement]*observation // logs repeat themselves, and a goal is costly to compile
}

const mostKnown = 4096

// Lines counts those of a log.
type Lines struct {
	Read    int `json:"read"`
	Skipped int `json:"skipped"` // since no pattern or field makes anything of them
	Events  int `json:"events"`
}

// validate reads the whole log, so that a fault in it is found wherever it is.
func (r *logReader) validate() (*Lines, error) {
	var faults source.Diagnostics
	var lines Lines
	for e := range r.log.Entries() {
		if r.ctx.Err() != nil || faults.Full() {
			break
		}
		if _, _, err := r.observe(e); err != nil {
			faults = append(faults, r.log.Fault(e, err))
		} else if e.Skipped() {
			lines.Skipped++
		} else if lines.Read++; e.Event != "" {
			lines.Events++
		}
	}
	if lines.Read+len(faults) == 0 {
		faults = append(faults, r.log.Empty())
	}
	if err := context.Cause(r.ctx); err != nil {
		return nil, err
	}
	return &lines, faults.Err()
}

func (r *logReader) history(partial bool) history {
	h := history{starts: play.Start{}.States(r.model), entries: r.entries(), silent: &observation{moves: r.program}}
	const fewStarts = 64
	if play.MoreStarts(r.model, fewStarts) {
		if likely := guessStart(r.model, h.entries); likely != nil {
			h.starts = first(likely, h.starts)
		}
	}
	if partial {
		h.unlogged = &observation{moves: r.events}
	}
	return h
}

func (r *logReader) entries() iter.Seq2[entry, error] {
	return func(yield func(entry, error) bool) {
		for e := range r.log.Entries() {
			event, facts, err := r.observe(e)
			if err != nil {
				yield(entry{}, source.Diagnostics{r.log.Fault(e, err)})
				return
			}
			for _, o := range [...]*observation{event, facts} {
				if o != nil && !yield(entry{observation: o, line: e.Line}, nil) {
					return
				}
			}
		}
	}
}

// observe returns what a line says. Either may be nil.
func (r *logReader) observe(e logs.Entry) (event, facts *observation, err error) {
	if e.Err != nil {
		return nil, nil, e.Err
	}
	if len(r.known) > mostKnown {
		clear(r.known)
	}
	if key := (logs.Statement{Event: e.Event}); e.Event != "" {
		if event = r.known[key]; event == nil {
			if event, err = parseEvent(r.stride, r.model, e.Event); err != nil && r.log.Plain() {
				return nil, nil, errors.New(err.Error() + " (a line is one event, then optionally the facts seen in braces; other text needs --patterns)")
			} else if err != nil {
				return nil, nil, err
			}
			r.known[key] = event
		}
	}
	if key := (logs.Statement{Facts: e.Facts}); e.Facts != "" {
		if facts = r.known[key]; facts == nil {
			goal, err := resolve.Goal(r.model, e.Facts)
			if err != nil {
				return nil, nil, play.Unplaced("{"+e.Facts+"}", err)
			}
			facts = factsObservation(r.ctx, goal)
			r.known[key] = facts
		}
	}
	return event, facts, nil
}

// parseEvent says that an event was handled. One that the model lacks matches nothing.
func parseEvent(st stride, m *core.Model, text string) (*observation, error) {
	a, err := play.ParseEvent(m, text)
	if _, unknown := errors.AsType[*play.UnknownEvent](err); err != nil && !unknown {
		return nil, err
	}
	return eventObservation(st, text, a, err), nil
}

func eventObservation(st stride, text string, a core.Instance, unknown error) *observation {
	return &observation{
		text: text, event: &a, moves: st.event(a),
		others: func(s *core.State) (names []string, err error) {
			ready, err := s.Model.Rules.Ready(st.ctx, s)
			for _, a := range ready {
				names = append(names, a.String())
			}
			return names, err
		},
		whyNot: func(s *core.State) string {
			if unknown != nil {
				return unknown.Error()
			}
			if steps, _ := walk.HandlerSteps(st.ctx, s); len(steps) > 0 {
				return "" // the state in which this handler ends has the reason
			}
			return play.WhyNot(st.ctx, s, a)
		},
	}
}

// factsObservation says that a goal held in a stable state.
func factsObservation(ctx context.Context, goal *core.Goal) *observation {
	return &observation{
		text: "{" + goal.Text(nil) + "}", goal: goal,
		holds:  func(s *core.State) (bool, error) { return evidence.Holds(ctx, s, goal) },
		others: instead(ctx, goal),
	}
}

// instead returns what a stable state says of the atoms in a goal.
func instead(ctx context.Context, goal *core.Goal) func(*core.State) ([]string, error) {
	compiled := map[string]*projection.Shown{}
	solve := func(s *core.State, a datalog.Atom) (texts []string, asked bool, err error) {
		shown, known := compiled[a.String()]
		if !known {
			shown, _ = projection.Show(s.Model, a) // nil if the atom cannot be asked on its own
			compiled[a.String()] = shown
		}
		if shown == nil {
			return nil, false, nil
		}
		found, err := s.Model.Rules.Solve(ctx, s, shown.Patterns[0].Goal.Goal)
		for _, theta := range found[:min(len(found), mostReasons)] {
			texts = append(texts, core.AtomOf(shown.Fact(shown.Patterns[0], theta)).String())
		}
		return texts, true, err
	}
	return func(s *core.State) ([]string, error) {
		if !s.Stable() {
			return nil, nil
		}
		var texts []string
		for _, l := range goal.Literals {
			if l.Name == "" || l.Op != 0 && l.Op != datalog.Not {
				continue
			}
			found, asked, err := solve(s, l.Atom)
			if n := len(l.Args); err == nil && asked && found == nil && n > 0 && l.Op == 0 { // the value that it has says more
				found, _, err = solve(s, datalog.Atom{Name: l.Name, Args: append(l.Args[:n-1:n-1], datalog.Term{Var: "_"})})
				if len(found) > 1 {
					found = nil
				}
			}
			if err != nil {
				return nil, err
			} else if asked && found == nil {
				found = []string{"not " + l.Atom.String()}
			}
			texts = append(texts, found...)
		}
		return []string{"{" + strings.Join(texts, ", ") + "}"}, nil
	}
}
