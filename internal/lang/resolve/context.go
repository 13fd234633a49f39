package resolve

import (
	"iter"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/syntax"
)

const maxRange = 10_000_000 // facts in one atom

// context builds the Datalog program and the choices of an initial context.
func (r *resolver) context() {
	m := r.model
	r.eachClause(func(c *syntax.Clause) {
		for _, a := range c.Atoms {
			if r.provide(a); c.Kind == syntax.Maybe || c.Kind == syntax.OneOf {
				r.varies(a, "it varies from start to start")
			}
		}
		for _, p := range c.Dynamic {
			m.Known[p] = true
		}
		if c.Kind == syntax.Rule {
			t := &translation{resolver: r}
			m.Clauses = append(m.Clauses, datalog.Rule{Pos: r.pos(c), Head: t.atom(c.Atoms[0]), Body: t.literals(c.Body)})
		}
	})
	for _, t := range r.tables {
		m.Known[datalog.Predicate{Name: t.name, Arity: t.Width}] = true
	}
	r.buildProgram()
	if r.solveStarts() && len(r.errors) == 0 {
		r.buildProgram()
	}
	var taken []string // a bare name is a const if there is one, so a symbol of that name needs quotes
	for name, value := range m.Consts {
		if text, _ := value.Symbol(); text != name {
			taken = append(taken, name)
		}
	}
	m.Datalog.Reserve(taken)
	r.choices()
}

// buildProgram makes the Datalog program from the rules and the facts so far.
func (r *resolver) buildProgram() {
	m := r.model
	var err error
	if m.Datalog, err = datalog.NewProgram(m.Clauses, r.storedFacts); err != nil {
		r.report(err)
		// Without rules, the goals can still be checked for faults of their own.
		m.Datalog, _ = datalog.NewProgram(nil, func(func(string, []datalog.Const) bool) {})
	}
}

func (r *resolver) eachClause(visit func(*syntax.Clause)) {
	each(r, func(d *syntax.Context) {
		for _, c := range d.Clauses {
			if r.stopped() {
				return
			}
			visit(c)
		}
	})
}

func (r *resolver) storedFacts(yield func(string, []datalog.Const) bool) {
	more, generated := true, map[*syntax.Clause]int{}
	r.eachInstance(func(c *syntax.Clause) {
		if c.Kind != syntax.Stored {
			return
		}
		for args := range r.expand(c.Atoms[0]) {
			if c.For != nil {
				if generated[c]++; generated[c] > maxRange {
					r.errorf(c, "this `for` has more than %d facts, which is the limit", maxRange)
					return
				}
			}
			more = more && yield(c.Atoms[0].Name.Name, args)
		}
	})
	for _, t := range r.tables {
		for _, row := range t.Rows {
			more = more && !r.stopped() && yield(t.name, row)
		}
	}
}

// An interval is a range in one argument of an atom.
type interval struct {
	argument    int
	first, last int64
}

// expand returns the arguments of each fact that a stands for, in a slice that it reuses.
func (r *resolver) expand(a *syntax.Atom) iter.Seq[[]datalog.Const] {
	args := make([]datalog.Const, len(a.Args))
	var ranges []interval
	count, sound := uint64(1), true
	for i, arg := range a.Args {
		var ok, okLast bool
		if arg.Kind != syntax.RangeTerm {
			args[i], ok = r.ground(arg)
			sound = sound && ok
			continue
		}
		span := interval{argument: i}
		span.first, ok = r.integer(arg.Left)
		span.last, okLast = r.integer(arg.Right)
		sound = sound && ok && okLast
		args[i], ranges = datalog.Int(span.first), append(ranges, span)
		count = min(count*span.size(), maxRange+1)
	}
	if sound && count > maxRange {
		r.errorf(a, "this range has more than %d facts, which is the limit", maxRange)
	}
	if !sound || count > maxRange {
		count = 0
	}
	return func(yield func([]datalog.Const) bool) {
		for n := uint64(1); n <= count && yield(args) && (n%4096 != 0 || !r.stopped()); n++ {
			advance(args, ranges)
		}
	}
}

// size stops counting just past maxRange.
func (span interval) size() uint64 {
	if span.last < span.first {
		return 0
	}
	return min(uint64(span.last-span.first), maxRange) + 1
}

// advance moves args to the next combination, as an odometer does.
func advance(args []datalog.Const, ranges []interval) {
	for _, span := range slices.Backward(ranges) {
		if n, _ := args[span.argument].Int(); n < span.last {
			args[span.argument] = datalog.Int(n + 1)
			return
		}
		args[span.argument] = datalog.Int(span.first)
	}
}

func (r *resolver) choices() {
	add := func(c *syntax.Clause, facts ...*datalog.Fact) {
		r.model.Choices = append(r.model.Choices, core.Choice{Pos: r.pos(c), Facts: facts, Maybe: c.Kind == syntax.Maybe})
	}
	optional := map[*datalog.Fact]bool{}
	r.eachInstance(func(c *syntax.Clause) {
		switch c.Kind {
		case syntax.Maybe:
			for f := range r.newFacts(c, optional) {
				add(c, f)
			}
		case syntax.OneOf:
			faults := len(r.errors)
			if facts := slices.Collect(r.newFacts(c, map[*datalog.Fact]bool{})); facts != nil {
				add(c, facts...)
			} else if len(r.errors) == faults {
				r.errorf(c, "this `oneof` has nothing to pick, so there is no initial state: a range is empty when it ends below its start")
			}
		}
	})
}

// newFacts yields the facts of c that are not yet in seen, and adds them.
func (r *resolver) newFacts(c *syntax.Clause, seen map[*datalog.Fact]bool) iter.Seq[*datalog.Fact] {
	return func(yield func(*datalog.Fact) bool) {
		for _, a := range c.Atoms {
			for args := range r.expand(a) {
				f := r.model.Datalog.Fact(a.Name.Name, args...)
				if !seen[f] && !yield(f) {
					return
				}
				seen[f] = true
			}
		}
	}
}
