// Package render draws DOT as SVG or PNG, with no Graphviz installed.
//
// It is apart from package reports because it links go-graphviz, which adds
// megabytes to a program and compiles its WebAssembly when the program starts.
//
// A layout cannot be interrupted, and may take minutes. So each picture is drawn by a
// child process: the running program again, with one argument that names this package. Only
// then does the package take the program over before main. The program's other packages may be
// initialised in the child too.
package render

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/wasmcache"
)

// A Format is a kind of picture.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
)

// A job is what the child reads from its standard input.
type job struct {
	DOT    []byte
	Format Format
	Memory int64 // the most that it may use
}

// The child's own exit codes. Go's for a panic is 2.
const (
	exitRefused = 10
	exitMemory  = 11
)

// Draw lays out a graph and writes its picture. If ctx ends first, it writes
// nothing and returns the cause. It is safe for concurrent use.
func Draw(ctx context.Context, w io.Writer, dot []byte, format Format) error {
	if format != SVG && format != PNG {
		return fmt.Errorf("a picture has no format %q", format)
	}
	limit := budget.Limit(ctx)
	j, cache := job{dot, format, limit - budget.Used()}, wasmcache.Dir()
	picture, code, err := runChild(ctx, j, cache)
	if code == 2 && cache != wasmcache.Nowhere { // the library panics if its cache is damaged or full
		_ = os.RemoveAll(filepath.Join(cache, "go-graphviz")) // so that the next picture fills it anew
		picture, code, err = runChild(ctx, j, wasmcache.Nowhere)
	}
	switch {
	case err == nil:
		_, err = w.Write(picture)
		return err
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case code == exitMemory:
		return budget.Memory(limit)
	}
	return fmt.Errorf("cannot draw the graph: %w", err)
}

func runChild(ctx context.Context, j job, cache string) (picture []byte, code int, err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, 0, err
	}
	var stdout, stderr bytes.Buffer
	child := exec.CommandContext(ctx, self, wasmcache.ChildArgument)
	child.Env = append(os.Environ(), wasmcache.TempVariable()+"="+cache)
	child.Stdout, child.Stderr = &stdout, &stderr
	stdin, err := child.StdinPipe() // it stays open, so that the child can tell when this process is gone
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		return nil, 0, err
	}
	_ = json.NewEncoder(stdin).Encode(j) // if the child has died, Wait says why
	err = child.Wait()
	if code = child.ProcessState.ExitCode(); code < 0 {
		// Ctrl-C reaches both processes, and the child may be the first to notice.
		select {
		case <-ctx.Done():
		case <-time.After(200 * time.Millisecond):
		}
	}
	if reason, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n"); err != nil && reason != "" {
		err = errors.New(reason)
	}
	return stdout.Bytes(), code, err
}
