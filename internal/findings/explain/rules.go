package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// The way down from a goal through the rules, in words.

// failure explains a conjunction without a solution.
func (s *goalAt) failure(f proof.Failure, depth int) (reasons []result.Reason) {
	for i, miss := range f.Misses {
		if i > 0 && s.left <= 0 {
			f.More = true
			break
		}
		var parts []result.Reason
		for _, l := range miss.Failed[:min(len(miss.Failed), mostItems)] {
			parts = append(parts, s.falsehood(l, depth))
		}
		if extra := miss.Failed[len(parts):]; len(extra) > 0 {
			parts = append(parts, say(nowhere, "also false: %s", list(extra)))
		}
		if len(miss.Matched) == 0 {
			reasons = append(reasons, parts...)
			continue
		}
		r := because(say(nowhere, "with %s:", list(miss.Matched)), parts...)
		if len(parts) == 1 {
			parts[0].Text = r.Text + " " + parts[0].Text
			r = parts[0]
		}
		for _, l := range miss.Matched {
			if l.Nested() {
				r = because(r, s.totals(l, depth)...)
			} else if f := s.stored(l.Atom); f != nil && s.varies(f) && !s.again("origin", l.Atom) {
				r = because(r, s.origin(f))
			}
		}
		reasons = append(reasons, r)
	}
	if f.More {
		reasons = append(reasons, say(nowhere, "no other match does better"))
	}
	return reasons
}

// falsehood explains a literal without a solution.
func (s *goalAt) falsehood(l datalog.Literal, depth int) result.Reason {
	s.left--
	if l.Nested() {
		return s.nested(l, false, depth)
	}
	_, err := l.Bind(core.Binding(nil, nil))
	if err == nil && l.Name == "" && len(l.Args) == 2 && l.Op != datalog.Eq {
		_, err = l.Op.Apply(l.Args[0].Const, l.Args[1].Const)
	}
	switch {
	case err != nil:
		return say(l.Pos, "%s is false: %v", l, err)
	case l.Name == "" && len(l.Args) == 0:
		return say(l.Pos, "`false` never holds")
	case l.Name == "":
		return say(l.Pos, "%s is false", l)
	case l.Op == datalog.Not:
		l.Op = 0
		held, ok := s.now.First(l)
		if !ok {
			return say(l.Pos, "%s holds", l)
		}
		r := s.truth(held[0].Atom, depth)
		r.Text = fmt.Sprintf("not %s is false: %s", l, r.Text)
		return r
	}
	return s.absence(l.Atom, depth)
}

// absence explains an atom without a solution.
func (s *goalAt) absence(a datalog.Atom, depth int) result.Reason {
	if !s.now.Derives(a.Predicate()) {
		return s.missing(a)
	}
	if s.full(depth) {
		return say(nowhere, "%s does not hold, and so on", a)
	}
	if s.again("rules", a) {
		return say(nowhere, "%s does not hold, as above", a)
	}
	var reasons []result.Reason
	failures := s.now.WhyNot(a, s.earlier)
	if len(failures) == 1 && failures[0].Former != nil {
		return s.lapse(a, failures[0], depth)
	}
	for i, f := range failures {
		if i > 0 && s.left <= 0 {
			reasons = append(reasons, say(f.Rule.Pos, "its other rules fail too"))
			break
		}
		s.left -= min(i, 1)
		names, values, _ := proof.Match(f.Rule.Head, a)
		needs := say(f.Rule.Pos, "needs %s", text(core.Bind(f.Rule.Body, names, values)))
		if needs = because(needs, s.failure(f, depth+1)...); len(failures) == 1 && !s.storable(a) {
			needs.Text = fmt.Sprintf("%s %s", a, needs.Text)
			return needs
		}
		needs.Text = "a rule " + needs.Text
		if only := needs.Because; len(f.Rule.Body) == 1 && len(only) == 1 && !only[0].Pos.IsValid() {
			// One line will do for a rule that only names a fact.
			fact, said := strings.TrimPrefix(needs.Text, "a rule needs "), only[0]
			if rest, ok := strings.CutPrefix(said.Text, fact+" was "); ok {
				needs.Text, needs.Because = needs.Text+", which was "+rest, said.Because
			} else if rest, ok := strings.CutPrefix(said.Text, "no "+fact+" was "); ok {
				needs.Text, needs.Because = needs.Text+", and none was "+rest, said.Because
			} else if rest, ok := strings.CutPrefix(said.Text, "there is no "+fact); ok {
				needs.Text, needs.Because = needs.Text+", and there is none"+rest, said.Because
			}
		}
		reasons = append(reasons, needs)
	}
	if s.storable(a) {
		reasons = append(reasons, s.missing(a))
	} else if len(reasons) == 0 {
		return say(nowhere, "%s is not stored, and fits the head of no rule", a)
	}
	return because(say(nowhere, "%s does not hold", a), reasons...)
}

