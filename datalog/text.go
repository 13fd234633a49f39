package datalog

import (
	"slices"
	"strconv"
)

// Reserve names the words that stand for something else where the program's text
// is read. A symbol spelt like one is put in quotes. Call it before anything is printed.
func (p *Program) Reserve(words []string) {
	p.reserved = map[string]bool{}
	for _, word := range words {
		p.reserved[word] = true
	}
}

// Word is [Const.String], but with the reserved words in quotes.
func (p *Program) Word(c Const) string {
	if text, ok := c.Symbol(); ok && p != nil && p.reserved[text] {
		return strconv.Quote(text)
	}
	return c.String()
}

// Text is [Literal.String], but with the reserved words in quotes.
func (p *Program) Text(l Literal) string {
	if p != nil && len(p.reserved) > 0 {
		l.Args, l.Body = p.spelt(l.Args, l.Body)
	}
	return l.String()
}

// spelt puts in place of each constant a variable that is named as its Word.
func (p *Program) spelt(args []Term, body []Literal) ([]Term, []Literal) {
	args, body = slices.Clone(args), slices.Clone(body)
	for i := range args {
		if t := &args[i]; t.isConst() {
			t.Var = p.Word(t.Const)
		} else {
			t.Args, t.Body = p.spelt(t.Args, t.Body)
		}
	}
	for i := range body {
		body[i].Args, body[i].Body = p.spelt(body[i].Args, body[i].Body)
	}
	return args, body
}
