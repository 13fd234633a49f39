package datalog

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// The naive evaluator tries every assignment of a small domain to a rule's
// variables, until nothing changes. It shares no code with the real one but Op.Apply.

var domain = []Const{Int(0), Int(1), Int(2), Symbol("a")}

type naive map[string]bool // facts, as text

func naiveValue(t Term, env map[string]Const) (Const, bool) {
	if t.Op == 0 {
		if t.Var != "" {
			return env[t.Var], true
		}
		return t.Const, true
	}
	a, okA := naiveValue(t.Args[0], env)
	b, okB := naiveValue(t.Args[len(t.Args)-1], env)
	c, err := t.Op.Apply(a, b)
	return c, okA && okB && err == nil
}

func naiveFact(a Atom, env map[string]Const) (string, bool) {
	var args []Const
	for _, t := range a.Args {
		c, ok := naiveValue(t, env)
		if !ok {
			return "", false
		}
		args = append(args, c)
	}
	return applied(a.Name, args), true
}

// holds treats L as local to a negated atom.
func (db naive) holds(l Literal, env map[string]Const) bool {
	if l.Name == "" {
		c, ok := naiveValue(Term{Op: l.Op, Args: l.Args}, env)
		return ok && c == Bool(true)
	}
	for _, env["L"] = range domain {
		if fact, ok := naiveFact(l.Atom, env); !ok || db[fact] {
			return ok && l.Op == 0
		}
	}
	return l.Op == Not
}

func (db naive) each(body []Literal, visit func(env map[string]Const)) {
	env := map[string]Const{}
	for _, env["X"] = range domain {
		for _, env["Y"] = range domain {
			for _, env["Z"] = range domain {
				if !slices.ContainsFunc(body, func(l Literal) bool { return !db.holds(l, env) }) {
					visit(env)
				}
			}
		}
	}
}

func (db naive) saturate(strata [][]Rule) {
	for _, rules := range strata {
		for size := -1; size != len(db); {
			size = len(db)
			for _, r := range rules {
				db.each(r.Body, func(env map[string]Const) {
					if fact, ok := naiveFact(r.Head, env); ok {
						db[fact] = true
					}
				})
			}
		}
	}
}

// Level 0 has no rules. Each other level may use itself, and negate those below.
var levels = [][]Predicate{{{"e", 2}, {"u", 1}, {"z", 0}}, {{"p", 1}, {"q", 2}}, {{"r", 1}, {"s", 2}, {"t", 0}}}

type generator struct{ *rand.Rand }

func choose[T any](g generator, items ...T) T { return items[g.IntN(len(items))] }

func (g generator) plain() Term {
	if g.IntN(5) == 0 {
		return Term{Const: choose(g, domain...)}
	}
	return Term{Var: choose(g, "X", "X", "Y", "Y", "Z")}
}

// term stays within the domain, so that the naive evaluator misses nothing.
func (g generator) term() Term {
	if g.IntN(6) > 0 {
		return g.plain()
	}
	inner := Term{Op: choose(g, Add, Mul, Div), Args: []Term{g.plain(), g.plain()}}
	return Term{Op: Mod, Args: []Term{inner, {Const: Int(3)}}}
}

func (g generator) atom(level int) Atom {
	p := choose(g, levels[level]...)
	a := Atom{Name: p.Name}
	for range p.Arity {
		a.Args = append(a.Args, g.term())
	}
	return a
}

func (g generator) body(level int) (body []Literal) {
	for range 1 + g.IntN(3) {
		switch g.IntN(6) {
		case 0:
			body = append(body, Literal{Op: choose(g, Eq, Eq, Ne, Lt, Ge), Atom: Atom{Args: []Term{g.term(), g.term()}}})
		case 1:
			l := Literal{Op: Not, Atom: g.atom(g.IntN(level))}
			if len(l.Args) > 0 && g.IntN(2) == 0 {
				l.Args[0] = Term{Var: "_"}
			}
			body = append(body, l)
		default:
			body = append(body, Literal{Atom: g.atom(g.IntN(min(level+1, len(levels))))})
		}
	}
	return body
}

