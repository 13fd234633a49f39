package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/codacheck/coda/datalog"
)

// clauses = {clause}
func (p *parser) clauses(end Token) (list []*Clause) {
	for p.tok != end && p.tok != eof && (end == eof || !p.leftContext()) {
		if !p.report(p.try(func() { list = append(list, p.clause()) })) {
			continue
		}
		for p.slashes = false; p.tok != end && p.tok != eof && !p.accept(dot); {
			if end != eof && p.leftContext() {
				break
			}
			p.next()
		}
	}
	return list
}

// leftContext reports whether a declaration starts here, where a clause should.
func (p *parser) leftContext() bool {
	if !p.atDeclaration() || !p.startsLine() {
		return false
	}
	next := p.peek()
	return next == name || next == variable || next == equal || next == quoted || next == lbrace
}

// clause = atom "." | atom "<-" goal "." | "maybe" atom "." | "oneof" atom {"," atom} "." | directive
func (p *parser) clause() *Clause {
	c, start := &Clause{}, p.at.Start
	switch {
	case p.accept(from):
		c.Kind, c.Dynamic = Directive, p.directive()
	case p.acceptWord("maybe"):
		c.Kind, c.Atoms = Maybe, []*Atom{p.atom()}
		if p.tok == comma {
			p.fail("`maybe` takes one atom: write a `maybe` for each, or `oneof` to pick exactly one")
		}
	case p.acceptWord("oneof"):
		if p.tok == dot {
			p.failAt(start, "this `oneof` has nothing to pick")
		}
		for c.Kind = OneOf; len(c.Atoms) == 0 || p.accept(comma); {
			c.Atoms = append(c.Atoms, p.atom())
		}
	default:
		c.Atoms = []*Atom{p.atom()}
		if p.accept(from) {
			c.Kind, c.Body = Rule, p.goal()
		}
	}
	switch {
	case c.Kind == Rule && p.tok == semicolon:
		p.fail("disjunction (`;`) is beyond Datalog: write one rule for each alternative")
	case c.Kind == Rule && p.tok == implies:
		p.fail("if-then-else (`->`) is beyond Datalog: write one rule for each branch")
	case c.Kind == Stored && strings.HasPrefix(p.src[p.at.Start:], "-->"):
		p.fail("grammar rules (`-->`) are beyond Datalog")
	}
	p.expect(dot, "to end the clause")
	c.Span = p.since(start)
	return c
}

// directive = ":-" name {token}
//
// Only those are taken that make no difference to what a Datalog program means.
func (p *parser) directive() (dynamic []datalog.Predicate) {
	if p.tok != name {
		p.expected("a directive such as `dynamic`, or a head before the arrow")
	}
	kind := p.text
	switch kind {
	case "dynamic", "table", "discontiguous", "multifile", "module", "use_module", "style_check", "encoding", "set_prolog_flag":
	case "include", "consult", "ensure_loaded":
		p.fail("the directive `%s` is not supported: `import` each file from the model", kind)
	default:
		p.fail("the directive `%s` is beyond Datalog; a rule needs a head before its arrow", excerpt(kind))
	}
	for p.next(); p.tok != dot && p.tok != eof; {
		if kind == "table" && p.tok == name && p.peek() == lparen {
			p.fail("tabling with answer modes is beyond Datalog: write %s/N", p.text)
		}
		id := p.ident()
		if kind == "dynamic" && p.accept(divide) && p.tok == integer {
			if arity, err := strconv.Atoi(p.text); err == nil {
				dynamic = append(dynamic, datalog.Predicate{Name: id.Name, Arity: arity})
			}
		}
		// Without this, a forgotten full stop would swallow the next clause.
		if last := p.src[p.lastEnd-1]; p.tok == name && p.startsLine() && last != ',' && last != '[' && last != '(' {
			break
		}
	}
	return dynamic
}

// goal = literal {"," literal}
func (p *parser) goal() *Goal {
	g, start := &Goal{}, p.at.Start
	for len(g.Literals) == 0 || p.accept(comma) {
		g.Literals = append(g.Literals, p.literal())
	}
	switch {
	case p.tok == And || p.is("and"):
		p.fail("the literals of a goal are joined by `,`, not by `%s`", p.text)
	case p.tok == Or || p.is("or"):
		p.fail("a goal has no `%s`: write a rule for each alternative, and ask for their head", p.text)
	}
	g.Span = p.since(start)
	return g
}

// literal = positive | "not" positive | "not" "(" positive ")"
func (p *parser) literal() *Literal {
	start := p.at.Start
	if !p.accept(not) {
		return p.positive()
	}
	var l *Literal
	if p.tok == lparen {
		opened := p.open(lparen, "")
		if l = p.positive(); p.tok == comma || p.tok == semicolon {
			p.fail("`not` takes one atom: name the rest with a rule, and negate its head")
		}
		p.close(rparen, opened)
	} else {
		l = p.positive()
	}
	switch l.Span = p.since(start); l.Op {
	case 0:
		l.Op = datalog.Not
	case datalog.Eq:
		l.Op = datalog.Ne
	default:
		p.failAt(start, "`not` takes an atom: write the opposite comparison instead")
	}
	return l
}

// positive = atom | "true" | "false" | term ("=" | "!=" | "<" | "<=" | ">" | ">=" | "is") term
func (p *parser) positive() *Literal {
	start := p.at.Start
	switch p.tok {
	case name, quoted, variable:
		ahead := p.scanner
		ahead.scan()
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
	l := &Literal{Left: p.term()}
	switch {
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
	l.Span, p.slashes = p.since(start), false
	return l
}

// refuseGroup fails if the parenthesis here holds goals, as in Prolog, and not a term.
func (p *parser) refuseGroup() {
	ahead, open := p.scanner, 0
	for ; ahead.tok != eof && ahead.tok != dot; ahead.scan() {
		switch ahead.tok {
		case lparen:
			open++
		case rparen:
			if open--; open == 0 {
				return
			}
		case semicolon:
			p.failAt(ahead.at.Start, "disjunction (`;`) is beyond Datalog: write one rule for each alternative")
		case implies:
			p.failAt(ahead.at.Start, "if-then-else (`->`) is beyond Datalog: write one rule for each branch")
		}
	}
}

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
	case p.prolog && isPrologBuiltIn(p.text) && p.peek() == lparen:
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

// factor = constant | name | Var | "-" factor | "(" term ")"
func (p *parser) factor() *Term {
	t, start := &Term{}, p.at.Start
	var ok bool
	switch t.Value, ok = p.constant(); {
	case ok:
		if p.at.Start == p.lastEnd && (p.tok == name || p.tok == variable) && !p.is("in") && !p.is("is") && isDigit(rune(p.src[start])) {
			p.failAt(start, "%s is neither a decimal integer nor a name: put a symbol like it in quotes", excerpt(p.src[start:p.at.End]))
		}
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
	t.Span = p.since(start)
	return t
}
