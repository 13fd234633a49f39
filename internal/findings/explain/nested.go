package explain

import (
	"fmt"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/search/result"
)

// nested explains a `not (…)` or a comparison of totals, once only its own variables are left.
func (s *goalAt) nested(l datalog.Literal, holds bool, depth int) result.Reason {
	r := say(l.Pos, "%s is false", l)
	if holds {
		r = say(l.Pos, "%s holds", l)
	}
	switch {
	case s.full(depth):
		return r
	case l.Body == nil:
		return because(r, s.totals(l, depth+1)...)
	case holds:
		return because(r, s.failure(s.now.Refute(l.Body, nil), depth+1)...)
	}
	held, ok := s.now.First(l.Body...)
	if !ok {
		return r
	}
	r.Text += ": " + text(held) + " holds"
	return because(r, s.proofs(held, depth+1)...)
}

// totals says what each total of a comparison is, and from which facts.
func (s *goalAt) totals(l datalog.Literal, depth int) (reasons []result.Reason) {
	const mostParts = 6
	all := l.Totals()
	for _, total := range all {
		name := total.Op.String()
		if len(all) > 1 {
			name = total.String()
		}
		t := s.now.Total(total, mostParts)
		r := say(nowhere, "%s %s", name, tallyText(total, t))
		switch s.left--; {
		case s.full(depth):
		case t.Solutions == 0:
			r = because(r, s.failure(s.now.Refute(total.Body, nil), depth+1)...)
		default:
			r = because(r, s.changing(t.Parts, depth+1)...)
			if tooSmall(l, total, t) {
				r = because(r, s.more(total)...)
			}
		}
		reasons = append(reasons, r)
	}
	return reasons
}

func tallyText(total datalog.Term, t proof.Tally) string {
	parts := make([]string, len(t.Parts))
	separator := ", "
	for i, p := range t.Parts {
		if parts[i] = text(p.Held); total.Op == datalog.Sum && t.Defined {
			parts[i] = fmt.Sprintf("%s for %s", p.Term, parts[i])
		}
		if len(p.Held) > 1 || total.Op == datalog.Sum {
			separator = "; "
		}
	}
	listed := strings.Join(parts, separator)
	switch {
	case t.Solutions == 0 && t.Defined:
		return fmt.Sprintf("is 0: nothing satisfies %s", text(total.Body))
	case t.Solutions == 0:
		return fmt.Sprintf("has no value: nothing satisfies %s", text(total.Body))
	case !t.Defined && len(parts) == 0:
		return "has no value: it overflows"
	case !t.Defined:
		return fmt.Sprintf("has no value: %s is no integer, for %s", t.Parts[0].Term, parts[0])
	case total.Op == datalog.Min || total.Op == datalog.Max:
		return fmt.Sprintf("is %s, for %s", t.Value, listed)
	case t.Solutions > len(parts):
		return fmt.Sprintf("is %s: %s and %d more", t.Value, listed, t.Solutions-len(parts))
	case total.Op == datalog.Sum:
		return fmt.Sprintf("is %s: %s", t.Value, listed)
	case t.Solutions == 1:
		return fmt.Sprintf("is 1: only %s holds", listed)
	}
	return fmt.Sprintf("is %s: %s hold", t.Value, listed)
}

// changing explains the first few atoms of the parts that are not simply there from the start.
func (s *goalAt) changing(parts []proof.Part, depth int) (reasons []result.Reason) {
	for _, part := range parts {
		for _, l := range part.Held {
			if l.Name == "" || l.Op != 0 || len(reasons) == mostItems || s.left <= 0 {
				continue
			}
			if f := s.stored(l.Atom); f == nil || s.varies(f) && !s.again("origin", l.Atom) {
				s.left--
				reasons = append(reasons, s.truth(l.Atom, depth))
			}
		}
	}
	return reasons
}

// tooSmall reports whether a count or sum is below the number that it is compared with, or at one that it should pass.
func tooSmall(l datalog.Literal, total datalog.Term, t proof.Tally) bool {
	if !t.Defined || total.Op > datalog.Sum || l.Op == datalog.In {
		return false
	}
	bound, passes := l.Args[1], l.Op == datalog.Gt
	if l.Args[1].Op.IsTotal() {
		bound, passes = l.Args[0], l.Op == datalog.Lt
	} else if !l.Args[0].Op.IsTotal() {
		return false
	}
	order := t.Value.Compare(bound.Const)
	return bound.Op == 0 && bound.Var == "" && (order < 0 || order == 0 && passes)
}

// more says what has taken solutions away from a total, and what could add one.
func (s *goalAt) more(total datalog.Term) (reasons []result.Reason) {
	for _, l := range total.Body {
		if l.Name == "" || l.Op != 0 || s.now.Derives(l.Predicate()) {
			continue
		}
		steps, gone := s.gone(l.Atom, mostItems)
		for i, f := range gone {
			if !s.context(s.n, nil).Has(f) {
				s.left--
				reasons = append(reasons, s.changed(steps[i], f))
			}
		}
		if changers := s.changers(l.Atom, false); s.remedies && len(changers) > 0 {
			c := changers[0]
			reasons = append(reasons, s.hindered(say(c.pos, "%s can tell another %s", c.who, l.Atom), c, l.Atom, true))
		}
	}
	return reasons
}