// lapse explains an atom by the proof that it once had. It skips to the end of a recursion.
func (s *goalAt) lapse(a datalog.Atom, f proof.Failure, depth int) result.Reason {
	inner, skipped := a, 0
	for {
		i := slices.IndexFunc(f.Misses[0].Failed, func(l datalog.Literal) bool { return l.Op == 0 && l.Predicate() == a.Predicate() })
		if i < 0 {
			break
		}
		premise := f.Misses[0].Failed[i].Atom
		next := s.now.WhyNot(premise, s.earlier)
		if len(next) != 1 || next[0].Former == nil {
			break
		}
		inner, f, skipped = premise, next[0], skipped+1
	}
	f.Misses[0].Matched, f.More = nil, false
	r := because(say(f.Rule.Pos, "%s no longer follows from %s, nor in any other way", inner, text(f.Former)), s.failure(f, depth+1)...)
	if skipped > 0 {
		r = because(say(nowhere, "%s no longer holds: its proof went through %s", a, inner), r)
	}
	return r
}

// proofs explains the literals of a solution. Plain comparisons speak for themselves.
func (s *goalAt) proofs(held []datalog.Literal, depth int) (reasons []result.Reason) {
	for _, l := range held {
		switch {
		case l.Name == "" && !l.Nested():
		case s.left < -mostLines:
			return append(reasons, say(nowhere, "and so on"))
		case l.Nested():
			s.left--
			reasons = append(reasons, s.nested(l, true, depth))
		case l.Op == datalog.Not:
			s.left--
			r := s.absence(l.Atom, depth)
			r.Text = fmt.Sprintf("%s holds: %s", l, r.Text)
			reasons = append(reasons, r)
		default:
			s.left--
			reasons = append(reasons, s.truth(l.Atom, depth))
		}
	}
	return reasons
}

// truth explains a ground atom that holds.
func (s *goalAt) truth(a datalog.Atom, depth int) result.Reason {
	if s.isDeadlock(a.Predicate()) {
		return s.deadlocked()
	}
	if f := s.stored(a); f != nil {
		return s.present(f)
	}
	if s.again("proof", a) {
		return say(nowhere, "%s holds, as above", a)
	}
	step, ok := s.now.Why(a)
	switch {
	case !ok:
		s.unproved = true
		return say(nowhere, "%s holds, by a proof too large to find", a)
	case s.full(depth + 1):
		return s.summary(a, step)
	}
	return because(say(step.Rule.Pos, "%s follows from %s", a, text(step.Body)), s.proofs(step.Body, depth+1)...)
}

// summary stands for a proof that there is no room for. It keeps the facts that the run has brought about.
func (s *goalAt) summary(a datalog.Atom, first proof.Step) result.Reason {
	var told []result.Reason
	seen := map[string]bool{}
	steps := []proof.Step{first}
	for i := 0; i < len(steps); i++ {
		for _, l := range steps[i].Body {
			if l.Name == "" || l.Op != 0 || seen[l.String()] {
				continue
			}
			seen[l.String()] = true
			if f := s.stored(l.Atom); f == nil {
				if step, ok := s.now.Why(l.Atom); ok {
					steps = append(steps, step)
				}
			} else if len(told) < mostItems && s.varies(f) {
				told = append(told, s.origin(f))
			}
		}
	}
	if len(steps) == 1 {
		return because(say(first.Rule.Pos, "%s follows from %s", a, text(first.Body)), told...)
	}
	return because(say(first.Rule.Pos, "%s follows in %d more steps", a, len(steps)), told...)
}
