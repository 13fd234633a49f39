package resolve

import (
	"context"
	"go/token"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// Goal resolves a goal that a user has typed. As in a property, it may use the
// model's consts and `finished`, and no predicate that is unknown.
// An error is a [source.Diagnostics] in the file "goal".
func Goal(m *core.Model, text string) (*core.Goal, error) {
	r := typed(m, "goal", text)
	parsed, err := syntax.ParseGoal(r.file)
	if err != nil {
		return nil, err
	}
	g, _, _ := r.goal(parsed, inProperty)
	r.checkUses()
	for _, w := range r.model.Warnings { // a question that is surely mistyped deserves no answer
		r.errorAt(w.Pos, "%s", w.Message)
	}
	if err := r.errors.Err(); err != nil {
		return nil, err
	}
	return g, nil
}

// Atom reads an event instance or a fact that a user has typed, such as
// `drop(a)`. It does not check that the model knows the name.
// An error is a [source.Diagnostics] in the file "atom".
func Atom(m *core.Model, text string) (name string, args []datalog.Const, err error) {
	r := typed(m, "atom", text)
	parsed, err := syntax.ParseAtom(r.file)
	if err != nil {
		return "", nil, err
	}
	for _, arg := range parsed.Args {
		c, _ := r.ground(arg)
		args = append(args, c)
	}
	if err := r.errors.Err(); err != nil {
		return "", nil, err
	}
	return parsed.Name.Name, args, nil
}

// typed returns a resolver for one line of text, which leaves m as it is.
func typed(m *core.Model, name, text string) *resolver {
	text = clean(text)
	r := newResolver(context.Background(), &core.Model{
		Path: m.Path, Sources: map[string]string{name: text}, Datalog: m.Datalog, Consts: m.Consts, Known: m.Known,
		Totals: map[token.Position]bool{}, KnowsDeadlock: m.KnowsDeadlock,
	})
	r.file = source.NewFile(name, text)
	return r
}

// clean reads typed text as a file is read. What is not text is left for the scanner to refuse.
func clean(text string) string {
	if decoded, err := source.Decode([]byte(text)); err == nil {
		return decoded
	}
	return text
}
