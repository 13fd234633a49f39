package syntax

import "github.com/codacheck/coda/datalog"

// goal = literal {"," literal}
func (p *parser) goal() *Goal {
	g := p.conjunction()
	switch {
	case p.tok == implies || p.tok == arrow:
		p.refuseImplication(g)
	case p.tok == And || p.is("and"):
		p.fail("the literals of a goal are joined by `,`, not by `%s`", p.text)
	case p.tok == Or || p.is("or"):
		p.fail("a goal has no `%s`: write a rule for each alternative, and ask for their head", p.text)
	}
	return g
}

func (p *parser) conjunction() *Goal {
	g, start := &Goal{}, p.at.Start
	for len(g.Literals) == 0 || p.accept(comma) {
		g.Literals = append(g.Literals, p.literal())
	}
	g.Span = p.since(start)
	return g
}

// literal = positive | "not" positive | "not" "(" goal ")"
func (p *parser) literal() *Literal {
	start := p.at.Start
	if !p.accept(not) {
		return p.positive()
	}
	var body *Goal
	bracketed := p.tok == lparen
	if bracketed {
		body = p.group()
	} else {
		l := p.positive()
		body = &Goal{l.Span, []*Literal{l}}
	}
	switch l := body.Literals[0]; {
	case len(body.Literals) > 1 || l.Op == datalog.In || l.Left.hasTotal() || l.Right.hasTotal():
	case l.Op == 0:
		l.Span, l.Op = p.since(start), datalog.Not
		return l
	case l.Op == datalog.Eq:
		l.Span, l.Op = p.since(start), datalog.Ne
		return l
	case !bracketed:
		p.failAt(start, "`not` takes an atom, or a goal in parentheses: write the opposite comparison instead")
	}
	return &Literal{Span: p.since(start), Op: datalog.Not, Body: body}
}

// group = "(" goal ")"
func (p *parser) group() (g *Goal) {
	opened := p.open(lparen, "")
	p.scoped(func() { g = p.goal() })
	if p.tok == semicolon {
		p.fail("%s", noDisjunction)
	}
	p.close(rparen, opened)
	return g
}

// positive = atom | "true" | "false" | term ("=" | "!=" | "<" | "<=" | ">" | ">=" | "is") term
//
//	| term "in" term ".." term
func (p *parser) positive() *Literal {
	start := p.at.Start
	if p.atQuantifier() {
		p.fail("%s", QuantifierHint(p.text))
	}
	switch p.tok {
	case name, quoted, variable:
		if p.atComparedTotal() || p.atMembership() {
			break
		}
		ahead := p.scanner
		if ahead.scan(); p.tok == variable || ahead.tok == illegal {
			p.refuseOperator(ahead.at)
		}
		compared := ahead.tok.Op() != 0 || ahead.tok == name && ahead.text == "is"
		if !compared && (p.is("true") || p.is("false")) {
			id := p.ident()
			return &Literal{Span: id.Span, Atom: &Atom{Span: id.Span, Name: *id}}
		}
		if ahead.tok == lparen || !compared && (p.tok != variable || ahead.tok != from) {
			a := p.atom()
			if p.tok.Op() != 0 {
				p.failAt(start, "nested terms are beyond Datalog: %s(…) is true or false, and has no value to compare", a.Name.Name)
			}
			return &Literal{Span: a.Span, Atom: a}
		}
	case lparen:
		p.refuseGroup()
	case integer, minus:
	case mod: // the symbol, as in any other term
		if p.peek().Op() == 0 {
			p.fail("`mod` cannot name a predicate")
		}
	default:
		p.expected("an atom or a comparison")
	}
	p.compared = true
	l := p.comparison()
	l.Span, p.compared, p.slashes = p.since(start), false, false
	return l
}

func (p *parser) comparison() *Literal {
	l := &Literal{Left: p.term()}
	switch {
	case p.acceptWord("in"):
		if l.Op, l.Right = datalog.In, p.argument(); l.Right.Kind != RangeTerm {
			p.failAt(l.Right.Start, "`in` takes a range, as in `X in 1..5`; other values come from an atom, as in `client(X)`")
		}
		return l
	case p.is("is"):
		l.Op, p.slashes = datalog.Eq, true
	case p.tok.Precedence() == compareLevel:
		l.Op, p.slashes = p.tok.Op(), p.text == "=:=" || p.text == `=\=`
	case p.tok == from:
		p.fail("`%s` is an arrow; to compare with a negative number, write `< -`", p.text)
	default:
		p.expected("a comparison such as `=` or `<`")
	}
	if p.next(); p.tok == dots {
		p.failAt(p.lastEnd-1, "taking terms apart (`=..`) is beyond Datalog")
	}
	l.Right = p.term()
	return l
}

// atComparedTotal tells `count(…) > 1` from the atom count(…).
func (p *parser) atComparedTotal() bool {
	if p.total() == 0 {
		return false
	}
	after := p.scanner
	after.scan()
	after.skipGroup()
	return after.tok.Op() != 0 || after.tok == name && after.text == "in" && after.atRange()
}

// atMembership tells `x in 1..3` from the atom x at the end of a dlet's goal.
func (p *parser) atMembership() bool {
	after := p.scanner
	after.scan()
	return after.tok == name && after.text == "in" && (p.tok == variable || after.atRange())
}

// skipGroup goes past the parenthesis here and the one that closes it, or to the end of the clause.
func (s *scanner) skipGroup() {
	for open := 0; s.tok != eof && s.tok != dot; {
		switch s.tok {
		case lparen:
			open++
		case rparen:
			open--
		}
		if s.scan(); open == 0 {
			return
		}
	}
}

// atRange reports whether a term and `..` follow this token.
func (s scanner) atRange() bool {
	for {
		for s.scan(); s.tok == minus; {
			s.scan()
		}
		if s.tok != lparen {
			s.scan()
		}
		if s.tok == lparen {
			s.skipGroup()
		}
		if s.tok.Precedence() < sumLevel {
			return s.tok == dots
		}
	}
}
