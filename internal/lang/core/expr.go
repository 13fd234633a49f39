package core

import (
	"go/token"
	"math"
	"math/bits"

	"github.com/codacheck/coda/datalog"
)

// Kind is the form of an expression.
//
// A variable is known by its level: the number of variables in scope where it
// is bound, counted within its top-level declaration. A binding form has the
// level of its first variable in Site.Level. Only closed values are ever
// substituted, so nothing is captured and nothing needs renaming.
type Kind uint8

// The forms, each with its Kids and the fields of its Site that it uses.
// `e1; e2` is a Let named "_", `a && b` and `a || b` are Ifs, `let fun` is a Let
// of an Fn, a function of several parameters is nested Fns, and `adapt` is a
// VaApp to Unit. A parameter `()` or `_` still takes its level.
const (
	Const     Kind = iota // made by Constant
	Unit                  // made by UnitValue
	Global                // Name, Def: a top-level fun, or a val that is an Fn or Variation
	Fn                    // body; Name is the parameter, Self its own name or "". Binds itself at Level, the parameter at Level+1
	Variation             // Cases; Name is the parameter
	Fact                  // a kid for each of Inputs; Atom, whose variables are Inputs or, in a retract, "_"

	Var     // Name, Level
	Param   // Name, without the ~
	Let     // bound, body; Name. Binds one variable at Level
	If      // condition, then, else
	App     // function, argument
	Op      // one or two operands; Op
	Append  // left, right
	VaApp   // variation, argument
	Dlet    // a Case, body; Name, without the ~
	Tell    // fact
	Retract // fact
	Holds   // an Ask
	Wait    // an Ask
	Assert  // condition
	Atomic  // a kid for each of Inputs; Effects. A `set` is one too

	// Case has an Ask, the body and, if there is one, the undo. It binds the variation's
	// argument at Level (a dlet's leaves that unused), then its goal's Vars from Level+1.
	Case
	Ask // a kid for each of Goal.Inputs; Goal

	// The rest arise only while a program runs.

	Bar     // the paper's overline: body; the Site of the Dlet
	Running // the paper's annotation: body, the Ask to recheck, ρ, the restart and any undo; the Site of the Case
	Env     // ρ: the newest Case, the rest of ρ; the Site of the Dlet. The empty ρ is Unit
	Hole    // where the focus of a Thread goes
)

// A Site is what a node of the source keeps through every substitution.
type Site struct {
	Pos     token.Position
	Name    string
	Self    string
	Level   int
	Op      datalog.Op
	Goal    *Goal
	Atom    datalog.Atom
	Inputs  []string
	Effects []Effect
	Program *datalog.Program // prints the Atom and Effects
	Def     *Expr            // set once every declaration is resolved
}

// An Expr is an immutable expression.
type Expr struct {
	Kind  Kind
	free  int32 // the lowest level of a free variable
	Site  *Site // nil for a Const, Unit and Hole
	Value datalog.Const
	Kids  []*Expr
	hash  uint64
	few   [3]*Expr // holds the Kids of most nodes, which halves the allocations
}

const closed = math.MaxInt32

var (
	unit = &Expr{Kind: Unit, free: closed, hash: 1}
	hole = &Expr{Kind: Hole, free: closed, hash: 2}
)

// UnitValue returns ().
func UnitValue() *Expr { return unit }

// Constant returns c as an expression.
func Constant(c datalog.Const) *Expr {
	return &Expr{Kind: Const, free: closed, Value: c, hash: Mix(3, c.Hash())}
}

// Constants returns each of cs as an expression.
func Constants(cs []datalog.Const) []*Expr {
	values := make([]*Expr, len(cs))
	for i, c := range cs {
		values[i] = Constant(c)
	}
	return values
}

