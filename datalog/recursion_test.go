package datalog

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// Context-free reachability joins two growing relations over many rounds, which a domain of four values never does.
func TestNonlinearRecursionAgreesWithAClosure(t *testing.T) {
	const size = 9
	g, names := generator{rand.New(rand.NewPCG(3, 3))}, []string{"a", "b", "c"}
	for range 150 {
		var rules []Rule
		for range 5 {
			rules = append(rules, Rule{Head: of(choose(g, names...), v("X"), v("Z")).Atom,
				Body: []Literal{of(choose(g, names...), v("X"), v("Y")), of(choose(g, names...), v("Y"), v("Z"))}})
		}
		holds := map[string]*[size][size]bool{"a": {}, "b": {}, "c": {}}
		p, err := NewProgram(rules, func(yield func(string, []Const) bool) {
			for range 10 {
				name, x, y := choose(g, names...), g.IntN(size), g.IntN(size)
				holds[name][x][y] = yield(name, []Const{Int(int64(x)), Int(int64(y))})
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		for grown := true; grown; {
			grown = false
			for _, r := range rules {
				head, left, right := holds[r.Head.Name], holds[r.Body[0].Name], holds[r.Body[1].Name]
				for i := range size * size * size {
					if x, y, z := i%size, i/size%size, i/size/size; left[x][y] && right[y][z] && !head[x][z] {
						head[x][z], grown = true, true
					}
				}
			}
		}
		for _, name := range names {
			var want [][]int
			for i := range size * size {
				if holds[name][i/size][i%size] {
					want = append(want, []int{i / size, i % size})
				}
			}
			goal, _ := p.Compile([]Literal{of(name, v("X"), v("Y"))}, nil)
			if got, _ := goal.Solve(t.Context(), Context{}, nil); fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("%s by %v:\n got %v\nwant %v", name, rules, got, want)
			}
		}
	}
}

func noFacts(func(string, []Const) bool) {}

func TestACycleThroughANegatedGoalIsRefused(t *testing.T) {
	_, err := NewProgram([]Rule{{Head: Atom{Name: "p"}, Body: []Literal{{Op: Not, Body: []Literal{of("q"), of("p")}}}}}, noFacts)
	if err == nil || !strings.Contains(err.Error(), "a cycle through negation") {
		t.Errorf("got %v", err)
	}
}

// lanesOf grounds a goal without variables over two open facts. Bit i of the result is for the context with the facts of the bits of i.
func lanesOf(t *testing.T, p *Program, c Context, open []*Fact, body ...Literal) uint64 {
	t.Helper()
	goal, _ := p.Compile(body, nil)
	circuit, err := goal.Ground(t.Context(), c, open, nil, 1<<10)
	if err != nil || len(circuit.Solutions()) != 1 {
		t.Fatalf("%v has no circuit with one output: %v", body, err)
	}
	return circuit.Run([]uint64{0b1010, 0b1100}, new([]uint64))[0] & 0b1111
}

func TestASumMayFallBackUnderItsBound(t *testing.T) {
	p, _ := NewProgram(nil, noFacts)
	open := []*Fact{p.Fact("u", Int(3)), p.Fact("u", Int(-2))}
	if got := lanesOf(t, p, Context{}, open, is(total(Sum, v("X"), of("u", v("X"))), Eq, n(1))); got != 0b1000 {
		t.Errorf("the sum is 1 in the contexts %04b", got)
	}
}

func TestGroundIgnoresWhatTheContextSaysOfOpenFacts(t *testing.T) {
	p, _ := NewProgram(nil, noFacts)
	open := []*Fact{p.Fact("u", Int(1)), p.Fact("u", Int(2))}
	if got := lanesOf(t, p, Context{}.Flip(open[0]), open, of("u", v("_"))); got != 0b1110 {
		t.Errorf("u(_) holds in the contexts %04b", got)
	}
}
