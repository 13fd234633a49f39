//go:build !gc || go1.27

package quickstart

import (
	"os"

	"github.com/codacheck/coda/internal/base/wasmcache"
)

// On a toolchain that skip.go does not know, go-graphviz is initialised as usual.
// It still gets a cache folder of the user's own, for that moment.

var temp, tempWasSet = os.LookupEnv(wasmcache.TempVariable())

func init() {
	if !wasmcache.IsChild() {
		_ = os.Setenv(wasmcache.TempVariable(), wasmcache.Dir()) // it fails only for a malformed name
	}
}

// Finish gives the process its temporary folder back.
func Finish() {
	if _ = os.Unsetenv(wasmcache.TempVariable()); tempWasSet {
		_ = os.Setenv(wasmcache.TempVariable(), temp)
	}
}