// New returns an expression. The site's Pos and Level must already be set.
func New(kind Kind, site *Site, kids ...*Expr) *Expr {
	e := &Expr{Kind: kind, Site: site, free: closed}
	e.Kids = append(e.few[:0], kids...)
	e.hash = Mix(uint64(kind), uint64(site.Pos.Line)<<20+uint64(site.Pos.Column))
	for _, kid := range kids {
		e.hash = Mix(e.hash, kid.hash)
		e.free = min(e.free, kid.free)
	}
	switch kind {
	case Var:
		e.free = int32(site.Level)
	case Fn, Let, Case:
		if int(e.free) >= site.Level {
			e.free = closed
		}
	}
	return e
}

// Mix folds x into the hash h.
func Mix(h, x uint64) uint64 {
	hi, lo := bits.Mul64(bits.RotateLeft64(h, 23)^x^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
	return hi ^ lo
}

// IsValue reports whether e, which is closed, is a value.
func (e *Expr) IsValue() bool { return e.Kind <= Fact }

// Resolved returns what a Global names, and any other expression as it is.
func (e *Expr) Resolved() *Expr {
	for e.Kind == Global {
		e = e.Site.Def
	}
	return e
}

// With returns e with one kid replaced.
func (e *Expr) With(i int, kid *Expr) *Expr {
	var buffer [5]*Expr
	kids := append(buffer[:0], e.Kids...)
	kids[i] = kid
	return New(e.Kind, e.Site, kids...)
}

// Subst puts values for the variables from level on, which are the lowest free in e.
func (e *Expr) Subst(level int, values ...*Expr) *Expr {
	if int(e.free) >= level+len(values) {
		return e
	}
	if e.Kind == Var {
		return values[e.Site.Level-level]
	}
	var buffer [3]*Expr
	kids := buffer[:0]
	for _, kid := range e.Kids {
		kids = append(kids, kid.Subst(level, values...))
	}
	return New(e.Kind, e.Site, kids...)
}

// Consts returns the kids of an Ask or Fact as constants, or the first that is none.
func (e *Expr) Consts() (values []datalog.Const, other *Expr) {
	for _, kid := range e.Kids {
		if kid.Kind != Const {
			return values, kid
		}
		values = append(values, kid.Value)
	}
	return values, nil
}

// Walk yields e and all that is written inside it, parents first.
func (e *Expr) Walk(yield func(*Expr) bool) {
	for stack := []*Expr{e}; len(stack) > 0; {
		next := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !yield(next) {
			return
		}
		for i := len(next.Kids) - 1; i >= 0; i-- {
			stack = append(stack, next.Kids[i])
		}
	}
}

// Equal compares two expressions whole. It does not recurse, because values
// built at run time may nest without bound.
func (e *Expr) Equal(f *Expr) bool {
	type pair struct{ a, b *Expr }
	var seen map[pair]bool // closures share their parts, and could take exponential time
	var buffer [16]pair
	stack := append(buffer[:0], pair{e, f})
	for n := 0; len(stack) > 0; n++ {
		p := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		a, b := p.a, p.b
		if a == b || seen[p] {
			continue
		}
		if a == nil || b == nil || a.hash != b.hash || a.Kind != b.Kind || a.Site != b.Site ||
			a.Value != b.Value || len(a.Kids) != len(b.Kids) {
			return false
		}
		if n > 1000 {
			if seen == nil {
				seen = map[pair]bool{}
			}
			seen[p] = true
		}
		for i := range a.Kids {
			stack = append(stack, pair{a.Kids[i], b.Kids[i]})
		}
	}
	return true
}

// Dispatch returns the cases that a VaApp redex or a Param tries, in order, and their argument.
func Dispatch(redex, env *Expr) (cases []*Expr, arg *Expr) {
	if redex.Kind == VaApp {
		return redex.Kids[0].Resolved().Kids, redex.Kids[1]
	}
	for ; env.Kind == Env; env = env.Kids[1] {
		if env.Site.Name == redex.Site.Name {
			cases = append(cases, env.Kids[0])
		}
	}
	return cases, unit
}
