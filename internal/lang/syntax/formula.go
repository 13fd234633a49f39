package syntax

// connectives has the precedence of each connective, by its spelling.
var connectives = map[string]struct {
	level   int
	toRight bool
}{
	"->":         {1, true},
	"leadsto":    {1, true},
	"or":         {2, false},
	"and":        {3, false},
	"until":      {4, true},
	"not":        {prefixLevel, true},
	"always":     {prefixLevel, true},
	"eventually": {prefixLevel, true},
}

const prefixLevel = 5

// connective returns the connective at the token, or "".
func (p *parser) connective() string {
	for word := range connectives {
		if p.is(word) || p.tok.String() == word {
			return word
		}
	}
	return ""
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
		f = &Formula{Span: p.since(f.Start), Word: op, Left: f, Right: right}
	}
}

// operand = ("not" | "always" | "eventually") operand | "{" goal "}" | "(" formula ")"
func (p *parser) formulaOperand() (f *Formula) {
	start := p.at.Start
	switch op := p.connective(); {
	case connectives[op].level == prefixLevel:
		p.next()
		f = &Formula{Word: op, Left: p.formula(prefixLevel)}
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
