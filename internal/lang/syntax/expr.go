package syntax

import "github.com/codacheck/coda/datalog"

// expr = binary {";" binary}
func (p *parser) expr() Expr {
	first := p.binary(orLevel)
	if p.tok != semicolon {
		return first
	}
	list := []Expr{first}
	for p.accept(semicolon) {
		if p.tok == rparen || p.tok == rbrace || p.tok == from || p.tok == eof || p.atDeclaration() {
			p.failAt(p.lastEnd-1, "`;` goes between two expressions: remove this one, or add what follows it")
		}
		p.link()
		list = append(list, p.binary(orLevel))
	}
	return &Seq{p.since(first.Extent().Start), list}
}

// binary = operand {operator operand}
func (p *parser) binary(level int) Expr {
	outer := p.descend()
	e := p.operand()
	for p.tok.Precedence() >= level {
		op, at := p.tok, p.at.Start
		p.link()
		p.next()
		right := p.binary(op.Precedence() + 1)
		e = &Binary{p.since(e.Extent().Start), op, at, e, right}
	}
	p.ascend(outer)
	return e
}

// operand = let | dlet | if | "fn" params "=>" expr | ("not" | "-") operand | set | call
func (p *parser) operand() Expr {
	start := p.at.Start
	switch {
	case p.acceptWord("let"):
		return p.let(start)
	case p.acceptWord("dlet"):
		return p.dlet(start)
	case p.acceptWord("if"):
		return p.ifExpr(start)
	case p.acceptWord("fn"):
		params := p.params()
		p.expect(arrow, "after the parameters of `fn`")
		body := p.expr()
		return &Fn{p.since(start), params, body}
	case p.accept(not):
		x := p.binary(notLevel)
		return &Unary{p.since(start), datalog.Not, x}
	case p.tok == minus && p.peek() != integer:
		p.next()
		x := p.binary(unaryLevel)
		return &Unary{p.since(start), datalog.Neg, x}
	case p.is("set") && p.peek() == lparen:
		return p.setOrCall()
	}
	p.refuseLoop()
	return p.call()
}

// let = "let" (param "=" expr | fun) "in" expr
func (p *parser) let(start int) Expr {
	if at := p.at.Start; p.acceptWord("fun") {
		fun := p.fun(at)
		p.expectWord("in", "after the function of `let fun`")
		body := p.expr()
		return &LetFun{p.since(start), fun, body}
	}
	e := &Let{Name: p.param()}
	if p.tok == name || p.tok == variable || p.tok == lparen {
		p.fail("`let` names one value: a local function is written `let fun f x = … in …`")
	}
	p.expect(equal, "after the variable of `let`")
	e.Value = p.expr()
	p.expectWord("in", "after the value of `let`")
	e.Body = p.expr()
	e.Span = p.since(start)
	return e
}

// dlet = "dlet" "~" name "=" expr "when" goal "in" expr
func (p *parser) dlet(start int) Expr {
	e := &Dlet{Param: p.parameter()}
	p.expect(equal, "after the parameter of `dlet`")
	e.Value = p.expr()
	p.expectWord("when", "and a goal after the value of `dlet` (`when true` for a default)")
	e.Goal = p.goal()
	p.expectWord("in", "after the goal of `dlet`")
	e.Body = p.expr()
	e.Span = p.since(start)
	return e
}

func (p *parser) parameter() *Param {
	start := p.at.Start
	p.expect(tilde, "before the name of a parameter")
	if p.tok != name && p.tok != variable {
		p.expected("the name of a parameter")
	}
	id := p.ident()
	return &Param{p.since(start), id.Name}
}

// if = "if" expr "then" binary ["else" binary]
func (p *parser) ifExpr(start int) Expr {
	e := &If{Cond: p.expr()}
	p.expectWord("then", "after the condition")
	e.Then = p.binary(orLevel)
	if p.acceptWord("else") {
		e.Else = p.binary(orLevel)
	}
	e.Span = p.since(start)
	return e
}

