// Package syntax scans and parses models, files of bare clauses, and goals.
//
// The tree keeps what was written, parentheses and comments included, so that
// it can serve a formatter and an editor as well as the resolver. Every node has
// a [Span] of byte offsets into the decoded text; File.Position turns an offset
// into a line and column.
package syntax

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/source"
)

// A Span is the bytes of a node, from Start up to End.
type Span struct{ Start, End int }

// Extent returns s, so that whatever embeds a Span is a Node.
func (s Span) Extent() Span { return s }

// A Node is a pointer to any part of the tree.
type Node interface{ Extent() Span }

// A File is a parsed file.
type File struct {
	*source.File
	Bare     bool // it has bare clauses, as its one Context
	Decls    []Decl
	Comments []Span // in order, with their markers and without the end of the line
}

// Slice returns the text of a node.
func (f *File) Slice(n Node) string { return f.Text[n.Extent().Start:n.Extent().End] }

// An Ident is a name or a variable. As a parameter it may also be "_" or "()".
type Ident struct {
	Span
	Name string
}

// A Decl is a declaration. Its span leaves out the optional full stop.
type Decl interface {
	Node
	decl()
}

// The declarations.
type (
	// Const is `const Name = Value`.
	Const struct {
		Span
		Name  *Ident
		Value *Term
	}
	// Context is `context { Clauses }`.
	Context struct {
		Span
		Clauses []*Clause
	}
	// Import is `import "Path" [as As[(Columns)] [without header]] [encoding "Encoding"]`.
	Import struct {
		Span
		Path     *Ident // the span has the quotes, the Name does not
		As       *Ident
		Columns  []*Column
		Headless bool
		Encoding *Ident
	}
	// Event is `event Name(Params) limit Limit priority Priority when Guard { Effects }`.
	Event struct {
		Span
		Name            *Ident
		Params          []*Ident
		Limit, Priority *Term
		Guard           *Goal
		Effects         []Effect
	}
	// Handler is `on Name(Params) => Body`.
	Handler struct {
		Span
		Name   *Ident
		Params []*Term // each a variable or a constant
		Body   Expr
	}
	// Fun is `fun Name Params = Body`, at the top level or after `let`.
	Fun struct {
		Span
		Name   *Ident
		Params []*Ident
		Body   Expr
	}
	// Val is `val Name = Value`.
	Val struct {
		Span
		Name  *Ident
		Value Expr
	}
	// Main is `main = Body`.
	Main struct {
		Span
		Body Expr
	}
	// Property is `never`, `always` or `reachable` with a Goal, or `property` with a Formula.
	Property struct {
		Span
		Keyword string
		Name    *Ident
		For     *Goal // of `property Name for For: Formula`
		Goal    *Goal
		Formula *Formula
	}
	// Recover is `recover to Goal`.
	Recover struct {
		Span
		Goal *Goal
	}
	// Assume is `assume [weakly] fair Subject`, or without a Subject `assume calm`.
	Assume struct {
		Span
		Weakly  bool
		Subject *Ident
	}
	// Expect is `expect Name`.
	Expect struct {
		Span
		Name *Ident
	}
)

func (*Const) decl()    {}
func (*Context) decl()  {}
func (*Import) decl()   {}
func (*Event) decl()    {}
func (*Handler) decl()  {}
func (*Fun) decl()      {}
func (*Val) decl()      {}
func (*Main) decl()     {}
func (*Property) decl() {}
func (*Recover) decl()  {}
func (*Assume) decl()   {}
func (*Expect) decl()   {}

// A Column is `Name [as text]`: a heading, or in a table without a header just a place.
type Column struct {
	Span
	Name string
	Text bool // each cell is a symbol, whatever it looks like
}

// ClauseKind is the form of a clause.
type ClauseKind uint8

// The forms of a clause.
const (
	Stored ClauseKind = iota
	Rule
	Maybe
	OneOf
	Directive // a Prolog line such as `:- dynamic p/1.`
)

// A Clause is one sentence of a context, with its full stop.
type Clause struct {
	Span
	Kind    ClauseKind
	For     *Goal               // of `for For: clause`
	Atoms   []*Atom             // one, but several in a OneOf and none in a Directive
	Body    *Goal               // of a Rule
	Dynamic []datalog.Predicate // what a Directive says may have no facts
}

// A Goal is a conjunction.
type Goal struct {
	Span
	Literals []*Literal
}

// A Literal is an Atom, which Op may negate, `not (Body)`, or Left Op Right. After In, Right is a range.
// `true` and `false` are atoms here.
type Literal struct {
	Span
	Op          datalog.Op
	Atom        *Atom
	Body        *Goal
	Left, Right *Term
}

// An Atom is a predicate's name with its arguments.
type Atom struct {
	Span
	Name Ident
	Args []*Term
}

// Predicate returns the predicate that a speaks of.
func (a *Atom) Predicate() datalog.Predicate {
	return datalog.Predicate{Name: a.Name.Name, Arity: len(a.Args)}
}

// TermKind is the form of a term.
type TermKind uint8

