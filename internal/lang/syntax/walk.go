package syntax

// Walk calls visit for n and, if that returns true, walks the parts of n in source order.
func Walk(n Node, visit func(Node) bool) {
	if !visit(n) {
		return
	}
	w := walker(visit)
	switch n := n.(type) {
	case *Const:
		walkAll(w, n.Name)
		walkAll(w, n.Value)
	case *Context:
		walkAll(w, n.Clauses...)
	case *Import:
		walkAll(w, n.Path, n.As)
		walkAll(w, n.Columns...)
		walkAll(w, n.Encoding)
	case *Event:
		walkAll(w, n.Name)
		walkAll(w, n.Params...)
		walkAll(w, n.Limit, n.Priority)
		walkAll(w, n.Guard)
		walkAll(w, n.Effects...)
	case *Handler:
		walkAll(w, n.Name)
		walkAll(w, n.Params...)
		walkAll(w, n.Body)
	case *Fun:
		walkAll(w, n.Name)
		walkAll(w, n.Params...)
		walkAll(w, n.Body)
	case *Val:
		walkAll[Expr](w, n.Name, n.Value)
	case *Main:
		walkAll(w, n.Body)
	case *Property:
		walkAll(w, n.Name)
		walkAll(w, n.For, n.Goal)
		walkAll(w, n.Formula)
	case *Recover:
		walkAll(w, n.Goal)
	case *Assume:
		walkAll(w, n.Subject)
	case *Expect:
		walkAll(w, n.Name)
	case *Clause:
		walkAll(w, n.For)
		walkAll(w, n.Atoms...)
		walkAll(w, n.Body)
	case *Goal:
		walkAll(w, n.Literals...)
	case *Literal:
		walkAll(w, n.Atom)
		walkAll(w, n.Body)
		walkAll(w, n.Left, n.Right)
	case *Atom:
		walkAll(w, &n.Name)
		walkAll(w, n.Args...)
	case *Term:
		walkAll(w, n.Left, n.Right)
		walkAll(w, n.Goal)
	case *For:
		walkAll(w, n.Goal)
		walkAll(w, n.Effects...)
	case *Formula:
		walkAll(w, n.Goal)
		walkAll(w, n.Left, n.Right)
	case *Case:
		walkAll(w, n.Goal)
		walkAll(w, n.Body, n.Undo)
	case Expr:
		w.expr(n)
	}
}

type walker func(Node) bool

func (w walker) expr(e Expr) {
	switch e := e.(type) {
	case *Parens:
		walkAll(w, e.List...)
	case *Seq:
		walkAll(w, e.List...)
	case *Let:
		walkAll[Expr](w, e.Name, e.Value, e.Body)
	case *LetFun:
		walkAll[Node](w, e.Fun, e.Body)
	case *Fn:
		walkAll(w, e.Params...)
		walkAll(w, e.Body)
	case *If:
		walkAll(w, e.Cond, e.Then, e.Else)
	case *Dlet:
		walkAll[Node](w, e.Param, e.Value, e.Goal, e.Body)
	case *Unary:
		walkAll(w, e.X)
	case *Binary:
		walkAll(w, e.Left, e.Right)
	case *Call:
		walkAll(w, e.Fun)
		walkAll(w, e.Args...)
	case *Dispatch:
		walkAll(w, e.Variation, e.Arg)
	case *Variation:
		walkAll(w, e.Param)
		walkAll(w, e.Cases...)
	case *Fact:
		walkAll(w, e.Atom)
	case *Update:
		walkAll(w, e.Atom)
		walkAll(w, e.Value)
	case *Set:
		walkAll(w, e.Atom)
	case *Atomic:
		walkAll(w, e.Effects...)
	case *Query:
		walkAll(w, e.Goal)
	case *Assert:
		walkAll(w, e.Cond)
	}
}

// walkAll walks those of the nodes that are present.
func walkAll[N interface {
	Node
	comparable
}](w walker, nodes ...N) {
	var absent N
	for _, n := range nodes {
		if n != absent {
			Walk(n, w)
		}
	}
}