// params = (param | "(" param {"," param} ")") {…}
func (p *parser) params() (list []*Ident) {
	if p.tok == equal || p.tok == arrow {
		p.fail("a function needs a parameter: write `()` for none")
	}
	add := func() {
		p.link()
		list = append(list, p.param())
	}
	for len(list) == 0 || p.tok == name && !p.atDeclaration() || p.tok == variable || p.tok == lparen {
		if p.tok != lparen || p.peek() == rparen {
			add()
			continue
		}
		opened := p.open(lparen, "")
		for add(); p.accept(comma); {
			add()
		}
		p.close(rparen, opened)
	}
	return list
}

// param = name | Var | "(" ")"
func (p *parser) param() *Ident {
	switch start := p.at.Start; {
	case p.tok == variable:
		return p.ident()
	case p.tok == lparen && p.peek() == rparen:
		p.next()
		p.next()
		return &Ident{p.since(start), "()"}
	}
	return p.programName("variable")
}

// call = (primary | dispatch) {primary}
func (p *parser) call() Expr {
	start := p.at.Start
	var fun Expr
	var args []Expr
	if p.accept(hash) {
		fun = p.dispatch(start)
	} else {
		fun = p.single(p.primary())
	}
	for p.atPrimary() {
		p.link()
		args = append(args, p.primary())
	}
	if p.atAssignment() {
		p.refuseAssignment(start, true)
	}
	if id, ok := fun.(*Ident); ok && QuantifierHint(id.Name) != "" && (p.tok == colon || p.tok == lbrace) {
		p.failAt(start, "%s, inside `holds(…)`", QuantifierHint(id.Name))
	}
	if p.tok == hash || p.is("let") || p.is("dlet") || p.is("if") || p.is("fn") {
		p.missing("`;` between two expressions, or parentheses around an argument")
	}
	if args == nil {
		return fun
	}
	return &Call{p.since(start), fun, args}
}

// dispatch = "#" primary primary | "#" "(" expr "," expr ")"
func (p *parser) dispatch(start int) *Dispatch {
	first := p.primary()
	if pair, ok := first.(*Parens); ok && len(pair.List) == 2 {
		return &Dispatch{p.since(start), pair.List[0], pair.List[1], true}
	}
	if !p.atPrimary() {
		p.missing("the argument of the variation, or `()` for none")
	}
	arg := p.primary()
	return &Dispatch{p.since(start), p.single(first), arg, false}
}

// single refuses a list in parentheses where one value is needed.
func (p *parser) single(e Expr) Expr {
	if list, ok := e.(*Parens); ok && len(list.List) > 1 {
		p.failAt(list.Start, "there are no tuples: `(a, b)` can only be the arguments of a function")
	}
	return e
}

func (p *parser) atPrimary() bool {
	switch p.tok {
	case variable, integer, quoted, lparen, tilde:
		return true
	case name:
		switch p.text {
		case "true", "false", "fact", "adapt", "tell", "retract", "holds", "wait", "assert":
			return true
		}
		return p.atAtomic() || !isReserved(p.text) && !p.atMisspeltDeclaration()
	}
	return false
}

func (p *parser) atAtomic() bool { return p.is("atomic") && p.peek() == lbrace }

// atMisspeltDeclaration keeps `nevr safe: p` from being read as arguments of the expression above it.
func (p *parser) atMisspeltDeclaration() bool {
	if !p.startsLine() {
		return false
	}
	ahead := p.scanner
	ahead.scan()
	if ahead.tok == lbrace {
		return true
	}
	if ahead.tok != name || isReserved(ahead.text) {
		return false
	}
	ahead.scan()
	return ahead.tok == colon || ahead.tok == lbrace
}

