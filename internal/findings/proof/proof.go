// Package proof says why a Datalog atom holds in a context, and why a goal does not.
//
// It answers one step at a time: the rule instance behind a fact, or the
// literals at which a conjunction fails. The caller decides how deep to go.
// Values are put into the literals as they become known, so there is no
// separate substitution to carry around.
package proof

import (
	"context"
	"errors"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A Prover answers questions about one context. After its first failure, which
// Err returns, its answers are empty and mean nothing.
type Prover struct {
	ctx context.Context
	// The context's facts are this program's start, so that what is derived for
	// one question is kept for the next.
	program *datalog.Program
	rules   map[datalog.Predicate][]*datalog.Rule
	traits  map[datalog.Predicate]*traits
	proved  map[*datalog.Fact]Step
	solved  map[string]answer // single literals, by their text
	work    int
	err     error
}

type traits struct {
	moded bool // it cannot be asked with all its arguments free
	reads []datalog.Predicate
}

type answer struct {
	vars      []string
	solutions [][]datalog.Const
	ok        bool // the goal binds its variables, so it can be asked
}

// New returns a prover for the given predicates, which must include all that
// they depend on. The rules are those that the program was made from.
func New(ctx context.Context, program *datalog.Program, rules []datalog.Rule, c datalog.Context, predicates []datalog.Predicate) *Prover {
	p := &Prover{ctx: ctx, rules: map[datalog.Predicate][]*datalog.Rule{}, traits: map[datalog.Predicate]*traits{},
		proved: map[*datalog.Fact]Step{}, solved: map[string]answer{}}
	wanted := map[datalog.Predicate]bool{}
	for _, id := range predicates {
		wanted[id] = true
	}
	var kept []datalog.Rule
	for i, r := range rules {
		if id := r.Head.Predicate(); wanted[id] {
			kept, p.rules[id] = append(kept, r), append(p.rules[id], &rules[i])
		}
	}
	p.program, p.err = datalog.NewProgram(kept, func(yield func(string, []datalog.Const) bool) {
		for id := range wanted {
			for _, f := range program.Stored(c, core.Any(id)) {
				if !yield(id.Name, f.Args()) {
					return
				}
			}
		}
	})
	return p
}

// Err returns why the prover has stopped, or nil.
func (p *Prover) Err() error { return p.err }

// Derives reports whether the predicate has rules.
func (p *Prover) Derives(id datalog.Predicate) bool { return p.rules[id] != nil }

// Holds reports whether a conjunction has a solution.
func (p *Prover) Holds(body ...datalog.Literal) bool { return len(p.ask(body, true).solutions) > 0 }

// First returns a conjunction with the values of one solution put in, if it has
// any. Only variables that are local to a negation or a total remain.
func (p *Prover) First(body ...datalog.Literal) ([]datalog.Literal, bool) {
	body = named(body)
	if !p.Holds(body...) {
		return nil, false
	}
	// One literal at a time, since all the solutions of a join may be too many to list.
	done := make([]bool, len(body))
	for p.err == nil {
		i, a := p.narrowest(body, done)
		if i < 0 {
			return body, true
		}
		done[i] = true
		for _, values := range a.solutions {
			if next := core.Bind(body, a.vars, values); len(a.vars) == 0 || p.Holds(next...) {
				body = next
				break
			}
		}
	}
	return nil, false
}

func (p *Prover) ask(body []datalog.Literal, exists bool) answer {
	if p.err == nil {
		p.err = context.Cause(p.ctx)
	}
	if p.err != nil {
		return answer{}
	}
	g, err := p.program.Compile(body, nil)
	if _, unbound := errors.AsType[*datalog.Error](err); unbound {
		return answer{}
	} else if p.err = err; err != nil {
		return answer{}
	}
	if exists {
		g = g.Exists()
	}
	a := answer{vars: g.Vars(), ok: true}
	a.solutions, p.err = g.Solve(p.ctx, datalog.Context{}, nil)
	return a
}

// alone solves one literal of a conjunction without the others, if that means the same.
func (p *Prover) alone(body []datalog.Literal, i int) answer {
	l := body[i]
	if waits(body, i) {
		return answer{}
	}
	// A program's variable prints like the symbol of the same name.
	key := l.String()
	for _, arg := range l.Args {
		for name := range (datalog.Literal{Atom: datalog.Atom{Args: []datalog.Term{arg}}}).Variables() {
			key += " " + name
		}
		key += ","
	}
	for name := range (datalog.Literal{Body: l.Body}).Variables() {
		key += " " + name
	}
	a, known := p.solved[key]
	if !known {
		a = p.ask(body[i:i+1], false)
		p.solved[key] = a
	}
	return a
}

// narrowest returns the literal with the fewest solutions among those not done, or -1.
// A moded atom comes last, as in the evaluator: the other literals may be what ends its recursion.
func (p *Prover) narrowest(body []datalog.Literal, done []bool) (best int, found answer) {
	best = -1
	for _, moded := range []bool{false, true} {
		for i, l := range body {
			if done[i] || p.moded(l) != moded {
				continue
			}
			if a := p.alone(body, i); a.ok && (best < 0 || len(a.solutions) < len(found.solutions)) {
				best, found = i, a
			}
			if best >= 0 && (moded || len(found.solutions) == 0) {
				break
			}
		}
		if best >= 0 {
			break
		}
	}
	return best, found
}

// moded also takes a range that binds, which may be vast until the others have made it a test.
func (p *Prover) moded(l datalog.Literal) bool {
	for atom := range l.Atoms() {
		if p.traitsOf(atom.Predicate()).moded {
			return true
		}
	}
	return l.Op == datalog.In && l.Args[0].Var != ""
}

func (p *Prover) traitsOf(id datalog.Predicate) *traits {
	t := p.traits[id]
	if t != nil {
		return t
	}
	t = &traits{}
	p.traits[id] = t
	if p.Derives(id) && p.err == nil {
		_, err := p.program.Compile([]datalog.Literal{{Atom: core.Any(id)}}, nil)
		t.moded = err != nil
		if g, err := p.program.Compile([]datalog.Literal{{Atom: datalog.Atom{Name: id.Name, Args: make([]datalog.Term, id.Arity)}}}, nil); err == nil {
			t.reads = g.Reads()
		}
	}
	return t
}

// recurses reports whether a literal in a rule for head depends on head in turn.
func (p *Prover) recurses(head datalog.Predicate, l datalog.Literal) bool {
	return l.Op == 0 && l.Name != "" && slices.Contains(p.traitsOf(l.Predicate()).reads, head)
}

func (p *Prover) recursive(r *datalog.Rule) bool {
	return slices.ContainsFunc(r.Body, func(l datalog.Literal) bool { return p.recurses(r.Head.Predicate(), l) })
}
