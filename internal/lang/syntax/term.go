package syntax

import (
	"unicode"
	"unicode/utf8"

	"github.com/codacheck/coda/datalog"
)

// atom = name ["(" argument {"," argument} ")"]
func (p *parser) atom() *Atom {
	switch {
	case p.tok == variable && p.text != "_":
		r, size := utf8.DecodeRuneInString(p.text)
		p.fail("%s cannot name a predicate: variables start with a capital and predicates do not, as in %c%s(X)",
			excerpt(p.text), unicode.ToLower(r), excerpt(p.text[size:]))
	case p.tok != name && p.tok != quoted:
		p.expected("an atom such as `p` or `p(a, X)`")
	case !namesPredicate(p.text):
		p.fail("`%s` cannot name a predicate", p.text)
	case p.bare && isPrologBuiltIn(p.text) && p.peek() == lparen:
		p.fail("`%s` is Prolog's own, and beyond Datalog", p.text)
	}
	return p.anyAtom()
}

// isPrologBuiltIn has only names that no Datalog file would choose for a predicate of its own.
func isPrologBuiltIn(word string) bool {
	switch word {
	case "findall", "bagof", "setof", "aggregate_all", "forall", "asserta", "assertz", "retractall", "nonvar":
		return true
	}
	return false
}

func (p *parser) anyAtom() *Atom {
	if p.tok != name && p.tok != quoted {
		p.expected("a name")
	}
	a := &Atom{Name: Ident{p.at, p.text}}
	if p.next(); p.tok == lparen && p.peek() != rparen {
		opened := p.open(lparen, "")
		for len(a.Args) == 0 || p.accept(comma) {
			a.Args = append(a.Args, p.argument())
		}
		p.close(rparen, opened)
	}
	a.Span = p.since(a.Name.Start)
	return a
}

// argument = term [".." term]
func (p *parser) argument() *Term {
	t := p.term()
	if !p.accept(dots) {
		return t
	}
	last := p.term()
	return &Term{Span: p.since(t.Start), Kind: RangeTerm, Left: t, Right: last}
}

// term = factor {("+" | "-" | "*" | "/" | "mod") factor}
func (p *parser) term() *Term { return p.termAbove(sumLevel) }

func (p *parser) termAbove(level int) *Term {
	outer := p.descend()
	t := p.factor()
	for p.tok.Precedence() >= level {
		op := p.tok
		p.link()
		if p.next(); op == times && p.tok == times {
			p.failAt(p.lastEnd-1, "there is no power operator: multiply instead")
		}
		right := p.termAbove(op.Precedence() + 1)
		t = &Term{Span: p.since(t.Start), Kind: OpTerm, Op: op.Op(), Left: t, Right: right}
	}
	p.ascend(outer)
	return t
}

// factor = constant | name | Var | "-" factor | "(" term ")" | total
func (p *parser) factor() *Term {
	t, start := &Term{}, p.at.Start
	var ok bool
	switch t.Value, ok = p.constant(); {
	case ok:
		if p.at.Start == p.lastEnd && (p.tok == name || p.tok == variable) && !p.is("in") && !p.is("is") && isDigit(rune(p.src[start])) {
			p.failAt(start, "%s is neither a decimal integer nor a name: put a symbol like it in quotes", excerpt(p.src[start:p.at.End]))
		}
	case p.total() != 0:
		p.totalTerm(t)
	case p.tok == variable:
		t.Kind, t.Name = VarTerm, p.text
		p.next()
	case p.tok == name || p.text == "not" || p.tok == mod:
		t.Kind, t.Name = NameTerm, p.text
		if p.next(); p.tok == lparen {
			p.failAt(start, "nested terms are beyond Datalog: an argument is a constant, a variable or arithmetic, not %s(…)", excerpt(t.Name))
		}
	case p.accept(minus):
		t.Kind, t.Op, t.Left = OpTerm, datalog.Neg, p.termAbove(unaryLevel)
	case p.tok == lparen:
		p.open(lparen, "")
		t.Kind, t.Left = ParenTerm, p.term()
		p.close(rparen, start)
	case p.tok == tilde:
		p.fail("a parameter cannot stand in an atom or goal: name its value first, with `let x = ~x in`")
	default:
		p.expected("a constant or a variable")
	}
	if t.Span = p.since(start); p.tok != comma && p.tok != rparen {
		p.refuseOperator(p.at)
	}
	return t
}

// total returns the operator of the total that may start here, or 0.
func (p *parser) total() datalog.Op {
	for op := datalog.Count; op <= datalog.Max; op++ {
		if p.is(op.String()) && p.peek() == lparen {
			return op
		}
	}
	return 0
}

// total = "count" "(" goal ")" | ("sum" | "min" | "max") "(" term ":" goal ")"
func (p *parser) totalTerm(t *Term) {
	start := p.at.Start
	t.Kind, t.Op = TotalTerm, p.total()
	form := t.Op.String() + "(W : load(_, W))"
	if t.Op == datalog.Count {
		form = "count(vote(_))"
	}
	if !p.compared {
		p.fail("nested terms are beyond Datalog, and a total can stand only in a comparison: name it in a goal, as in `N = %s`", form)
	}
	p.next()
	opened := p.open(lparen, "")
	refuse := func() {
		p.failAt(start, "nested terms are beyond Datalog, and this is no total, which is written as in `%s`", form)
	}
	p.scoped(func() {
		if t.Op != datalog.Count {
			if p.try(func() { t.Left = p.term() }) != nil || !p.accept(colon) {
				refuse()
			}
		} else if next := p.peek(); (p.tok == variable || p.tok == integer) && (next == rparen || next == comma || next == colon) {
			refuse()
		}
		t.Goal = p.goal()
	})
	p.close(rparen, opened)
}

func (t *Term) hasTotal() bool {
	return t != nil && (t.Kind == TotalTerm || t.Left.hasTotal() || t.Right.hasTotal())
}