// primary = constant | name | Var | "~" name | parens | "adapt" cases | "fact" atom
//
//	| update | "atomic" effects | ("holds" | "wait") "(" goal ")" | "assert" "(" expr ")"
func (p *parser) primary() Expr {
	start := p.at.Start
	if c, ok := p.constant(); ok {
		return &Constant{p.since(start), c}
	}
	switch word := p.text; {
	case p.tok == lparen:
		return p.parens()
	case p.tok == tilde:
		return p.parameter()
	case p.atAtomic():
		p.next()
		effects := p.effects()
		return &Atomic{p.since(start), effects}
	case p.tok == variable || p.tok == name && !isReserved(word):
		return p.ident()
	case p.acceptWord("adapt"):
		return p.cases(start, nil)
	case p.acceptWord("fact"):
		atom := p.atom()
		return &Fact{p.since(start), atom}
	case p.acceptWord("tell") || p.acceptWord("retract"):
		return p.update(start, word == "retract")
	case p.acceptWord("holds") || p.acceptWord("wait"):
		opened := p.open(lparen, "around the goal")
		goal := p.goal()
		p.close(rparen, opened)
		return &Query{p.since(start), word == "wait", goal}
	case p.acceptWord("assert"):
		opened := p.open(lparen, "around the condition")
		cond := p.expr()
		p.close(rparen, opened)
		return &Assert{p.since(start), cond}
	case p.tok == name && !p.startsLine():
		p.fail("expected an expression, found the reserved word `%s`", word)
	}
	p.missing("an expression")
	return nil
}

// parens = "(" [expr {"," expr}] ")" | "(" [param] ")" cases
func (p *parser) parens() Expr {
	e, start := &Parens{}, p.open(lparen, "")
	for p.tok != rparen && len(e.List) == 0 || p.accept(comma) {
		if len(e.List) > 0 {
			p.link()
		}
		e.List = append(e.List, p.expr())
	}
	p.close(rparen, start)
	e.Span = p.since(start)
	if p.tok != lbrace {
		return e
	}
	if len(e.List) == 0 {
		return p.cases(start, &Ident{e.Span, "()"})
	}
	param, ok := e.List[0].(*Ident)
	if !ok || len(e.List) > 1 {
		p.failAt(start, "a variation takes one parameter or none, as in `(x){ <- goal. e }`")
	}
	return p.cases(start, param)
}

// cases = "{" {"<-" goal "." expr ["undo" expr]} "}"
func (p *parser) cases(start int, param *Ident) *Variation {
	v := &Variation{Param: param}
	opened := p.open(lbrace, "before the cases")
	if p.tok != from && p.tok != rbrace {
		p.expected("a case, `<- goal. expression`")
	}
	for at := p.at.Start; p.accept(from); at = p.at.Start {
		c := &Case{Goal: p.goal()}
		p.expect(dot, "after the goal of the case")
		c.Body = p.expr()
		if p.acceptWord("undo") {
			c.Undo = p.expr()
		}
		c.Span = p.since(at)
		v.Cases = append(v.Cases, c)
	}
	p.close(rbrace, opened)
	v.Span = p.since(start)
	return v
}

// update = ("tell" | "retract") "(" (atom | expr) ")"
func (p *parser) update(start int, retract bool) *Update {
	e := &Update{Retract: retract}
	opened := p.open(lparen, "around the fact")
	before := p.place
	asAtom := p.try(func() {
		if p.tok != name && p.peek() != lparen {
			p.expected("a fact")
		}
		e.Atom = p.atom()
		p.close(rparen, opened)
	})
	if asAtom != nil {
		p.place, e.Atom = before, nil
		p.updateValue(e, opened, asAtom)
	}
	e.Span = p.since(start)
	return e
}

// updateValue parses what was no atom. If it is no expression either, the reading that got further names the fault.
func (p *parser) updateValue(e *Update, opened int, asAtom *fault) {
	first := p.at.Start
	f := p.try(func() {
		e.Value = p.expr()
		p.close(rparen, opened)
	})
	if f != nil && asAtom.offset >= f.offset && asAtom.offset > first {
		f = asAtom
	}
	if f != nil {
		panic(f)
	}
}
