package replay

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codacheck/coda/cmd/internal/cover"
	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/search/walk"
)

// A saved step and a step of the model match if they read the same. Their words
// leave out places in the source, which every edit moves.

type offer func(*core.State) ([]core.Step, error)

// programSteps has the steps of the handler or, unless an event must go first, of the application.
func programSteps(ctx context.Context) offer {
	return func(s *core.State) ([]core.Step, error) {
		if s.Stable() && len(s.Queue) > 0 && s.Queue[0].Event.Priority > 0 {
			return nil, nil
		}
		steps, _, err := s.Model.Rules.Run(ctx, s)
		return steps, err
	}
}

// A notation is how one kind of file writes steps.
type notation struct {
	offers  offer
	program offer                   // a part of offers, which is cheaper since it tries no guard
	words   func(*core.Step) string // "" for a step that is not written
}

// among matches those of some steps that have the given words.
func (n notation) among(steps offer, words string) successors {
	return func(s *core.State) ([]*core.State, error) {
		steps, err := steps(s)
		return targets(steps, func(step *core.Step) bool { return n.words(step) == words }), err
	}
}

// clue is for a step of the program or, with an event, of the world.
func (n notation) clue(place, words, event string) clue {
	steps := n.program
	if event != "" {
		steps = func(s *core.State) ([]core.Step, error) {
			all, err := n.offers(s)
			return slices.DeleteFunc(all, func(step core.Step) bool { return step.Event.String() != event }), err
		}
	}
	return clue{place: place, text: words, match: n.among(steps, words), others: func(s *core.State) (all []string, err error) {
		steps, err := n.offers(s)
		for i := range steps {
			if words := n.words(&steps[i]); words != "" {
				all = append(all, words)
			}
		}
		return all, err
	}}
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

// pathClues follow every rule that is not pure, with the queues as they were.
func pathClues(ctx context.Context, path *document.Path) (clues []clue, drift successors) {
	n := notation{
		program: programSteps(ctx),
		offers:  func(s *core.State) ([]core.Step, error) { return s.Model.Rules.Next(ctx, s, math.MaxInt) },
		words:   func(s *core.Step) string { return ruleWords(document.StepOf(s)) },
	}
	for i, step := range path.Trace {
		if words := ruleWords(step); words != "" {
			clues = append(clues, n.clue(fmt.Sprint("step ", i+1), words, step.Event))
		}
	}
	return append(clues, endClue(ctx, path.End)), n.among(n.program, "")
}

func testWords(s document.TestStep) string {
	if s.Kind == "event" {
		s.Actor = ""
	}
	return wordsOf([]string{s.Actor, s.Kind, s.Event, s.Goal}, s.Told, s.Retracted)
}

func testClues(ctx context.Context, m *core.Model, test document.Test, watched []string) (clues []clue, drift successors) {
	n := notation{
		program: programSteps(ctx),
		offers:  func(s *core.State) ([]core.Step, error) { return moves(ctx, s) },
		words: func(s *core.Step) string {
			if step, shown := cover.Shown(s); shown {
				return testWords(step)
			}
			return ""
		},
	}
	for i, step := range test.Steps {
		clues = append(clues, n.clue(fmt.Sprint("step ", i+1), testWords(step), step.Event))
	}
	clues = append(clues, endClue(ctx, test.End), storedClue(m, watched, test.Facts))
	return clues, n.among(n.program, "")
}

// moves returns the steps of the program, and the Eman of each event that can go.
func moves(ctx context.Context, s *core.State) (steps []core.Step, err error) {
	transitions, err := walk.All(ctx, s)
	for _, t := range transitions {
		steps = append(steps, *t.Last())
	}
	return steps, err
}

// stateClue says what a state reads as.
func stateClue(place, words string, read func(*core.State) (string, error)) clue {
	return clue{
		place: place, text: words,
		match: staying(func(s *core.State) (bool, error) {
			got, err := read(s)
			return got == words, err
		}),
		others: func(s *core.State) ([]string, error) {
			got, err := read(s)
			return []string{got}, err
		},
	}
}

// endClue says how the program stands at the end. One that was still running may stand anywhere.
func endClue(ctx context.Context, end document.End) clue {
	words := func(end document.End) string { return strings.TrimSpace(end.State + " " + end.Value) }
	return stateClue("the end", words(end), func(s *core.State) (string, error) {
		if end.State == play.Running || end.State == "" {
			return words(end), nil
		}
		_, stuck, err := s.Model.Rules.Run(ctx, s)
		return words(play.EndOf(s, stuck)), err
	})
}

// storedClue says which of the watched facts are stored.
func storedClue(m *core.Model, watched, stored []string) clue {
	sorted := func(facts []string) string {
		return "{" + strings.Join(slices.Sorted(slices.Values(facts)), ", ") + "}"
	}
	asked := slices.Compact(slices.Sorted(slices.Values(slices.Concat(watched, stored))))
	return stateClue("the facts at the end", sorted(stored), func(s *core.State) (string, error) {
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
