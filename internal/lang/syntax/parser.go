package syntax

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/source"
)

// The parser is recursive descent. A fault unwinds it, by a panic that never
// leaves this package, to the nearest clause or declaration, where it skips
// ahead and goes on, so that one run reports several faults.

const (
	// MaxBrackets is how deep brackets may nest.
	MaxBrackets = 10_000
	// MaxDepth bounds the height of the tree, in which each link of a chain such
	// as `a; b; …` or `1 + 2 + …` counts, so that later passes are free to recurse.
	MaxDepth = 100_000
	// maxScopes is how deep totals, negations and `for`s may nest: what is inside each is read once for each.
	maxScopes = 100
)

// Parse parses a model. After an error, which is a source.Diagnostics unless
// ctx has ended, the file has the declarations and clauses that were sound.
func Parse(ctx context.Context, src *source.File) (*File, error) {
	p := newParser(ctx, src)
	return p.file(p.declarations)
}

// ParseClauses is Parse for a file of bare clauses.
func ParseClauses(ctx context.Context, src *source.File) (*File, error) {
	p := newParser(ctx, src)
	p.bare, p.prolog = true, IsProlog(src.Name)
	return p.file(func() []Decl {
		return []Decl{&Context{Span{0, len(src.Text)}, p.clauses(eof)}}
	})
}

// ParseGoal parses a goal on its own, with or without a full stop.
func ParseGoal(src *source.File) (*Goal, error) { return parseAlone(src, (*parser).goal) }

// ParseAtom parses an atom on its own. Its name may be any that an event can have.
func ParseAtom(src *source.File) (*Atom, error) { return parseAlone(src, (*parser).anyAtom) }

// ParseTerm parses a term on its own.
func ParseTerm(src *source.File) (*Term, error) { return parseAlone(src, (*parser).term) }

func parseAlone[N Node](src *source.File, parse func(*parser) N) (n N, err error) {
	p := newParser(context.Background(), src)
	p.scan()
	p.report(p.try(func() {
		n = parse(p)
		if p.accept(dot); p.tok != eof {
			p.expected("nothing more")
		}
	}))
	return n, p.errors.Err()
}

type parser struct {
	place
	ctx     context.Context
	source  *source.File
	errors  source.Diagnostics
	tokens  int
	stopped error // why ctx ended
}

// A place is all that the parser restores when it goes back.
type place struct {
	scanner
	brackets int
	depth    int  // of the node being parsed
	height   int  // of what it has so far
	scopes   int  // the totals, negations and `for`s around it
	inFor    bool // it is in the goal of a `for` that a colon ends
	compared bool // it is in a comparison, where a total may stand
}

type fault struct {
	offset  int
	message string
}

func newParser(ctx context.Context, src *source.File) *parser {
	return &parser{place: place{scanner: scanner{src: src.Text}}, ctx: ctx, source: src}
}

func (p *parser) file(parse func() []Decl) (*File, error) {
	p.next()
	f := &File{File: p.source, Bare: p.bare, Decls: parse()}
	f.Comments = p.comments
	if p.stopped != nil {
		return f, p.stopped
	}
	return f, p.errors.Err()
}

// next takes the token. Once ctx has ended, or errors abound, the file seems to end.
func (p *parser) next() {
	if p.tokens%4096 == 0 {
		p.stopped = context.Cause(p.ctx)
	}
	p.tokens++
	if p.stopped != nil || p.errors.Full() {
		p.at.End = len(p.src)
	}
	p.scan()
}

// peek returns the token after this one.
func (p *parser) peek() Token {
	ahead := p.scanner
	ahead.scan()
	return ahead.tok
}

// try runs parse and returns the fault that ended it, if any.
func (p *parser) try(parse func()) (f *fault) {
	outer := p.place
	defer func() {
		if r := recover(); r != nil {
			var ok bool
			if f, ok = r.(*fault); !ok {
				panic(r)
			}
			outer.scanner = p.scanner
			p.place = outer
		}
	}()
	parse()
	return nil
}

// probe runs parse, and goes back to where it was.
func (p *parser) probe(parse func()) *fault {
	defer func(before place) { p.place = before }(p.place)
	return p.try(parse)
}

// report records f, if there is one.
func (p *parser) report(f *fault) bool {
	if f != nil && !p.errors.Full() {
		p.errors = append(p.errors, p.source.Errorf(f.offset, "%s", f.message))
	}
	return f != nil
}

func (p *parser) failAt(offset int, format string, args ...any) {
	panic(&fault{offset, fmt.Sprintf(format, args...)})
}

