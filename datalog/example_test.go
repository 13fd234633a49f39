package datalog_test

import (
	"context"
	"fmt"
	"log"

	"github.com/codacheck/coda/datalog"
)

func Example() {
	x, y, z := datalog.Term{Var: "X"}, datalog.Term{Var: "Y"}, datalog.Term{Var: "Z"}
	atom := func(name string, args ...datalog.Term) datalog.Literal {
		return datalog.Literal{Atom: datalog.Atom{Name: name, Args: args}}
	}
	rules := []datalog.Rule{
		{Head: atom("path", x, y).Atom, Body: []datalog.Literal{atom("link", x, y)}},
		{Head: atom("path", x, z).Atom, Body: []datalog.Literal{atom("path", x, y), atom("link", y, z)}},
	}
	one, two, three := datalog.Int(1), datalog.Int(2), datalog.Int(3)
	program, err := datalog.NewProgram(rules, func(yield func(string, []datalog.Const) bool) {
		_ = yield("link", []datalog.Const{one, two}) && yield("link", []datalog.Const{two, three})
	})
	if err != nil {
		log.Fatal(err)
	}
	goal, err := program.Compile([]datalog.Literal{atom("path", x, y)}, []string{"X"})
	if err != nil {
		log.Fatal(err)
	}
	var start datalog.Context
	for _, c := range []datalog.Context{start, start.Flip(program.Fact("link", two, three))} {
		solutions, err := goal.Solve(context.Background(), c, []datalog.Const{one})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(program.Facts(c), goal.Vars(), solutions)
	}
	// Output:
	// [link(1, 2) link(2, 3)] [Y] [[2] [3]]
	// [link(1, 2)] [Y] [[2]]
}
