package datalog

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codacheck/coda/internal/base/gates"
)

func v(name string) Term                   { return Term{Var: name} }
func n(value int64) Term                   { return Term{Const: Int(value)} }
func of(name string, args ...Term) Literal { return Literal{Atom: Atom{name, args}} }
func is(a Term, op Op, b Term) Literal     { return Literal{Op: op, Atom: Atom{Args: []Term{a, b}}} }

func total(op Op, t Term, body ...Literal) Term {
	if op == Count {
		return Term{Op: op, Body: body}
	}
	return Term{Op: op, Args: []Term{t}, Body: body}
}

// solutions extends env in every way over the domain to the variables that body has outside its scopes.
func (db naive) solutions(body []Literal, env map[string]Const) (all []map[string]Const) {
	body = slices.Clone(body)
	all = []map[string]Const{maps.Clone(env)}
	for i, l := range body {
		if l.Op == 0 { // each "_" counts
			k := 0
			body[i] = l.Rename(func(name string) string {
				if k++; name == "_" {
					return fmt.Sprint("_", len(env), i, k)
				}
				return name
			})
		}
	}
	for name := range outerVariables(body) {
		if _, bound := all[0][name]; bound {
			continue
		}
		var wider []map[string]Const
		for _, partial := range all {
			for _, partial[name] = range domain {
				wider = append(wider, maps.Clone(partial))
			}
		}
		all = wider
	}
	return slices.DeleteFunc(all, func(env map[string]Const) bool {
		return slices.ContainsFunc(body, func(l Literal) bool { return !db.satisfies(l, env) })
	})
}

func (db naive) satisfies(l Literal, env map[string]Const) bool {
	switch {
	case l.Body != nil:
		return len(db.solutions(l.Body, env)) == 0
	case l.Op == Not:
		return len(db.solutions([]Literal{{Atom: l.Atom}}, env)) == 0
	case l.Op == In:
		return db.satisfies(is(l.Args[1], Le, l.Args[0]), env) && db.satisfies(is(l.Args[0], Le, l.Args[2]), env)
	case l.Op == 0:
		fact, _ := naiveFact(l.Atom, env)
		return db[fact]
	}
	c, ok := db.value(Term{Op: l.Op, Args: l.Args}, env)
	return ok && c == Bool(true)
}

func (db naive) value(t Term, env map[string]Const) (Const, bool) {
	if t.Op == 0 {
		return naiveValue(t, env)
	}
	if !t.Op.IsTotal() {
		a, okA := db.value(t.Args[0], env)
		b, okB := db.value(t.Args[1], env)
		c, err := t.Op.Apply(a, b)
		return c, okA && okB && err == nil
	}
	var values []int64
	var sum int64
	for _, solution := range db.solutions(t.Body, env) {
		c, ok := Int(1), true
		if t.Op != Count {
			c, ok = db.value(t.Args[0], solution)
		}
		k, integer := c.Int()
		if !ok || !integer {
			return c, false
		}
		values, sum = append(values, k), sum+k
	}
	switch {
	case t.Op == Count || t.Op == Sum:
		return Int(sum), true
	case values == nil:
		return Const{}, false
	case t.Op == Min:
		return Int(slices.Min(values)), true
	}
	return Int(slices.Max(values)), true
}

// scoped returns a conjunction with subgoals, whose variables stay within the domain.
func (g generator) scoped(depth int) (body []Literal) {
	arg := func() Term { return choose(g, v("X"), v("X"), v("Y"), v("Z"), v("_"), n(1)) }
	atom := func() Literal { return choose(g, of("u", arg()), of("p", arg()), of("e", arg(), arg())) }
	sum := func() Term {
		x := choose(g, v("X"), v("Y"))
		return total(choose(g, Count, Sum, Min, Max), choose(g, x, x, Term{Op: Sub, Args: []Term{n(1), x}}), g.scoped(depth-1)...)
	}
	for range 1 + g.IntN(2) {
		comparison := choose(g, Eq, Ne, Lt, Le, Gt, Ge)
		switch kind := g.IntN(4 + 5*min(depth, 1)); kind {
		case 0:
			body = append(body, Literal{Op: Not, Atom: atom().Atom})
		case 1:
			body = append(body, Literal{Op: In, Atom: Atom{Args: []Term{g.plain(), g.plain(), choose(g, n(2), g.plain())}}})
		case 4:
			body = append(body, Literal{Op: Not, Body: g.scoped(depth - 1)})
		case 5:
			body = append(body, is(sum(), comparison, n(int64(g.IntN(4)-1))))
		case 6:
			x := choose(g, v("X"), v("Y"))
			body = append(body, is(x, comparison, sum()), of("d", x))
		case 7:
			body = append(body, is(Term{Op: Add, Args: []Term{sum(), n(1)}}, comparison, sum()))
		default:
			body = append(body, atom())
		}
	}
	return body
}