func (p *parser) fail(format string, args ...any) { p.failAt(p.at.Start, format, args...) }

// expected fails at a token that does not fit.
func (p *parser) expected(what string) { p.expectedAt(p.at.Start, what) }

// missing is expected for a sign that belongs after the last token, however far off the next one is.
func (p *parser) missing(what string) {
	if strings.Contains(p.src[p.lastEnd:p.at.Start], "\n") {
		p.expectedAt(p.lastEnd, what)
	}
	p.expected(what)
}

func (p *parser) expectedAt(offset int, what string) {
	switch p.tok {
	case illegal:
		p.fail("%s", p.text)
	case eof:
		p.failAt(p.lastEnd, "expected %s, but the text ends here", what)
	}
	if p.is("else") {
		p.fail("this `else` has no `if`: a branch stops at `;`, so put a sequence in parentheses")
	}
	p.failAt(offset, "expected %s, found `%s`", what, excerpt(p.src[p.at.Start:p.at.End]))
}

func (p *parser) accept(t Token) bool {
	if p.tok != t {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(t Token, where string) {
	if !p.accept(t) {
		p.missing(fmt.Sprintf("`%s` %s", t, where))
	}
}

func (p *parser) is(word string) bool { return p.tok == name && p.text == word }

func (p *parser) acceptWord(word string) bool { return p.is(word) && p.accept(name) }

func (p *parser) expectWord(word, where string) {
	if !p.acceptWord(word) {
		p.missing(fmt.Sprintf("`%s` %s", word, where))
	}
}

// since returns the span from start to the last token taken.
func (p *parser) since(start int) Span { return Span{start, p.lastEnd} }

func (p *parser) ident() *Ident {
	id := &Ident{p.at, p.text}
	p.next()
	return id
}

// open takes an opening bracket and returns its offset.
func (p *parser) open(t Token, where string) int {
	start := p.at.Start
	p.expect(t, where)
	if p.brackets++; p.brackets > MaxBrackets {
		p.failAt(start, "brackets are nested more than %d deep", MaxBrackets)
	}
	return start
}

// close takes the bracket that closes the one at offset opened.
func (p *parser) close(t Token, opened int) {
	if !p.accept(t) {
		pos := p.source.Position(opened)
		p.missing(fmt.Sprintf("`%s` to close the `%c` at %d:%d", t, p.src[opened], pos.Line, pos.Column))
	}
	p.brackets--
}

// descend starts a node. Its result is for ascend, which ends the node.
func (p *parser) descend() (outer int) {
	outer, p.height = p.height, 0
	p.depth++
	p.checkDepth()
	return outer
}

func (p *parser) ascend(outer int) {
	p.depth--
	p.height = max(outer, p.height+1)
}

// link counts one more link of a chain, which makes the tree higher without recursion.
func (p *parser) link() {
	p.height++
	p.checkDepth()
}

func (p *parser) checkDepth() {
	if p.depth+p.height > MaxDepth {
		p.fail("this is chained or nested more than %d deep: split it into smaller parts", MaxDepth)
	}
}

// scoped parses the inside of a total, a negation or a `for`.
func (p *parser) scoped(parse func()) {
	if p.scopes++; p.scopes > maxScopes {
		p.fail("totals, negations and `for`s are nested more than %d deep", maxScopes)
	}
	compared := p.compared
	p.compared = false
	parse()
	p.compared = compared
	p.scopes--
}

// startsLine reports whether only spaces stand before the token on its line.
func (p *parser) startsLine() bool {
	return p.lastEnd == 0 || strings.Contains(p.src[p.lastEnd:p.at.Start], "\n")
}

// constant = ["-"] integer | "true" | "false" | quoted
func (p *parser) constant() (c datalog.Const, ok bool) {
	switch {
	case p.tok == quoted && p.prolog && p.src[p.at.Start] == '\'' && (p.text == "true" || p.text == "false"):
		c = datalog.Bool(p.text == "true")
	case p.tok == quoted:
		c = datalog.Symbol(p.text)
	case p.is("true") || p.is("false"):
		c = datalog.Bool(p.is("true"))
	case p.tok == integer || p.tok == minus && p.peek() == integer:
		start, sign := p.at.Start, ""
		if p.accept(minus) {
			sign = "-"
		}
		n, err := strconv.ParseInt(sign+p.text, 10, 64)
		if err != nil {
			p.failAt(start, "%s does not fit in a 64-bit integer", excerpt(sign+p.text))
		}
		c = datalog.Int(n)
	default:
		return c, false
	}
	p.next()
	return c, true
}
