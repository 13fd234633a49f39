// Package semantics loads ML_CoDa models and steps them by the rules of
// Degano, Ferrari and Galletta, "Event-driven Adaptation in COP" (PLACES 2016).
//
// It is the reference: each rule is a function of the same name. The master
// system (Enew, Eman, Ehdr, Eexpr) is in master.go. The slave system is in
// congruence.go, ml.go, context.go, effects.go, adaptation.go and recovery.go.
package semantics

import (
	"context"
	"iter"
	"maps"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
)

// Options say how a model is loaded. The zero value is the default.
type Options struct {
	// Defines overrides consts, as -D name=value does.
	Defines map[string]string
	// Printed follows the rules as printed, where they miss the paper's intent.
	Printed bool
	// ReadFile reads the model and its imports. If nil, they come from disk.
	ReadFile func(path string) ([]byte, error)
}

// A Model is a loaded model. It is safe for concurrent use.
type Model core.Sealed[*core.Model]

// Load reads and checks a model. The error has a line for each fault found, as
// file:line:col: message.
func Load(ctx context.Context, path string, opts Options) (*Model, error) {
	m, err := resolve.Load(ctx, path, resolve.Options{Defines: opts.Defines, ReadFile: opts.ReadFile})
	if err != nil {
		return nil, err
	}
	m.Printed = opts.Printed
	m.Rules = rules{m}
	sealed := core.Seal[Model](m)
	return &sealed, nil
}

// Initial yields an initial state for each combination of `maybe` and `oneof` facts.
func (m *Model) Initial() iter.Seq[State] {
	return func(yield func(State) bool) {
		for s := range core.Open(*m).Rules.Initial() {
			if !yield(core.Seal[State](s)) {
				return
			}
		}
	}
}

// Consts returns the value of each const and constant val, after [Options.Defines].
func (m *Model) Consts() map[string]datalog.Const { return maps.Clone(core.Open(*m).Consts) }
