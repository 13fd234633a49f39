package proof

import (
	"slices"
	"strconv"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Match makes pattern agree with the constants of a. It returns the values that
// this gives to pattern's variables, or false if the two can have no instance in common.
func Match(pattern, a datalog.Atom) (names []string, values []datalog.Const, ok bool) {
	if pattern.Predicate() != a.Predicate() {
		return nil, nil, false
	}
	for i, t := range pattern.Args {
		if core.IsConst(a.Args[i]) && t.Op == 0 && t.Var != "" && !slices.Contains(names, t.Var) {
			names, values = append(names, t.Var), append(values, a.Args[i].Const)
		}
	}
	for i, t := range core.Bind([]datalog.Literal{{Atom: pattern}}, names, values)[0].Args {
		if core.IsConst(t) && core.IsConst(a.Args[i]) && t.Const != a.Args[i].Const {
			return nil, nil, false
		}
	}
	return names, values, true
}

// instance returns a conjunction that has a solution just if the rule derives an
// instance of a: the rule's body, then equations for what Match cannot settle.
func instance(r *datalog.Rule, a datalog.Atom) ([]datalog.Literal, bool) {
	names, values, ok := Match(r.Head, a)
	if !ok {
		return nil, false
	}
	inHead := map[string]datalog.Term{} // what each variable of a stands for
	settled := make([]bool, len(a.Args))
	for i, t := range a.Args {
		if _, seen := inHead[t.Var]; t.Var != "" && (!seen || t.Var == "_") {
			inHead[t.Var], settled[i] = r.Head.Args[i], true
		}
	}
	body := slices.Clone(r.Body)
	for i, head := range r.Head.Args {
		if head.Op == 0 && (settled[i] || core.IsConst(a.Args[i])) {
			continue
		}
		asked := rename(a.Args[i], func(name string) datalog.Term { return inHead[name] })
		body = append(body, datalog.Literal{Pos: r.Pos, Op: datalog.Eq, Atom: datalog.Atom{Args: []datalog.Term{head, asked}}})
	}
	return core.Bind(body, names, values), true
}

func rename(t datalog.Term, to func(name string) datalog.Term) datalog.Term {
	if t.Var != "" {
		return to(t.Var)
	}
	t.Args = renameAll(t.Args, to)
	return t
}

func renameAll(terms []datalog.Term, to func(name string) datalog.Term) []datalog.Term {
	renamed := slices.Clone(terms)
	for i, t := range terms {
		renamed[i] = rename(t, to)
	}
	return renamed
}

// No variable of a model starts with this.
const hidden = "_ "

// named gives each "_" outside a negation a name, so that solutions have its value.
func named(body []datalog.Literal) []datalog.Literal {
	body = slices.Clone(body)
	n := 0
	for i, l := range body {
		if l.Op != datalog.Not {
			body[i].Args = renameAll(l.Args, func(name string) datalog.Term {
				if name == "_" {
					n++
					name = hidden + strconv.Itoa(n)
				}
				return datalog.Term{Var: name}
			})
		}
	}
	return body
}

// unnamed undoes named.
func unnamed(l datalog.Literal) datalog.Literal {
	l.Args = renameAll(l.Args, func(name string) datalog.Term {
		if strings.HasPrefix(name, hidden) {
			name = "_"
		}
		return datalog.Term{Var: name}
	})
	return l
}

// waits reports whether a negation or total in body[i] has a variable that is not its own, and so needs a value first.
func waits(body []datalog.Literal, i int) bool {
	var scopes []datalog.Literal
	if body[i].Op == datalog.Not {
		scopes = body[i : i+1]
	}
	for _, total := range body[i].Totals() {
		scopes = append(slices.Clip(scopes), datalog.Literal{Atom: datalog.Atom{Args: []datalog.Term{total}}})
	}
	inside := slices.Collect(datalog.Literal{Body: scopes}.Variables())
	return inside != nil && slices.ContainsFunc(datalog.Shared(body, nil)[i], func(name string) bool { return slices.Contains(inside, name) })
}
