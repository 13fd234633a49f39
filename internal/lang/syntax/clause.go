package syntax

import (
	"strconv"
	"strings"

	"github.com/codacheck/coda/datalog"
)

// clauses = {clause}
func (p *parser) clauses(end Token) (list []*Clause) {
	for p.tok != end && p.tok != eof && (end == eof || !p.leftContext()) {
		if p.atEndOfFile() {
			rest := Span{p.at.Start, len(strings.TrimRight(p.src, " \t\n"))}
			return append(list, &Clause{Span: rest, Kind: Directive})
		}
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
//
//	| "for" goal ":" clause
func (p *parser) clause() *Clause {
	c, start := &Clause{}, p.at.Start
	if p.atQuantifier() {
		p.fail("there is no `%s`: for a fact of each solution, write `for node(X): idle(X).`", p.text)
	}
	if p.atForClause() {
		c.For = p.forGoal()
		p.expect(colon, "after the goal, as in `for node(X): idle(X).`")
		if p.atForClause() {
			p.fail("a clause takes one `for`: join the two goals with `,`")
		}
	}
	switch {
	case c.For == nil && p.accept(from):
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
		if p.tok == from && c.For != nil {
			p.failAt(start, "a rule takes no `for`: put the goal in its body")
		}
		if p.accept(from) {
			c.Kind, c.Body = Rule, p.goal()
		}
	}
	switch {
	case c.Kind == Rule && p.tok == semicolon:
		p.fail("%s", noDisjunction)
	case c.Kind == Stored && strings.HasPrefix(p.src[p.at.Start:], "-->"):
		p.fail("grammar rules (`-->`) are beyond Datalog")
	}
	p.expect(dot, "to end the clause")
	c.Span = p.since(start)
	return c
}

// forGoal takes the `for` of a clause or property, and its goal.
func (p *parser) forGoal() *Goal {
	p.next()
	p.inFor = true
	g := p.goal()
	p.inFor = false
	return g
}

// atForClause tells `for goal:` from a predicate that is named for.
func (p *parser) atForClause() bool {
	if !p.is("for") {
		return false
	}
	next := p.peek()
	if next == lparen {
		return p.probe(func() { p.forGoal(); p.expect(colon, "") }) == nil
	}
	return next != dot && next != from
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
