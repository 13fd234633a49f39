package reduce

import "github.com/codacheck/coda/internal/lang/core"

// Computes reports whether the next step of a control is pure, and so joins a pure step before it.
func Computes(c core.Control) bool { return isPure(c) }
