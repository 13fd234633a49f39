package syntax

import (
	"fmt"
	"strings"
)

// What people bring from other languages gets an error that shows the form to use here.

const (
	noDisjunction = "disjunction (`;`) is beyond Datalog: write one rule for each alternative"
	noIfThenElse  = "if-then-else (`->`) is beyond Datalog: write one rule for each branch"
)

// QuantifierHint says what to write for `forall` or `exists`. For any other word it is empty.
func QuantifierHint(word string) string {
	switch word {
	case "forall", "∀":
		return "there is no `" + word + "`: \"every p is a q\" is written `not (p(X), not q(X))`"
	case "exists", "∃":
		return "there is no `" + word + "`: a goal holds if it has some solution, so \"some p is a q\" is written `p(X), q(X)`"
	}
	return ""
}

// atQuantifier reports whether `forall` or `exists` stands here, and is no predicate of that name.
func (p *parser) atQuantifier() bool {
	if p.tok != name || QuantifierHint(p.text) == "" {
		return false
	}
	return p.probe(func() {
		p.anyAtom()
		word := p.tok == name && !isReserved(p.text) && !p.is("limit") && !p.is("priority") && !p.is("is") && !p.startsLine()
		if word || p.tok == variable || p.tok == lparen || p.tok == colon && !p.inFor {
			p.fail("")
		}
	}) != nil
}

// refuseImplication fails at the arrow after a goal.
func (p *parser) refuseImplication(left *Goal) {
	if p.bare {
		p.fail("%s", noIfThenElse)
	}
	premise, conclusion := "a", "b"
	p.probe(func() {
		p.next()
		right := p.conjunction()
		premise, conclusion = p.quoted(left), p.quoted(right)
		if len(right.Literals) > 1 || right.Literals[0].Op != 0 {
			conclusion = "(" + conclusion + ")"
		}
	})
	p.fail("a goal has no `%s`: to say that one thing implies another, write `not (%s, not %s)`", p.text, premise, conclusion)
}

// quoted returns the text of a node for a message.
func (p *parser) quoted(n Node) string {
	return excerpt(strings.Join(strings.Fields(p.src[n.Extent().Start:n.Extent().End]), " "))
}

// refuseGroup fails if the parenthesis here holds goals, as in Prolog, and not a term.
func (p *parser) refuseGroup() {
	ahead, open, arrow := p.scanner, 0, -1
	for ; ahead.tok != eof && ahead.tok != dot; ahead.scan() {
		switch {
		case ahead.tok == lparen:
			open++
		case ahead.tok == rparen:
			open--
		case ahead.tok == semicolon && arrow >= 0:
			p.failAt(arrow, "%s", noIfThenElse)
		case ahead.tok == semicolon:
			p.failAt(ahead.at.Start, "%s", noDisjunction)
		case ahead.tok == implies && arrow < 0:
			arrow = ahead.at.Start
		}
		if open == 0 {
			break
		}
	}
	if arrow >= 0 {
		p.group() // which fails at the arrow
	}
}

func (p *parser) atAssignment() bool { return strings.HasPrefix(p.src[p.at.Start:], ":=") }

// refuseAssignment fails at the `:=` or `=` after the target, which starts at an offset.
func (p *parser) refuseAssignment(start int, inProgram bool) {
	at, sign := p.at.Start, "="
	if p.atAssignment() {
		sign = ":="
		p.next()
	}
	target := p.quoted(Span{start, at})
	if key, ok := strings.CutSuffix(target, ")"); ok {
		target = key + ", "
	} else {
		target = strings.ToLower(target) + "("
	}
	value := "1"
	if p.next(); (p.tok == integer || p.tok == name || p.tok == quoted) && p.peek().Op() == 0 && p.peek() != lparen {
		value = p.quoted(p.at)
	}
	update := fmt.Sprintf("for %sV) { set(%[1]sV + 1)) }", target)
	if inProgram {
		update = "atomic { " + update + " }"
	}
	p.failAt(at, "`%s` does not assign: a value is kept in a fact, so write `set(%s%s))`, or to use the old value `%s`", sign, target, value, update)
}

// refuseEffect fails at what should be an effect.
func (p *parser) refuseEffect() {
	switch start := p.at.Start; {
	case p.is("if") || p.is("when"):
		p.fail("effects have no `%s`: write `for goal { … }`, whose block applies only if the goal holds", p.text)
	case p.is("else"):
		p.fail("effects have no `else`: write `for not (goal) { … }`")
	case p.is("forall") || p.is("foreach") || p.is("exists"):
		p.fail("there is no `%s`: write `for goal { … }`, whose block applies for each solution of the goal", p.text)
	case p.is("atomic"):
		p.fail("these effects are one step already: leave out `atomic`")
	case p.tok == name || p.tok == variable:
		before := p.place
		if p.next(); p.tok == lparen {
			p.skipGroup()
		}
		if p.tok == equal || p.atAssignment() {
			p.refuseAssignment(start, false)
		}
		p.place = before
	}
	p.expected("an effect: `tell(…)`, `retract(…)`, `set(…)` or `for goal { … }` (other code belongs in an `on` handler)")
}

// refuseLoop fails at a `for` with effects in a program.
func (p *parser) refuseLoop() {
	if !p.is("for") {
		return
	}
	loop := false
	p.probe(func() {
		if p.next(); !p.atDeclaration() {
			p.goal()
			loop = p.accept(lbrace) && p.tok == name
		}
	})
	if loop {
		p.fail("in a program, `for` stands in a block of effects: write `atomic { for goal { … } }`")
	}
}
