package syntax

import (
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
)

// declarations = {declaration ["."]}
func (p *parser) declarations() (list []Decl) {
	for p.tok != eof {
		start := p.at.Start
		failed := p.report(p.try(func() {
			list = append(list, p.declaration())
			if !p.accept(dot) && p.tok != eof && !p.atDeclaration() && !p.startsLine() {
				p.expected("the end of the declaration")
			}
		}))
		p.slashes = false
		for failed && p.tok != eof && (p.at.Start == start || !p.resumes()) {
			p.next()
		}
	}
	return list
}

func (p *parser) atDeclaration() bool {
	return p.tok == name && slices.Contains(declarationWords, p.text)
}

// resumes reports whether the token surely starts a declaration, and is no atom or part of a formula.
func (p *parser) resumes() bool {
	if !p.leftContext() {
		return false
	}
	ahead := p.scanner
	ahead.scan()
	ahead.scan()
	return !p.is("always") || ahead.tok == colon
}

// declaration = "const" name "=" term | "context" "{" clauses "}" | import | event | handler | fun
//
//	| "val" name "=" expr | "main" "=" expr | property | "recover" "to" goal | assume | "expect" name
func (p *parser) declaration() Decl {
	start, word := p.at.Start, p.text
	if !p.atDeclaration() {
		p.notDeclaration()
	}
	p.next()
	switch word {
	case "const":
		id := p.programName("const")
		p.expect(equal, "after the name of the const")
		value := p.term()
		return &Const{p.since(start), id, value}
	case "context":
		opened, errors := p.open(lbrace, "after `context`"), len(p.errors)
		clauses := p.clauses(rbrace)
		if p.tok == eof && len(p.errors) > errors {
			p.brackets-- // the brace may have been skipped with the fault
		} else {
			p.close(rbrace, opened)
		}
		return &Context{p.since(start), clauses}
	case "import":
		return p.importDecl(start)
	case "event":
		return p.event(start)
	case "on":
		return p.handler(start)
	case "fun":
		return p.fun(start)
	case "val":
		id := p.programName("val")
		p.expect(equal, "after the name of the val")
		value := p.expr()
		return &Val{p.since(start), id, value}
	case "main":
		p.expect(equal, "after `main`")
		body := p.expr()
		return &Main{p.since(start), body}
	case "recover":
		p.expectWord("to", "after `recover`")
		goal := p.goal()
		return &Recover{p.since(start), goal}
	case "assume":
		return p.assume(start)
	case "expect":
		id := p.name("property")
		return &Expect{p.since(start), id}
	}
	return p.property(start, word)
}

func (p *parser) notDeclaration() {
	if p.tok == name || p.tok == variable {
		switch next := p.peek(); {
		case p.is("let"):
			p.fail("`let` starts an expression: at the top level, write `fun`, `val` or `const`")
		case p.is("maybe") || p.is("for") || p.is("oneof") || next == lparen || next == dot || next == from:
			p.fail("expected a declaration, found `%s`: facts and rules belong inside `context { … }`", excerpt(p.text))
		}
		if hint := source.DidYouMean(p.text, declarationWords); hint != "" {
			p.fail("expected a declaration, found `%s`%s", p.text, hint)
		}
	}
	p.expected("a declaration such as `context`, `event`, `fun` or `main`")
}

// name takes the name of a kind of thing.
func (p *parser) name(kind string) *Ident {
	if p.tok == variable {
		p.fail("%s cannot name this %s: only variables start with a capital or `_`", excerpt(p.text), kind)
	}
	if p.tok != name {
		p.expected("the name of the " + kind)
	}
	return p.ident()
}

// programName is name for what expressions can refer to.
func (p *parser) programName(kind string) *Ident {
	if p.tok == name && isReserved(p.text) {
		p.fail("`%s` is a reserved word, and cannot name a %s", p.text, kind)
	}
	return p.name(kind)
}

