// Package wasmcache says where go-graphviz may keep the machine code that it compiles.
//
// The library puts it in the temporary folder, under a name that any user could
// have taken first, and then runs it. So it is given another temporary folder.
//
// Package quickstart runs before the library is initialised, and imports this one:
// import nothing here that the library does not.
package wasmcache

import (
	"os"
	"path/filepath"
	"runtime"
)

// ChildArgument is the whole command line of a process that is started only to draw.
// An environment variable would not do: it is inherited, and could end any program that links the library.
const ChildArgument = "--be-the-child-of-github.com/codacheck/coda/reports/render"

// IsChild reports whether this is such a process.
func IsChild() bool { return len(os.Args) == 2 && os.Args[1] == ChildArgument }

// Nowhere is a folder that cannot hold a cache, so the library does without.
const Nowhere = os.DevNull

// TempVariable returns the environment variable that os.TempDir reads first.
func TempVariable() string {
	if runtime.GOOS == "windows" {
		return "TMP"
	}
	return "TMPDIR"
}

// Dir returns a folder of the user's own, or Nowhere if there is no such place to write.
func Dir() string {
	base, err := os.UserCacheDir()
	if err != nil {
		return Nowhere
	}
	dir := filepath.Join(base, "coda")
	// These may exist already. A home folder that does not is not for coda to make.
	_, _ = os.Mkdir(base, 0o700), os.Mkdir(dir, 0o700)
	// Only the owner may change the mode, so this also refuses a folder that is someone else's.
	if os.Chmod(dir, 0o700) != nil {
		return Nowhere
	}
	return dir
}
