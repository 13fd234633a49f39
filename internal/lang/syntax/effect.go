package syntax

// effects = "{" [effect {";" effect} [";"]] "}"
func (p *parser) effects() (list []Effect) {
	opened := p.open(lbrace, "after the goal of `for`")
	for p.tok != rbrace {
		list = append(list, p.effect())
		if p.is("else") {
			p.refuseEffect()
		}
		if p.is("tell") || p.is("retract") || p.is("set") || p.is("for") || p.tok == comma {
			p.missing("`;` between effects")
		}
		if !p.accept(semicolon) {
			break
		}
	}
	p.close(rbrace, opened)
	return list
}

// effect = ("tell" | "retract" | "set") "(" atom ")" | "for" goal effects
func (p *parser) effect() Effect {
	start, word := p.at.Start, p.text
	switch {
	case p.acceptWord("for"):
		e := &For{}
		p.scoped(func() { e.Goal, e.Effects = p.goal(), p.effects() })
		e.Span = p.since(start)
		return e
	case p.is("set"):
		return p.set()
	case !p.acceptWord("tell") && !p.acceptWord("retract"):
		p.refuseEffect()
	}
	atom := p.changed()
	return &Update{Span: p.since(start), Retract: word == "retract", Atom: atom}
}

// changed = "(" atom ")"
func (p *parser) changed() *Atom {
	opened := p.open(lparen, "around the fact")
	atom := p.atom()
	if p.tok == comma {
		p.fail("a value is the last argument of its fact, as in `set(%s(1))`, and each effect takes one fact", excerpt(atom.Name.Name))
	}
	p.close(rparen, opened)
	return atom
}

// set = "set" "(" atom ")"
func (p *parser) set() *Set {
	start := p.at.Start
	p.next()
	atom := p.changed()
	return &Set{Span: p.since(start), Atom: atom}
}

// setOrCall reads `set(…)` in a program both ways, since only the resolver
// knows whether the model has a `set` of its own.
func (p *parser) setOrCall() Expr {
	before := p.place
	var set *Set
	asSet := p.try(func() {
		if set = p.set(); p.atPrimary() {
			p.missing("`;` between two expressions")
		}
	})
	afterSet := p.place
	p.place = before
	var call Expr
	switch asCall := p.try(func() { call = p.call() }); {
	case asSet == nil && asCall == nil:
		set.Call, _ = call.(*Call)
	case asSet == nil && asCall.offset < set.End:
		p.place = afterSet
	case asCall == nil:
		return call
	case asSet != nil && asSet.offset >= asCall.offset:
		panic(asSet)
	default:
		panic(asCall)
	}
	return set
}