// import = "import" quoted ["as" name [columns] ["without" "header"]] ["encoding" quoted]
func (p *parser) importDecl(start int) *Import {
	if p.tok != quoted {
		p.expected("the name of a file, in quotes")
	}
	d := &Import{Path: p.ident()}
	// A backslash separates folders here, and starts no escape.
	if written := []rune(source.Plain(p.src[d.Path.Start:d.Path.End])); slices.Contains(written, '\\') {
		d.Path.Name = strings.ReplaceAll(string(written[1:len(written)-1]), `\`, "/")
	}
	if p.acceptWord("as") {
		if p.tok == name && !namesPredicate(p.text) {
			p.fail("`%s` cannot name a predicate", p.text)
		}
		d.As = p.name("predicate")
		if p.tok == lparen {
			d.Columns = p.columns()
		}
		if d.Headless = p.acceptWord("without"); d.Headless {
			p.expectWord("header", "after `without`")
		}
	}
	if p.acceptWord("encoding") {
		if p.tok != quoted {
			p.expected(`the name of an encoding in quotes, such as "windows-1251"`)
		}
		if source.Encoding(p.text) == nil {
			p.fail("no encoding is named %q: try one such as windows-1250, windows-1251, cp850, shift_jis, gbk or euc-kr", excerpt(p.text))
		}
		if d.Encoding = p.ident(); p.is("as") {
			p.fail("`as` comes before `encoding`")
		}
	}
	d.Span = p.since(start)
	return d
}

// columns = "(" (name | Var | quoted) ["as" "text"] {"," …} ")"
func (p *parser) columns() (list []*Column) {
	opened := p.open(lparen, "")
	for len(list) == 0 || p.accept(comma) {
		if p.tok != name && p.tok != variable && p.tok != quoted {
			p.expected("the heading of a column")
		}
		id, text := p.ident(), p.acceptWord("as")
		if text {
			p.expectWord("text", "after `as`")
		}
		list = append(list, &Column{p.since(id.Start), id.Name, text})
	}
	p.close(rparen, opened)
	return list
}

// event = "event" name [arguments] ["limit" term] ["priority" term] ["when" goal] ["{" effects "}"]
func (p *parser) event(start int) *Event {
	d := &Event{Name: p.name("event")}
	d.Params = p.arguments()
	for {
		switch {
		case d.Limit == nil && p.acceptWord("limit"):
			d.Limit = p.term()
		case d.Priority == nil && p.acceptWord("priority"):
			d.Priority = p.term()
		case d.Guard == nil && p.acceptWord("when"):
			d.Guard = p.goal()
		default:
			if p.tok == lbrace {
				d.Effects = p.effects()
			}
			d.Span = p.since(start)
			return d
		}
	}
}

// arguments = "(" [Var {"," Var}] ")"
func (p *parser) arguments() (list []*Ident) {
	if p.tok != lparen {
		return nil
	}
	opened := p.open(lparen, "")
	for p.tok != rparen && len(list) == 0 || p.accept(comma) {
		if p.tok != variable {
			p.expected("a variable, which starts with a capital, as the argument of an event")
		}
		list = append(list, p.ident())
	}
	p.close(rparen, opened)
	return list
}

// handler = "on" name ["(" [term {"," term}] ")"] "=>" expr
func (p *parser) handler(start int) *Handler {
	d := &Handler{Name: p.name("event")}
	if p.tok == lparen {
		opened := p.open(lparen, "")
		for p.tok != rparen && len(d.Params) == 0 || p.accept(comma) {
			d.Params = append(d.Params, p.term())
		}
		p.close(rparen, opened)
	}
	p.expect(arrow, "before the handler")
	d.Body = p.expr()
	d.Span = p.since(start)
	return d
}

// fun = "fun" name params "=" expr
func (p *parser) fun(start int) *Fun {
	d := &Fun{Name: p.programName("function")}
	outer := p.descend()
	d.Params = p.params()
	p.expect(equal, "after the parameters")
	d.Body = p.expr()
	p.ascend(outer)
	d.Span = p.since(start)
	return d
}

// assume = "assume" ("calm" | ["weakly"] "fair" name)
func (p *parser) assume(start int) *Assume {
	d := &Assume{}
	if !p.acceptWord("calm") {
		d.Weakly = p.acceptWord("weakly")
		if !p.acceptWord("fair") {
			p.expected("`calm`, `fair` or `weakly fair` after `assume`")
		}
		d.Subject = p.name("event, or `app`")
	}
	d.Span = p.since(start)
	return d
}

// property = ("never" | "always" | "reachable") name ":" goal | "property" name ["for" goal] ":" formula
func (p *parser) property(start int, word string) *Property {
	d := &Property{Keyword: word, Name: p.name("property")}
	if p.is("for") && word != "property" {
		p.fail("only `property` takes a `for`: write `never name: p(X), not q(X)`, or `property name for p(X): always {q(X)}`")
	}
	if p.is("for") {
		d.For = p.forGoal()
	}
	if !p.accept(colon) {
		p.missing("`:` after the name of the property, as in `" + word + " my_name: …`")
	}
	if word == "property" {
		d.Formula = p.formula(1)
	} else {
		d.Goal = p.goal()
	}
	d.Span = p.since(start)
	return d
}
