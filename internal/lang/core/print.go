package core

import (
	"strconv"
	"strings"

	"github.com/codacheck/coda/datalog"
)

// Closures share their parts, so the text of a small value can be enormous.
const maxText = 4000

// Precedence, loosest first.
const (
	sequence = iota
	branch
	negation
	comparison
	appending
	sum
	product
	unary
	application
	atomic
)

type printer struct {
	strings.Builder
	depth int
}

// String returns e as source text, cut short with … if it is very long. A
// running case is shown as ⟦body | goal⟧ and the body of a dlet as ⌈body⌉.
func (e *Expr) String() string {
	if e.Kind == Const {
		return ConstText(e.Value)
	}
	var p printer
	p.expr(e, sequence)
	if p.full() {
		return strings.ToValidUTF8(p.String()[:min(p.Len(), maxText)], "") + "…"
	}
	return p.String()
}

// ConstText returns c as it is written in an expression, where symbols are quoted.
func ConstText(c datalog.Const) string {
	if text, ok := c.Symbol(); ok {
		return strconv.Quote(text)
	}
	return c.String()
}

// String returns the thread's whole expression, or only its inner part if it is very deep.
func (t Thread) String() string {
	for range 200 {
		if t.Stack == nil {
			return t.Focus.String()
		}
		t = t.Ascend()
	}
	return "…" + t.Focus.String()
}

// Program returns the paper's p: the application, after any handler in brackets.
func (c Control) Program() string {
	if c.Handler.Focus != nil {
		return "[" + c.Handler.String() + "] " + c.App.String()
	}
	return c.App.String()
}

// Parameters returns the bindings in ρ, newest first.
func (c Control) Parameters() (bindings []string) {
	for env := c.Env; env.Kind == Env; env = env.Kids[1] {
		binding := env.Kids[0]
		bindings = append(bindings, "~"+env.Site.Name+" = "+binding.Kids[1].String()+" when "+binding.Kids[0].String())
	}
	return bindings
}

func (p *printer) full() bool { return p.Len() > maxText || p.depth > maxText }

// form writes a format in which each % stands for the next kid, at the next precedence.
func (p *printer) form(format string, kids []*Expr, least ...int) {
	for i, text := range strings.Split(format, "%") {
		if i > 0 {
			p.expr(kids[i-1], least[i-1])
		}
		p.WriteString(text)
	}
}

func (p *printer) expr(e *Expr, least int) {
	if p.full() {
		return
	}
	p.depth++
	if e.precedence() < least {
		p.form("(%)", []*Expr{e}, sequence)
	} else {
		p.bare(e)
	}
	if p.depth <= maxText {
		p.depth--
	}
}

func (e *Expr) precedence() int {
	switch e.Kind {
	case Let, Fn, Dlet:
		return sequence
	case If:
		return branch
	case Append:
		return appending
	case App, Fact:
		return application
	case Const:
		if n, ok := e.Value.Int(); ok && n < 0 {
			return unary
		}
	case Op:
		switch e.Site.Op {
		case datalog.Not:
			return negation
		case datalog.Neg:
			return unary
		case datalog.Add, datalog.Sub:
			return sum
		case datalog.Mul, datalog.Div, datalog.Mod:
			return product
		}
		return comparison
	}
	return atomic
}

