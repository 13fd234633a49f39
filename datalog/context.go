package datalog

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// A Fact is a ground atom of one program. Equal facts are the same pointer.
type Fact struct {
	predicate *predicate
	args      []Const
	id        int
	atStart   bool
}

// Fact returns the fact name(args…), whether or not any context stores it.
func (p *Program) Fact(name string, args ...Const) *Fact {
	return p.lookup(Predicate{name, len(args)}).fact(p, args)
}

func (pr *predicate) fact(p *Program, args []Const) *Fact {
	pr.mu.Lock()
	defer pr.mu.Unlock()
	row, fresh := pr.known.add(args)
	if fresh {
		id := int(p.facts.Add(1))
		pr.facts = append(pr.facts, &Fact{pr, slices.Clone(args), id, pr.stored.find(args) >= 0})
	}
	return pr.facts[row]
}

// Predicate returns the fact's predicate.
func (f *Fact) Predicate() Predicate { return f.predicate.Predicate }

// Args returns the fact's arguments, which must not be changed.
func (f *Fact) Args() []Const { return f.args }

// String returns the fact as source text.
func (f *Fact) String() string {
	if len(f.args) == 0 {
		return word(f.predicate.Name)
	}
	words := make([]string, len(f.args))
	for i, c := range f.args {
		words[i] = f.predicate.program.Word(c)
	}
	return word(f.predicate.Name) + "(" + strings.Join(words, ", ") + ")"
}

// Compare orders facts by name, arity and arguments.
func (f *Fact) Compare(g *Fact) int {
	return cmp.Or(cmp.Compare(f.predicate.Name, g.predicate.Name), cmp.Compare(len(f.args), len(g.args)),
		slices.CompareFunc(f.args, g.args, Const.Compare))
}

// Matches reports whether f is an instance of the pattern, whose arguments are
// constants, or variables that match anything.
func (f *Fact) Matches(pattern Atom) bool {
	return f.Predicate() == pattern.Predicate() &&
		slices.EqualFunc(f.args, pattern.Args, func(c Const, t Term) bool { return t.Var != "" || t.Const == c })
}

// A Context is an immutable set of stored facts. The zero Context stores the
// facts given to [NewProgram]. Only the difference from those takes memory.
type Context struct {
	changed []*Fact // by id
}

func byID(f, g *Fact) int { return cmp.Compare(f.id, g.id) }

// Has reports whether c stores f.
func (c Context) Has(f *Fact) bool {
	_, changed := slices.BinarySearchFunc(c.changed, f, byID)
	return f.atStart != changed
}

// Flip returns c without those of the facts that it stores, and with the others.
func (c Context) Flip(facts ...*Fact) Context {
	if len(facts) == 0 {
		return c
	}
	if !slices.IsSortedFunc(facts, byID) {
		facts = slices.SortedFunc(slices.Values(facts), byID)
	}
	old, changed := c.changed, make([]*Fact, 0, len(c.changed)+len(facts))
	for _, f := range facts {
		for len(old) > 0 && old[0].id <= f.id {
			changed, old = append(changed, old[0]), old[1:]
		}
		if n := len(changed); n > 0 && changed[n-1] == f {
			changed = changed[:n-1]
		} else {
			changed = append(changed, f)
		}
	}
	return Context{append(changed, old...)}
}

// Diff returns the facts that only one of c and d stores, in no fixed order.
func (c Context) Diff(d Context) []*Fact {
	return slices.Clone(c.Flip(d.changed...).changed)
}

// Equal reports whether c and d store the same facts.
func (c Context) Equal(d Context) bool { return slices.Equal(c.changed, d.changed) }

// Hash returns a number that is the same for equal contexts within one process.
func (c Context) Hash() (h uint64) {
	for _, f := range c.changed {
		h = mix(h, uint64(f.id))
	}
	return h
}

// Stored returns the facts of c that match the pattern, in order. See [Fact.Matches].
func (p *Program) Stored(c Context, pattern Atom) []*Fact {
	pr := p.lookup(pattern.Predicate())
	var by columns
	var key []Const
	for i, arg := range pattern.Args {
		if arg.Var == "" && i < 64 {
			by |= 1 << i
			key = append(key, arg.Const)
		}
	}
	if len(key) == pr.Arity {
		if f := pr.fact(p, key); c.Has(f) {
			return []*Fact{f}
		}
		return nil
	}
	var facts []*Fact
	for rows := pr.stored.match(by, key, 0, pr.stored.n); rows.next(); {
		if f := pr.fact(p, pr.stored.row(rows.at)); c.Has(f) && f.Matches(pattern) {
			facts = append(facts, f)
		}
	}
	for _, f := range c.changed {
		if !f.atStart && f.Matches(pattern) {
			facts = append(facts, f)
		}
	}
	slices.SortFunc(facts, (*Fact).Compare)
	return facts
}

// Facts returns all the facts that c stores, in order.
func (p *Program) Facts(c Context) []*Fact {
	p.mu.Lock()
	predicates := slices.Collect(maps.Keys(p.predicates))
	p.mu.Unlock()
	var facts []*Fact
	for _, id := range predicates {
		facts = append(facts, p.Stored(c, Atom{id.Name, slices.Repeat([]Term{{Var: "_"}}, id.Arity)})...)
	}
	slices.SortFunc(facts, (*Fact).Compare)
	return facts
}
