package resolve

import (
	"go/token"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// Planning a goal takes time that grows with the square of its length, or faster.
const maxLiterals = 1000

// A role is what a goal is for.
type role uint8

const (
	inModel    role = iota
	inProperty      // it may use `finished`, and no predicate that is unknown
)

// A translation turns terms into Datalog, and collects the program variables that they mention.
type translation struct {
	*resolver
	role   role
	inputs []string
}

func (t *translation) term(s *syntax.Term) datalog.Term {
	switch s.Kind {
	case syntax.ConstTerm:
		return datalog.Term{Const: s.Value}
	case syntax.ParenTerm:
		return t.term(s.Left)
	case syntax.RangeTerm:
		t.errorf(s, "a range can stand only in a fact of a context, or in a goal as in `X in 1..5`")
		return datalog.Term{}
	case syntax.TotalTerm:
		total := datalog.Term{Op: s.Op, Body: t.literals(s.Goal)}
		if s.Left != nil {
			t.checkOperands(s.Left, true)
			total.Args = []datalog.Term{t.term(s.Left)}
		}
		return total
	case syntax.OpTerm:
		args := []datalog.Term{t.term(s.Left)}
		if s.Right != nil {
			args = append(args, t.term(s.Right))
		}
		if s.Op == datalog.Mod && t.inProlog() {
			return flooredMod(datalog.Term{Op: s.Op, Args: args})
		}
		return datalog.Term{Op: s.Op, Args: args}
	}
	if _, local := t.scope.lookup(s.Name); local {
		if !slices.Contains(t.inputs, s.Name) {
			t.inputs = append(t.inputs, s.Name)
		}
	} else if c, ok := t.model.Consts[s.Name]; ok && !t.inProlog() {
		return datalog.Term{Const: c}
	} else if s.Kind == syntax.NameTerm {
		return datalog.Term{Const: datalog.Symbol(s.Name)}
	}
	return datalog.Term{Var: s.Name}
}

func (t *translation) atom(s *syntax.Atom) datalog.Atom {
	a := datalog.Atom{Name: s.Name.Name}
	for _, arg := range s.Args {
		t.checkOperands(arg, false)
		a.Args = append(a.Args, t.term(arg))
	}
	return a
}

func (t *translation) literals(g *syntax.Goal) []datalog.Literal {
	if len(g.Literals) > maxLiterals {
		t.errorf(g, "this goal has more than %d literals: split it into several rules", maxLiterals)
		return nil
	}
	list := make([]datalog.Literal, len(g.Literals))
	for i, s := range g.Literals {
		l := datalog.Literal{Pos: t.pos(s), Op: s.Op}
		switch {
		case s.Body != nil:
			l.Body = t.literals(s.Body)
		case s.Atom == nil:
			sides := []*syntax.Term{s.Left, s.Right}
			if s.Op == datalog.In {
				sides = []*syntax.Term{s.Left, s.Right.Left, s.Right.Right}
			}
			ofTotal := s.Left.Kind == syntax.TotalTerm || s.Right.Kind == syntax.TotalTerm
			for _, side := range sides {
				t.checkOperands(side, ofTotal || s.Op != datalog.Eq && s.Op != datalog.Ne)
				l.Args = append(l.Args, t.term(side))
			}
			if l.Nested() {
				t.model.Totals[l.Pos] = true
			}
		case s.Atom.Name.Name == "true":
		case s.Atom.Name.Name == "false":
			l.Op = datalog.Not - s.Op
		default:
			l.Atom = t.atom(s.Atom)
			t.use(s.Atom, t.role)
		}
		list[i] = l
	}
	return list
}

// checkOperands warns of a bare word where only an integer makes sense, as in the paper's `x < 10`.
func (r *resolver) checkOperands(s *syntax.Term, needsInteger bool) {
	switch {
	case s == nil || s.Kind == syntax.TotalTerm:
	case s.Kind == syntax.NameTerm && needsInteger && r.isSymbol(s.Name) && len(r.model.Warnings) <= maxWarnings:
		r.warnAt(r.pos(s), "%s is a symbol here, not an integer%s", s.Name, r.symbolHint(s.Name))
	default:
		needsInteger = needsInteger || s.Kind == syntax.OpTerm
		r.checkOperands(s.Left, needsInteger)
		r.checkOperands(s.Right, needsInteger)
	}
}

func (r *resolver) isSymbol(name string) bool {
	_, local := r.scope.lookup(name)
	_, constant := r.model.Consts[name]
	return !local && (!constant || r.inProlog())
}

func (r *resolver) symbolHint(name string) string {
	if _, constant := r.model.Consts[name]; constant {
		return ": a Prolog file does not see the model's consts, so pass it in a fact"
	}
	if hint := source.DidYouMean(name, r.visibleNames()); hint != "" {
		return hint
	}
	return ": variables start with a capital, as in " + capitalized(name)
}

func capitalized(name string) string {
	first, size := utf8.DecodeRuneInString(name)
	if !unicode.IsUpper(unicode.ToUpper(first)) {
		return "_" + name
	}
	return string(unicode.ToUpper(first)) + name[size:]
}

// goal compiles g and returns the variables that it binds. After a fault the goal
// is nil and they are a guess, which spares the user an error at each of their uses.
func (r *resolver) goal(g *syntax.Goal, as role) (compiled *core.Goal, inputs, vars []string) {
	t := &translation{resolver: r, role: as}
	literals := t.literals(g)
	if compiled = r.compile(r.pos(g), literals, t.inputs); compiled != nil {
		if as == inProperty {
			r.asked = append(r.asked, compiled)
		}
		return compiled, t.inputs, compiled.Vars()
	}
	variables(g, func(v *syntax.Term) { vars = append(vars, v.Name) })
	return nil, t.inputs, vars
}

// compile returns nil after a fault.
func (r *resolver) compile(pos token.Position, literals []datalog.Literal, inputs []string) *core.Goal {
	if r.stopped() || literals == nil {
		return nil
	}
	g, err := core.NewGoal(r.model.Datalog, pos, literals, inputs)
	if r.report(err); err != nil {
		return nil
	}
	return g
}

// builtInGoal compiles a goal that the model leaves unwritten.
func (r *resolver) builtInGoal(pos token.Position, literals ...datalog.Literal) *core.Goal {
	g, err := core.NewGoal(r.model.Datalog, pos, literals, nil)
	r.report(err)
	return g
}

// variables visits each Var in n.
func variables(n syntax.Node, visit func(*syntax.Term)) {
	syntax.Walk(n, func(n syntax.Node) bool {
		if t, ok := n.(*syntax.Term); ok && t.Kind == syntax.VarTerm {
			visit(t)
		}
		return true
	})
}

// fact translates an atom to tell, retract or keep as a value. Its variables must be in scope.
func (t *translation) fact(s *syntax.Atom, retract bool) datalog.Atom {
	t.checkBound(s, retract)
	if t.varies(s, "it is changed"); retract {
		t.use(s, inModel)
	} else {
		t.provide(s)
	}
	return t.atom(s)
}

func (r *resolver) checkBound(s *syntax.Atom, retract bool) {
	for _, arg := range s.Args {
		variables(arg, func(v *syntax.Term) {
			switch _, ok := r.scope.lookup(v.Name); {
			case v.Name == "_" && retract && v == arg, r.errors.Full():
			case v.Name == "_":
				r.errorf(v, "`_` has no value: it can only be a whole argument of a `retract`, where it matches anything")
			case !ok:
				hint := source.DidYouMean(v.Name, r.scope.names)
				if hint == "" {
					hint = ": a variable gets its value from a goal" + quoteHint(v.Name)
				}
				r.errorf(v, "nothing binds %s%s", v.Name, hint)
			}
		})
	}
}

func quoteHint(variable string) string {
	if strings.HasPrefix(variable, "_") {
		return ""
	}
	return `; for a symbol, write "` + variable + `" or ` + strings.ToLower(variable)
}

// ground returns the value of a term without variables.
func (r *resolver) ground(s *syntax.Term) (c datalog.Const, ok bool) {
	switch s.Kind {
	case syntax.VarTerm:
		if c, ok = r.solution(s.Name); ok {
			return c, true
		}
		r.errorf(s, "%s is a variable, but only a constant can stand here%s", s.Name, quoteHint(s.Name))
		return c, false
	case syntax.ParenTerm:
		return r.ground(s.Left)
	case syntax.OpTerm:
		var left, right int64
		if left, ok = r.integer(s.Left); ok && s.Right != nil {
			right, ok = r.integer(s.Right)
		}
		if !ok {
			return c, false
		}
		c, err := s.Op.Apply(datalog.Int(left), datalog.Int(right))
		if err != nil {
			r.errorf(s, "%s", err)
		}
		return c, err == nil
	}
	t := translation{resolver: r}
	return t.term(s).Const, s.Kind != syntax.RangeTerm
}

// integer is ground for a term that must be an integer.
func (r *resolver) integer(s *syntax.Term) (int64, bool) {
	c, ok := r.ground(s)
	if !ok {
		return 0, false
	}
	n, ok := c.Int()
	switch {
	case ok:
	case s.Kind == syntax.NameTerm && r.inProlog():
		r.errorf(s, "an integer is needed here, not the atom %s: put a term such as a-b in quotes", s.Name)
	case s.Kind == syntax.NameTerm && r.isSymbol(s.Name):
		r.errorf(s, "an integer is needed here, but no const is named %s%s", s.Name, source.DidYouMean(s.Name, r.visibleNames()))
	case s.Kind == syntax.NameTerm || s.Kind == syntax.VarTerm:
		r.errorf(s, "an integer is needed here, but %s is %s", s.Name, c)
	default:
		r.errorf(s, "an integer is needed here, not %s", c)
	}
	return n, ok
}
