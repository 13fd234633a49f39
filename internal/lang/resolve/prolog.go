package resolve

import (
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// What loads from a Prolog file means what it means in Prolog, or gets a message.
// Names and `mod` are given Prolog's meaning. A warning is for what Datalog cannot
// follow: terms that stay unevaluated, fractions, strings, and goals whose order matters.

func (r *resolver) inProlog() bool { return r.file != nil && r.prolog[r.file] }

// flooredMod returns Prolog's `mod`, which takes the sign of the divisor.
func flooredMod(truncated datalog.Term) datalog.Term {
	divisor := truncated.Args[1]
	return datalog.Term{Op: datalog.Mod, Args: []datalog.Term{{Op: datalog.Add, Args: []datalog.Term{truncated, divisor}}, divisor}}
}

// A prologFile is one whose clauses are being held against Prolog's reading.
type prologFile struct {
	*resolver
	*syntax.File
	atoms   map[datalog.Const]bool
	strings []*syntax.Term
}

func (r *resolver) checkProlog(file *syntax.File) {
	r.prolog[file.File], r.file = true, file.File
	f := &prologFile{resolver: r, File: file, atoms: map[datalog.Const]bool{}}
	for _, c := range file.Decls[0].(*syntax.Context).Clauses {
		syntax.Walk(c, f.visit)
		if c.Kind == syntax.Rule {
			f.checkOrder(c)
		}
	}
	for _, s := range f.strings {
		if f.atoms[s.Value] {
			delete(f.atoms, s.Value)
			r.warnAt(r.pos(s), "to Prolog this string is not the atom %s, but here they are one symbol: write both alike", s.Value)
		}
	}
}

// operator returns the sign of a comparison as it is written.
func (f *prologFile) operator(l *syntax.Literal) string {
	between := f.Text[l.Left.End:l.Right.Start]
	for _, sign := range []string{"=:=", `=\=`, `\==`, "==", `\=`} {
		if strings.Contains(between, sign) {
			return sign
		}
	}
	if l.Op == datalog.Eq || l.Op == datalog.Ne {
		if strings.Contains(between, "=") || strings.Contains(between, "≠") {
			return "="
		}
		return "is"
	}
	return l.Op.String()
}

func (f *prologFile) visit(n syntax.Node) bool {
	switch n := n.(type) {
	case *syntax.Atom:
		for _, arg := range n.Args {
			f.checkUnevaluated(arg)
		}
	case *syntax.Literal:
		if n.Left == nil {
			break
		}
		switch f.operator(n) {
		case "=", "==", `\=`, `\==`:
			f.checkUnevaluated(n.Right)
			fallthrough
		case "is":
			f.checkUnevaluated(n.Left)
		}
	case *syntax.Term:
		f.checkTerm(n)
	}
	return !f.stopped()
}

func (f *prologFile) checkUnevaluated(t *syntax.Term) {
	for t.Kind == syntax.ParenTerm {
		t = t.Left
	}
	if t.Kind == syntax.OpTerm || t.Kind == syntax.TotalTerm {
		f.warnAt(f.pos(t), "Prolog keeps `%.40s` as a term, but here it is computed: put it in quotes, or compute it with `is`", f.Slice(t))
	}
}

func (f *prologFile) checkTerm(t *syntax.Term) {
	switch {
	case t.Kind == syntax.NameTerm:
		f.atoms[datalog.Symbol(t.Name)] = true
	case t.Kind == syntax.ConstTerm && f.Text[t.Start] == '"':
		f.strings = append(f.strings, t)
	case t.Kind == syntax.ConstTerm && f.Text[t.Start] == '\'':
		f.atoms[t.Value] = true
	case t.Op == datalog.Div && !strings.Contains(f.Text[t.Left.End:t.Right.Start], "//"):
		f.warnAt(f.pos(t), "in Prolog 7 / 2 is 3.5, but here it is 3: write `//`, which means that in both")
	case t.Op == datalog.Mod:
		syntax.Walk(t.Right, func(n syntax.Node) bool {
			inner, nested := n.(*syntax.Term)
			if nested = nested && inner.Op == datalog.Mod; nested { // flooredMod would triple it at each level
				f.errorf(inner, "a divisor cannot have a `mod` of its own: compute it first, with `is`")
			}
			return !nested
		})
	}
}

// checkOrder warns of a test that Prolog makes before its variable has a value, and so answers otherwise.
func (f *prologFile) checkOrder(c *syntax.Clause) {
	if len(c.Body.Literals) > maxLiterals {
		return
	}
	names := func(n syntax.Node) (all []string) {
		variables(n, func(v *syntax.Term) {
			if v.Name != "_" {
				all = append(all, v.Name)
			}
		})
		return all
	}
	isTest := func(l *syntax.Literal) bool {
		return l.Op == datalog.Not || l.Left != nil && (f.operator(l) == "==" || l.Op == datalog.Ne && f.operator(l) != `=\=`)
	}
	binders := map[string]int{} // the first literal that gives each variable a value
	for i, l := range slices.Backward(c.Body.Literals) {
		if !isTest(l) && (l.Atom != nil || l.Op == datalog.Eq) {
			for _, name := range names(l) {
				binders[name] = i
			}
		}
	}
	head := names(c.Atoms[0])
	for i, l := range c.Body.Literals {
		if !isTest(l) {
			continue
		}
		for _, name := range names(l) {
			at, bound := binders[name]
			if bound && at > i {
				f.warnAt(f.pos(l), "Prolog makes this test before %s has a value, but here the order means nothing: move it after `%.40s`",
					name, f.Slice(c.Body.Literals[at]))
				break
			}
			if !bound && l.Op == datalog.Eq && !slices.Contains(head, name) {
				f.warnAt(f.pos(l), "in Prolog `==` gives %s no value, but here it does: write `=`", name)
				break
			}
		}
	}
}

// prologBuiltIn says what to write for a predicate that Prolog has built in but Datalog lacks. For any other it is empty.
func prologBuiltIn(p datalog.Predicate) string {
	switch p.String() {
	case "dif/2":
		return `write X \= Y, after the goals that bind them`
	case "between/3":
		return "store the numbers as facts, or write `X in 1..5` in a context"
	case "succ/2", "plus/3":
		return "compute with `is`"
	case "number/1", "integer/1", "float/1", "atom/1", "atomic/1", "string/1", "var/1", "compound/1", "callable/1", "ground/1", "is_list/1":
		return "give each kind of value a predicate of its own"
	}
	const others = "call once ignore catch throw halt repeat assert retract clause write writeln print nl format read " +
		"member memberchk length append nth0 nth1 msort sort compare functor arg copy_term " +
		"atom_length atom_concat atom_chars atom_codes atom_number atom_string sub_atom upcase_atom downcase_atom"
	if slices.Contains(strings.Fields(others), p.Name) {
		return "leave it out, or define it"
	}
	return ""
}
