package encode

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// Stored returns the states that store a fact which a choice or an effect may change.
func (e *Encoding) Stored(f *datalog.Fact) bdd.Node { return e.stored(f, Status{}) }

// Fixed returns the variables of the guard, by index, for which Theta is right.
func (f *Firing) Fixed() []int { return f.fixed }