// local renames to L what is local to a negated atom, for the naive evaluator.
// It reports false for two locals in one atom, which that cannot do.
func local(r Rule) (Rule, bool) {
	count := func(a Atom, uses map[string]int) {
		_, _ = a.Bind(func(name string) (Const, bool) { uses[name]++; return Const{}, false })
	}
	uses := map[string]int{}
	count(r.Head, uses)
	for _, l := range r.Body {
		count(l.Atom, uses)
	}
	r.Body = slices.Clone(r.Body)
	for i, l := range r.Body {
		here, locals := map[string]int{}, 0
		count(l.Atom, here)
		r.Body[i].Args = slices.Clone(l.Args)
		for j, arg := range l.Args {
			if l.Op == Not && arg.Var != "" && here[arg.Var] == uses[arg.Var] {
				r.Body[i].Args[j].Var = "L"
				locals += max(1, here[arg.Var])
			}
		}
		if locals > 1 {
			return r, false
		}
	}
	return r, true
}

func TestSolveAndGroundAgreeWithANaiveEvaluator(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(3, 3))}
	moded, answers := 0, 0
	for programs := 0; programs < 400; {
		var rules []Rule
		strata := make([][]Rule, len(levels))
		for range 2 + g.IntN(6) {
			level := 1 + g.IntN(2)
			r := Rule{Head: g.atom(level), Body: g.body(level)}
			if plain, ok := local(r); ok {
				rules, strata[level] = append(rules, r), append(strata[level], plain)
			}
		}
		p, err := NewProgram(rules, func(yield func(string, []Const) bool) {
			for range g.IntN(25) {
				yield(g.fact())
			}
		})
		if err != nil {
			continue
		}
		programs++
		if slices.ContainsFunc(slices.Collect(maps.Values(p.predicates)), func(pr *predicate) bool { return pr.moded }) {
			moded++
		}
		for range 6 {
			answers += compare(t, g, p, strata)
		}
	}
	if moded < 50 || answers < 1000 {
		t.Errorf("%d moded programs and %d answers test too little", moded, answers)
	}
}

func (g generator) fact() (name string, args []Const) {
	p := choose(g, levels[choose(g, 0, 0, 0, 0, 1, 2)]...)
	for range p.Arity {
		args = append(args, choose(g, domain...))
	}
	return p.Name, args
}

// compare asks a random goal in all the contexts that three facts span.
func compare(t *testing.T, g generator, p *Program, strata [][]Rule) (answers int) {
	body := g.body(len(levels))
	plain, ok := local(Rule{Body: body})
	goal, err := p.Compile(body, nil)
	if !ok || err != nil {
		return 0
	}
	var facts []*Fact
	for len(facts) < 5 {
		if name, args := g.fact(); !slices.Contains(facts, p.Fact(name, args...)) {
			facts = append(facts, p.Fact(name, args...))
		}
	}
	return agree(t, goal, body, Context{}.Flip(facts[3:]...), facts[:3], strata, func(db naive, visit func(map[string]Const)) { db.each(plain.Body, visit) })
}

// agree holds a goal and its circuit against the naive solutions, in all the contexts that three open facts span.
func agree(t *testing.T, goal *Goal, body []Literal, base Context, open []*Fact, strata [][]Rule, solutions func(naive, func(env map[string]Const))) (answers int) {
	t.Helper()
	p := goal.program
	circuit, err := goal.Ground(t.Context(), base, open, nil, 1<<20)
	if circuit == nil {
		t.Fatalf("no circuit: %v", err)
	}
	checkLayers(t, circuit)
	holds := circuit.Run([]uint64{0b10101010, 0b11001100, 0b11110000}, new([]uint64))
	for lane := range 8 {
		c := base
		for i, f := range open {
			if c.Has(f) != (lane>>i&1 == 1) {
				c = c.Flip(f)
			}
		}
		db := naive{}
		for _, f := range p.Facts(c) {
			db[f.String()] = true
		}
		db.saturate(strata)
		var want, grounded [][]Const
		solutions(db, func(env map[string]Const) {
			theta := []Const{}
			for _, name := range goal.Vars() {
				theta = append(theta, env[name])
			}
			want = append(want, theta)
		})
		slices.SortFunc(want, compareRows)
		want = slices.CompactFunc(want, slices.Equal)
		for i, theta := range circuit.Solutions() {
			if holds[i]>>lane&1 == 1 {
				grounded = append(grounded, theta)
			}
		}
		solved, _ := goal.Solve(t.Context(), c, nil)
		exists, _ := goal.Exists().Solve(t.Context(), c, nil)
		if fmt.Sprint(solved) != fmt.Sprint(want) || fmt.Sprint(grounded) != fmt.Sprint(want) || len(exists) != min(len(want), 1) {
			t.Fatalf("rules %v\nfacts %v\ngoal %v\nsolved %v, grounded %v, exists %v, want %v", strata, p.Facts(c), body, solved, grounded, exists, want)
		}
		answers += len(want)
	}
	return answers
}
