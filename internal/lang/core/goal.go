package core

import (
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
)

// A Goal is a Datalog goal with its place in the source.
type Goal struct {
	*datalog.Goal
	Pos      token.Position
	Literals []datalog.Literal // consts are already replaced
	// Inputs are the program variables that it mentions, lower-case or not.
	// In Literals they are variables with their source names.
	Inputs []string
	// Chosen is Gθ: the same goal with Inputs and then Vars as its inputs.
	Chosen *Goal
	// Program is the one that it was compiled for, and knows how to print symbols.
	Program *datalog.Program
}

// NewGoal compiles a goal. An error is a *datalog.Error.
func NewGoal(p *datalog.Program, pos token.Position, literals []datalog.Literal, inputs []string) (*Goal, error) {
	compiled, err := p.Compile(literals, inputs)
	if err != nil {
		return nil, err
	}
	g := &Goal{Goal: compiled, Pos: pos, Literals: literals, Inputs: inputs, Program: p}
	g.Chosen = g
	if len(g.Vars()) > 0 {
		g.Chosen, err = NewGoal(p, pos, literals, slices.Concat(inputs, g.Vars()))
	}
	return g, err
}

// Given returns the goal whose inputs the values are: they may go on with those of its Vars.
func (g *Goal) Given(values []datalog.Const) *Goal {
	if len(values) > len(g.Inputs) {
		return g.Chosen
	}
	return g
}

// Text returns the goal as source text, with the given values for its first inputs.
func (g *Goal) Text(inputs []datalog.Const) string {
	texts := make([]string, len(g.Literals))
	for i, l := range g.Literals {
		texts[i] = g.Program.Text(l.With(Binding(g.Inputs, inputs)))
	}
	if len(texts) == 0 {
		return "true"
	}
	return strings.Join(texts, ", ")
}

// Binding pairs names with values, for datalog.Atom.Bind.
func Binding(names []string, values []datalog.Const) func(string) (datalog.Const, bool) {
	return func(name string) (datalog.Const, bool) {
		if i := slices.Index(names, name); i >= 0 && i < len(values) {
			return values[i], true
		}
		return datalog.Const{}, false
	}
}
