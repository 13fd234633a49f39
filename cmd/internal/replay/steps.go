package replay

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/search/walk"
)

// A saved step and a step of the model match if they read the same. Their words
// leave out places in the source, which every edit moves.

// programSteps has the steps of the handler or, unless an event must go first, of the application.
func programSteps(ctx context.Context) moves {
	return func(s *core.State) ([]walk.Transition, error) {
		if s.Interrupted() {
			return nil, nil
		}
		steps, _, err := walk.Steps(ctx, s)
		return steps, err
	}
}

// such keeps the moves whose last step is wanted.
func (all moves) such(wanted func(*core.Step) bool) moves {
	return func(s *core.State) ([]walk.Transition, error) {
		transitions, err := all(s)
		return slices.DeleteFunc(transitions, func(t walk.Transition) bool { return !wanted(t.Last()) }), err
	}
}

// A notation is how one kind of file writes steps.
type notation struct {
	offers  moves
	program moves                   // a part of offers, which is cheaper since it tries no guard
	words   func(*core.Step) string // "" for a step that is not written
}

// silent has the steps that are not written.
func (n notation) silent() moves {
	return n.program.such(func(step *core.Step) bool { return n.words(step) == "" })
}

// entry is for a step of the program or, with an event, of the world.
func (n notation) entry(place, words string, event bool) entry {
	steps, wanted := n.program, unquoted(words)
	if event {
		steps = n.offers.such(func(step *core.Step) bool { return step.Event.Event != nil })
	}
	return entry{place: place, observation: &observation{
		text:  words,
		moves: steps.such(func(step *core.Step) bool { return unquoted(n.words(step)) == wanted }),
		others: func(s *core.State) (all []string, err error) {
			steps, err := n.offers(s)
			for _, t := range steps {
				if words := n.words(t.Last()); words != "" {
					all = append(all, words)
				}
			}
			return all, err
		},
	}}
}

var quoted = regexp.MustCompile(`"(\\.|[^"\\])*"`)

// unquoted drops the quotes that a symbol has only because a const shares its name.
// Whether one does may have changed since the file was saved.
func unquoted(words string) string {
	return quoted.ReplaceAllStringFunc(words, func(text string) string {
		if symbol, err := strconv.Unquote(text); err == nil {
			return datalog.Symbol(symbol).String()
		}
		return text
	})
}

func wordsOf(first []string, told, retracted []string) string {
	for _, fact := range retracted {
		first = append(first, "-"+fact)
	}
	for _, fact := range told {
		first = append(first, "+"+fact)
	}
	return strings.Join(slices.DeleteFunc(first, func(word string) bool { return word == "" }), " ")
}

func ruleWords(s document.Step) string {
	if label := (core.Label{Axiom: core.Rule(s.Axiom)}); label.Pure() {
		return ""
	}
	if s.Event != "" {
		s.Goal = "" // the guard may be put another way
	}
	return wordsOf([]string{strings.TrimSuffix(s.Rule+"/"+s.Axiom, "/"), s.Event, s.Goal}, s.Told, s.Retracted)
}

// pathEntries follow every rule that is not pure, with the queues as they were.
func pathEntries(ctx context.Context, path *document.Path) (entries []entry, silent moves) {
	n := notation{
		program: programSteps(ctx),
		offers:  func(s *core.State) ([]walk.Transition, error) { return walk.Queued(ctx, s, math.MaxInt) },
		words:   func(s *core.Step) string { return ruleWords(document.StepOf(s)) },
	}
	for i, step := range path.Trace {
		if words := ruleWords(step); words != "" {
			entries = append(entries, n.entry(fmt.Sprint("step ", i+1), words, step.Event != ""))
		}
	}
	return append(entries, endEntry(ctx, path.End)), n.silent()
}

func testWords(s document.TestStep) string {
	if s.Kind == "event" {
		s.Actor = ""
	}
	return wordsOf([]string{s.Actor, s.Kind, s.Event, s.Goal}, s.Told, s.Retracted)
}

func testEntries(ctx context.Context, m *core.Model, test document.Test, watched []string) (entries []entry, silent moves) {
	n := notation{
		program: programSteps(ctx),
		offers:  func(s *core.State) ([]walk.Transition, error) { return walk.All(ctx, s) },
		words: func(s *core.Step) string {
			if step, shown := document.TestStepOf(s); shown {
				return testWords(step)
			}
			return ""
		},
	}
	for i, step := range test.Steps {
		entries = append(entries, n.entry(fmt.Sprint("step ", i+1), testWords(step), step.Event != ""))
	}
	entries = append(entries, endEntry(ctx, test.End), storedEntry(m, watched, test.Facts))
	return entries, n.silent()
}

// stateEntry says what a state reads as.
func stateEntry(place, words string, read func(*core.State) (string, error)) entry {
	return entry{place: place, observation: &observation{
		text: words,
		holds: func(s *core.State) (bool, error) {
			got, err := read(s)
			return got == words, err
		},
		others: func(s *core.State) ([]string, error) {
			got, err := read(s)
			return []string{got}, err
		},
	}}
}

// endEntry says how the program stands at the end. One that was still running may stand anywhere.
func endEntry(ctx context.Context, end document.End) entry {
	words := func(end document.End) string { return strings.TrimSpace(end.State + " " + end.Value) }
	return stateEntry("the end", words(end), func(s *core.State) (string, error) {
		if end.State == play.Running || end.State == "" {
			return words(end), nil
		}
		_, stuck, err := walk.Steps(ctx, s)
		return words(play.EndOf(s, stuck)), err
	})
}

// storedEntry says which of the watched facts are stored.
func storedEntry(m *core.Model, watched, stored []string) entry {
	sorted := func(facts []string) string {
		return "{" + strings.Join(slices.Sorted(slices.Values(facts)), ", ") + "}"
	}
	asked := slices.Compact(slices.Sorted(slices.Values(slices.Concat(watched, stored))))
	return stateEntry("the facts at the end", sorted(stored), func(s *core.State) (string, error) {
		return sorted(slices.DeleteFunc(slices.Clone(asked), func(text string) bool { return !stores(m, s.Context, text) })), nil
	})
}

// literally returns m for reading what coda wrote, in which a name is never a const.
func literally(m *core.Model) *core.Model {
	plain := *m
	plain.Consts = nil
	return &plain
}

func stores(m *core.Model, c datalog.Context, fact string) bool {
	name, args, err := resolve.Atom(literally(m), fact)
	return err == nil && c.Has(m.Datalog.Fact(name, args...))
}
