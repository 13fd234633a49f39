package syntax

import "github.com/codacheck/coda/internal/lang/core"

// connectives has the spelling and precedence of each connective.
var connectives = [...]struct {
	word    string
	level   int
	toRight bool
}{
	core.LTLImplies:    {"->", 1, true},
	core.LTLLeadsTo:    {"leadsto", 1, true},
	core.LTLOr:         {"or", 2, false},
	core.LTLAnd:        {"and", 3, false},
	core.LTLUntil:      {"until", 4, true},
	core.LTLNot:        {"not", prefixLevel, true},
	core.LTLAlways:     {"always", prefixLevel, true},
	core.LTLEventually: {"eventually", prefixLevel, true},
}

const prefixLevel = 5

// Word returns the spelling of the formula's connective.
func (f *Formula) Word() string { return connectives[f.Op].word }

// connective returns the connective at the token, or LTLAtom.
func (p *parser) connective() core.Connective {
	for op, c := range connectives {
		if c.word != "" && (p.is(c.word) || p.tok.String() == c.word) {
			return core.Connective(op)
		}
	}
	return core.LTLAtom
}

// formula = operand {("->" | "leadsto" | "or" | "and" | "until") operand}
func (p *parser) formula(level int) *Formula {
	outer := p.descend()
	f := p.formulaOperand()
	for {
		op := p.connective()
		c := connectives[op]
		if c.level < level || c.level == prefixLevel {
			p.ascend(outer)
			return f
		}
		p.link()
		p.next()
		if !c.toRight {
			c.level++
		}
		right := p.formula(c.level)
		f = &Formula{Span: p.since(f.Start), Op: op, Left: f, Right: right}
	}
}

// operand = ("not" | "always" | "eventually") operand | "{" goal "}" | "(" formula ")"
func (p *parser) formulaOperand() (f *Formula) {
	start := p.at.Start
	switch op := p.connective(); {
	case connectives[op].level == prefixLevel:
		p.next()
		f = &Formula{Op: op, Left: p.formula(prefixLevel)}
	case p.tok == lbrace:
		p.open(lbrace, "")
		f = &Formula{Goal: p.goal()}
		p.close(rbrace, start)
	case p.tok == lparen:
		p.open(lparen, "")
		f = p.formula(1)
		f.Parens = true
		p.close(rparen, start)
	case p.is("forall") || p.text == "∀" || p.is("for"):
		p.fail("a formula has no `%s`: write `property name for client(C): {asked(C)} leadsto {served(C)}`", p.text)
	case p.is("exists"):
		p.fail("a formula has no `exists`: a goal in braces holds if it has some solution, as in `eventually {served(_)}`")
	case p.is("next"):
		p.fail("there is no `next`: a property speaks of stable states, however many steps lie between them")
	default:
		p.expected("a formula, with each goal in braces as in `eventually {done}`")
	}
	f.Span = p.since(start)
	return f
}