func (p *printer) bare(e *Expr) {
	site, own := e.Site, e.precedence()
	switch e.Kind {
	case Const:
		p.WriteString(ConstText(e.Value))
	case Unit:
		p.WriteString("()")
	case Global, Var:
		p.WriteString(site.Name)
	case Param:
		p.WriteString("~" + site.Name)
	case Fact:
		p.WriteString("fact " + e.AtomText())
	case Fn:
		p.function(e)
	case Let:
		if site.Name == "_" || site.Name == "" {
			p.form("%; %", e.Kids, branch, sequence)
		} else {
			p.form("let "+site.Name+" = % in %", e.Kids, sequence, sequence)
		}
	case If:
		p.form("if % then % else %", e.Kids, negation, negation, branch)
	case App:
		p.form("% %", e.Kids, application, atomic)
	case Op:
		p.operator(e, own)
	case Append:
		p.form("% ++ %", e.Kids, own, own+1)
	case Variation:
		p.WriteString("(" + strings.Trim(site.Name, "()") + ")")
		p.cases(e)
	case VaApp:
		if v := e.Kids[0]; v.Kind == Variation && e.Kids[1].Kind == Unit && strings.Trim(v.Site.Name, "()_") == "" {
			p.WriteString("adapt ")
			p.cases(v)
		} else {
			p.form("#(%, %)", e.Kids, sequence, sequence)
		}
	case Dlet:
		binding := e.Kids[0]
		p.form("dlet ~"+site.Name+" = % when % in %", []*Expr{binding.Kids[1], binding.Kids[0], e.Kids[1]}, sequence, atomic, sequence)
	case Tell, Retract, Holds, Wait, Assert:
		p.call(e)
	case Atomic:
		p.WriteString(e.atomicText())
	case Case:
		if len(e.Kids) > 2 {
			p.form("<- %. % undo %", e.Kids, atomic, sequence, sequence)
		} else {
			p.form("<- %. %", e.Kids, atomic, sequence)
		}
	case Ask:
		values, _ := e.Consts()
		p.WriteString(site.Goal.Chosen.Text(values))
	case Bar:
		p.form("⌈%⌉", e.Kids, sequence)
	case Running:
		p.form("⟦% | %⟧", e.Kids, sequence, atomic)
	case Env, Hole:
		p.WriteString("□")
	}
}

// AtomText returns the atom of a Fact.
func (e *Expr) AtomText() string {
	values, _ := e.Consts()
	atom, _ := e.Site.Atom.Bind(Binding(e.Site.Inputs, values))
	return e.Site.Program.Text(datalog.Literal{Atom: atom})
}

func (e *Expr) atomicText() string {
	values, _ := e.Consts()
	effects := e.Site.Effects
	text := effectsText(e.Site.Program, effects, Binding(e.Site.Inputs, values))
	if len(effects) == 2 && effects[0].Set && effects[0].For == nil {
		return text
	}
	return "atomic { " + text + " }"
}

// effectsText returns effects as source text, with the values that are known put in.
func effectsText(p *datalog.Program, effects []Effect, value func(string) (datalog.Const, bool)) string {
	var texts []string
	for len(effects) > 0 {
		goal := effects[0].For
		var block []string
		for ; len(effects) > 0 && effects[0].For == goal; effects = effects[1:] {
			if e := effects[0]; !e.Set || !e.Retract {
				atom, _ := e.Atom.Bind(value)
				block = append(block, e.Verb()+"("+p.Text(datalog.Literal{Atom: atom})+")")
			}
		}
		text := strings.Join(block, "; ")
		if goal != nil {
			literals := make([]string, len(goal.Literals))
			for i, l := range goal.Literals {
				literals[i] = p.Text(l.With(value))
			}
			text = "for " + strings.Join(literals, ", ") + " { " + text + " }"
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

func (p *printer) function(e *Expr) {
	param := e.Site.Name
	if param == "" {
		param = "()"
	}
	if self := e.Site.Self; self != "" {
		p.form("let fun "+self+" "+param+" = % in "+self, e.Kids, sequence)
	} else {
		p.form("fn "+param+" => %", e.Kids, sequence)
	}
}

func (p *printer) operator(e *Expr, own int) {
	switch op := e.Site.Op; {
	case op == datalog.Not:
		p.form("not %", e.Kids, own)
	case op == datalog.Neg:
		p.form("-%", e.Kids, own+1)
	case own == comparison:
		p.form("% "+op.String()+" %", e.Kids, own+1, own+1)
	default:
		p.form("% "+op.String()+" %", e.Kids, own, own+1)
	}
}

func (p *printer) cases(variation *Expr) {
	p.WriteString("{ ")
	for _, c := range variation.Kids {
		p.form("% ", []*Expr{c}, atomic)
	}
	p.WriteString("}")
}

func (p *printer) call(e *Expr) {
	name := map[Kind]string{Tell: "tell", Retract: "retract", Holds: "holds", Wait: "wait", Assert: "assert"}[e.Kind]
	if arg := e.Kids[0]; arg.Kind == Fact && e.Kind != Assert {
		p.WriteString(name + "(" + arg.AtomText() + ")")
	} else {
		p.form(name+"(%)", e.Kids, sequence)
	}
}
