package native

import "github.com/codacheck/coda/internal/search/explicit/wasm"

// A relation is rows that the code finds, in an instance's memory. With too many for it, the code leaves.
//
// One that is a set chains the rows of each hash. Emptying it clears nothing: the head of a chain
// is believed only if it names a row that is there and has that hash (Briggs and Torczon, 1993).
type relation struct {
	arity   int
	size    wasm.Var // in bytes, as every place in it is
	address int
	heads   int // the address of those
	set     bool
	columns []value // the bounds of what has been added so far, or nil
	open    bool    // it is read before all that adds to it is written
}

const (
	mostRows = 512
	headBits = 7
)

// relation returns an empty one, for the rest of this function.
func (f *function) relation(arity int, set bool) *relation {
	return newRelation(arity, set, f.Var(wasm.Const(0)))
}

func newRelation(arity int, set bool, size wasm.Var) *relation {
	return &relation{arity: arity, set: set, size: size}
}

// place gives a relation its memory, on first need.
func (r *relation) place(c *compiler) {
	if r.address == 0 {
		if r.address = c.Reserve(mostRows * r.words()); r.set {
			r.heads = c.Reserve(1 << headBits)
		}
	}
}

// words returns those of a row. In a set, its hash and the row before it in the chain follow the columns.
func (r *relation) words() int {
	if r.set {
		return r.arity + 2
	}
	return max(r.arity, 1)
}

func (r *relation) stride() int { return wasm.Word * r.words() }

// add appends a row. If it is in a set already, that branches.
func (f *function) add(r *relation, values []value, repeated wasm.Label) {
	f.spend(2 + len(values))
	size, words := f.Let(r.size.Expr), make([]wasm.Expr, len(values))
	if r.columns == nil {
		r.place(f.compiler)
		r.columns = append([]value{}, values...)
	}
	for i, v := range values {
		words[i], r.columns[i] = v.Expr, r.columns[i].or(v)
	}
	f.BrIf(size.Ge(wasm.Const(mostRows*r.stride())), f.leave)
	if r.set {
		words = append(words, f.chain(r, words, size, repeated)...)
	}
	p := f.Pointer(r.address, size, len(words))
	for i, word := range words {
		f.Store(p.At(i), word)
	}
	f.Set(r.size, size.Add(wasm.Const(r.stride())))
}

// chain makes the place at the end of a set the head of a row's chain, and returns the words that the row needs for that.
func (f *function) chain(r *relation, words []wasm.Expr, end wasm.Expr, repeated wasm.Label) []wasm.Expr {
	f.spend(4)
	hash := f.Let(mix(words, 0).Shr(wasm.Const(64 - headBits)))
	head := f.Pointer(r.heads, hash.Shl(wasm.Const(3)), 1)
	at, before := f.Var(head.Load()), f.Var(wasm.Const(-1))
	f.Block(func(fresh wasm.Label) {
		f.Func.BrIf(at.Ge(end), fresh)
		f.Func.BrIf(f.Pointer(r.address, at.Expr, r.words()).At(r.arity).Load().Ne(hash), fresh)
		f.Set(before, at.Expr)
		f.Loop(func(again wasm.Label) {
			p := f.Pointer(r.address, at.Expr, r.words())
			var differs wasm.Expr
			for i, word := range words {
				differs = differs.Or(p.At(i).Load().Xor(word))
			}
			f.Func.BrIf(differs.Zero(), repeated)
			f.Set(at, p.At(r.arity+1).Load())
			f.Func.BrIf(at.Ge(wasm.Const(0)), again)
		})
	})
	f.Store(head, end)
	return []wasm.Expr{hash, before.Expr}
}

// scan visits the rows that a relation has now, and that have the known values.
func (f *function) scan(r *relation, known []column, visit rowVisitor) {
	f.scanBetween(r, wasm.Const(0), r.size.Expr, known, visit)
}

func (f *function) scanBetween(r *relation, from, to wasm.Expr, known []column, visit rowVisitor) {
	if r.columns == nil && !r.open {
		return
	}
	r.place(f.compiler)
	f.count(from, to, r.stride(), func(at wasm.Expr, skip wasm.Label) {
		p := f.Pointer(r.address, at, r.arity)
		cells := func(i int) value {
			if r.open {
				return anything(f.Let(p.At(i).Load()))
			}
			return r.columns[i].computed(f.Let(p.At(i).Load()))
		}
		f.match(cells, known, skip)
		visit(cells, skip)
	})
}
