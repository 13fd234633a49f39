//go:build gc && !go1.27

package quickstart

import (
	_ "unsafe" // for go:linkname

	"github.com/codacheck/coda/internal/base/wasmcache"
)

// go-graphviz compiles its WebAssembly while it is initialised, which costs more than
// the whole check of a small model. coda only ever calls it in a child process, so
// every other process can leave it uninitialised.
//
// The linker gives each package a record, PATH..inittask, and the runtime skips a
// package whose record says "done". Packages are initialised in order of import path,
// once their imports are. This one sorts before the library and imports less, so it
// can write "done" in time.
//
// The record is the runtime's own business, hence the build constraint. To admit a
// new Go release, compare initTask in runtime/proc.go with the type below, raise the
// constraint here and in slow.go, and run the tests of cmd/coda: graph_start.txtar
// fails if the library is initialised.

// initTask is the head of runtime.initTask.
type initTask struct{ state, _ uint32 }

const done = 2

//go:linkname wasmTask github.com/goccy/go-graphviz/internal/wasm..inittask
var wasmTask initTask

//go:linkname cgraphTask github.com/goccy/go-graphviz/cgraph..inittask
var cgraphTask initTask

//go:linkname gvcTask github.com/goccy/go-graphviz/gvc..inittask
var gvcTask initTask

func init() {
	if !wasmcache.IsChild() {
		// cgraph and gvc call into wasm as they are initialised, so they go with it.
		wasmTask.state, cgraphTask.state, gvcTask.state = done, done, done
	}
}

// Finish has nothing to undo.
func Finish() {}
