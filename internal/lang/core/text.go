package core

import (
	"strconv"
	"strings"

	"github.com/codacheck/coda/datalog"
)

// What coda prints, it must read back as the same. A bare name in an atom is a const if
// there is one, so a symbol of that name needs quotes, which package datalog cannot know.

// FactText returns a fact as source text of this model.
func (m *Model) FactText(f *datalog.Fact) string {
	return applied(f.Predicate().Name, f.Args(), m.Consts)
}

// FactTexts returns the FactText of each fact. It is never nil.
func (m *Model) FactTexts(facts []*datalog.Fact) []string {
	texts := make([]string, len(facts))
	for i, f := range facts {
		texts[i] = m.FactText(f)
	}
	return texts
}

func applied(name string, args []datalog.Const, consts map[string]datalog.Const) string {
	head := datalog.Atom{Name: name}.String()
	if len(args) == 0 {
		return head
	}
	texts := make([]string, len(args))
	for i, c := range args {
		texts[i] = c.String()
		if symbol, ok := c.Symbol(); ok {
			if value, taken := consts[symbol]; taken && value != c {
				texts[i] = strconv.Quote(symbol)
			}
		}
	}
	return head + "(" + strings.Join(texts, ", ") + ")"
}