// The forms of a term, with the fields that they use.
const (
	ConstTerm TermKind = iota // Value: an integer, a boolean or a quoted symbol
	NameTerm                  // Name: a program variable, a const or a symbol
	VarTerm                   // Name
	OpTerm                    // Op, Left and, unless it is Neg, Right
	ParenTerm                 // Left
	RangeTerm                 // Left..Right
	TotalTerm                 // Op, Goal and, unless it is Count, Left
)

// A Term is an argument of an atom or a side of a comparison.
type Term struct {
	Span
	Kind        TermKind
	Op          datalog.Op
	Name        string
	Value       datalog.Const
	Left, Right *Term
	Goal        *Goal
}

// A Formula is `{Goal}`, or a connective. A unary one has only Left.
type Formula struct {
	Span
	Word        string // the connective, in its plain spelling
	Goal        *Goal
	Left, Right *Formula
	Parens      bool // it is written in parentheses, which the span includes
}

// An Expr is an expression.
type Expr interface {
	Node
	expr()
}

// The expressions, beside *Ident.
type (
	// Constant is an integer, a boolean or a quoted symbol.
	Constant struct {
		Span
		Value datalog.Const
	}
	// Parens is `()`, `(e)`, or the arguments `(a, b)` of a Call or a Dispatch.
	Parens struct {
		Span
		List []Expr
	}
	// Param is `~Name`.
	Param struct {
		Span
		Name string
	}
	// Seq is two expressions or more with `;` between them.
	Seq struct {
		Span
		List []Expr
	}
	// Let is `let Name = Value in Body`.
	Let struct {
		Span
		Name        *Ident
		Value, Body Expr
	}
	// LetFun is `let Fun in Body`.
	LetFun struct {
		Span
		Fun  *Fun
		Body Expr
	}
	// Fn is `fn Params => Body`.
	Fn struct {
		Span
		Params []*Ident
		Body   Expr
	}
	// If is `if Cond then Then [else Else]`.
	If struct {
		Span
		Cond, Then, Else Expr
	}
	// Dlet is `dlet Param = Value when Goal in Body`.
	Dlet struct {
		Span
		Param *Param
		Value Expr
		Goal  *Goal
		Body  Expr
	}
	// Unary is `not X` or `-X`.
	Unary struct {
		Span
		Op datalog.Op
		X  Expr
	}
	// Binary is `Left Op Right`, with the operator at the offset At.
	Binary struct {
		Span
		Op          Token
		At          int
		Left, Right Expr
	}
	// Call is `Fun Args`. An argument `(a, b)` stands for two.
	Call struct {
		Span
		Fun  Expr
		Args []Expr
	}
	// Dispatch is `#Variation Arg`, or with Pair `#(Variation, Arg)`.
	Dispatch struct {
		Span
		Variation, Arg Expr
		Pair           bool
	}
	// Variation is `(Param){ Cases }`, or without a Param `adapt { Cases }`.
	// Its last byte is the closing brace.
	Variation struct {
		Span
		Param *Ident
		Cases []*Case
	}
	// Fact is `fact Atom`.
	Fact struct {
		Span
		Atom *Atom
	}
	// Update is `tell` or `retract` of an Atom or else a Value.
	// An Atom without arguments may turn out to name a variable.
	Update struct {
		Span
		Retract bool
		Atom    *Atom
		Value   Expr
	}
	// Set is `set(Atom)`. Where the model has a `set` of its own in scope, it is the Call
	// instead, which is nil among effects and where the text cannot be read as one.
	Set struct {
		Span
		Atom *Atom
		Call *Call
	}
	// Atomic is `atomic { Effects }`.
	Atomic struct {
		Span
		Effects []Effect
	}
	// Query is `holds(Goal)` or `wait(Goal)`.
	Query struct {
		Span
		Wait bool
		Goal *Goal
	}
	// Assert is `assert(Cond)`.
	Assert struct {
		Span
		Cond Expr
	}
)

// An Effect is an Update with an Atom, a Set or a For.
type Effect interface {
	Node
	effect()
}

// A For is `for Goal { Effects }`.
type For struct {
	Span
	Goal    *Goal
	Effects []Effect
}

func (*Update) effect() {}
func (*Set) effect()    {}
func (*For) effect()    {}

// A Case is `<- Goal. Body [undo Undo]`.
type Case struct {
	Span
	Goal       *Goal
	Body, Undo Expr
}

func (*Ident) expr()     {}
func (*Constant) expr()  {}
func (*Parens) expr()    {}
func (*Param) expr()     {}
func (*Seq) expr()       {}
func (*Let) expr()       {}
func (*LetFun) expr()    {}
func (*Fn) expr()        {}
func (*If) expr()        {}
func (*Dlet) expr()      {}
func (*Unary) expr()     {}
func (*Binary) expr()    {}
func (*Call) expr()      {}
func (*Dispatch) expr()  {}
func (*Variation) expr() {}
func (*Fact) expr()      {}
func (*Update) expr()    {}
func (*Query) expr()     {}
func (*Assert) expr()    {}
func (*Set) expr()       {}
func (*Atomic) expr()    {}