func TestSubgoalsAgreeWithANaiveEvaluator(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(12, 12))}
	answers := 0
	for tried := 0; tried < 500; {
		body := g.scoped(1 + g.IntN(2))
		path := []Rule{{Head: of("p", v("X")).Atom, Body: []Literal{of("u", v("X"))}},
			{Head: of("p", v("Y")).Atom, Body: []Literal{of("p", v("X")), of("e", v("X"), v("Y"))}}}
		// h, count(h) = 1 and k(2) all say that the body has a solution. The last takes a recursion through a subgoal.
		above := []Rule{{Head: Atom{Name: "h"}, Body: body}, {Head: of("k", n(0)).Atom, Body: []Literal{of("d", n(0))}},
			{Head: of("k", v("J")).Atom, Body: []Literal{of("k", v("I")), of("d", v("J")), is(v("J"), Eq, Term{Op: Add, Args: []Term{v("I"), total(Count, v("X"), of("h"))}})}}}
		p, err := NewProgram(append(above, path...), func(yield func(string, []Const) bool) {
			for _, c := range domain {
				yield("d", []Const{c})
			}
			for range g.IntN(5) {
				yield("e", []Const{choose(g, domain...), choose(g, domain[:3]...)})
			}
		})
		if err != nil {
			continue
		}
		tried++
		open := []*Fact{p.Fact("u", Int(1)), p.Fact("u", choose(g, Int(0), Int(2), Symbol("a"))), p.Fact("e", Int(1), choose(g, domain...))}
		for _, asked := range [][]Literal{body, {of("h")}, {is(total(Count, v("X"), of("h")), Eq, n(1))}, {of("k", n(2))}} {
			goal, err := p.Compile(asked, nil)
			if err != nil {
				t.Fatalf("%v: %v", asked, err)
			}
			answers += agree(t, goal, body, Context{}, open, [][]Rule{path}, func(db naive, visit func(map[string]Const)) {
				for _, env := range db.solutions(body, map[string]Const{}) {
					visit(env)
				}
			})
		}
	}
	if answers < 2000 {
		t.Errorf("%d answers test too little", answers)
	}
}

func checkLayers(t *testing.T, c *Circuit) {
	t.Helper()
	for _, layer := range gates.Open(c).Layers {
		for _, p := range layer.Products {
			if !layer.Recursive && slices.ContainsFunc(p.Wires, func(w wire) bool { return int(w>>1) >= layer.Products[0].Node }) {
				t.Fatal("a gate reads its own layer, which is not recursive")
			}
		}
	}
}

func TestTheCircuitOfATotalIsSmall(t *testing.T) {
	const facts = 200
	p, _ := NewProgram(nil, func(func(string, []Const) bool) {})
	var open, powers []*Fact
	for i := range int64(facts) {
		open, powers = append(open, p.Fact("u", Int(i))), append(powers, p.Fact("u", Int(1<<(i%60))))
	}
	ground := func(l Literal, open []*Fact, budget int) error {
		goal, _ := p.Compile([]Literal{l}, nil)
		_, err := goal.Ground(t.Context(), Context{}, open, nil, budget)
		return err
	}
	u := of("u", v("X"))
	for budget, l := range map[int]Literal{
		4 * facts * facts: is(v("N"), Eq, total(Count, v("X"), u)),
		30 * facts:        is(total(Count, v("X"), u), Gt, n(2)),
		70 * facts:        is(total(Sum, v("X"), u), Le, n(9)),
		10 * facts:        is(v("N"), Eq, total(Max, v("X"), u)),
	} {
		if err := ground(l, open, budget); err != nil {
			t.Errorf("%v: %v", l, err)
		}
	}
	if err := ground(is(v("N"), Eq, total(Sum, v("X"), u)), powers[:60], 1<<14); !errors.Is(err, ErrNotGroundable) {
		t.Errorf("2^60 sums give %v", err)
	}
}

func TestOnlyAWholeSumOverflows(t *testing.T) {
	for want, values := range map[string][]Const{
		"[[9223372036854775806]] 0": {Int(math.MaxInt64), Int(1), Int(-2)},
		"[] 1":                      {Int(math.MinInt64), Int(-1)},
	} {
		p, _ := NewProgram(nil, func(yield func(string, []Const) bool) {
			for _, c := range values {
				yield("u", []Const{c})
			}
		})
		goal, _ := p.Compile([]Literal{is(v("N"), Eq, total(Sum, v("X"), of("u", v("X"))))}, nil)
		if solved, _ := goal.Solve(t.Context(), Context{}, nil); fmt.Sprint(solved, len(p.Overflows())) != want {
			t.Errorf("the sum of %v is %v, with warnings at %v", values, solved, p.Overflows())
		}
	}
}
