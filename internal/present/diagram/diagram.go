// Package diagram writes a view of a state graph as text: DOT, JSON, Mermaid or Aldebaran.
//
// Every format is written node by node, so its text is never held whole.
package diagram

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/codacheck/coda/internal/present/view"
)

// A Format is a text format for graphs.
type Format string

// The formats.
const (
	DOT       Format = "dot"
	JSON      Format = "json"
	Mermaid   Format = "mermaid"
	Aldebaran Format = "aut"
)

// Formats returns every format, DOT first.
func Formats() []Format { return []Format{DOT, JSON, Mermaid, Aldebaran} }

// Write writes a view. It stops at the first failed write, or when ctx ends.
func Write(ctx context.Context, w io.Writer, v *view.View, format Format) error {
	write, known := map[Format]func(*bufio.Writer, *view.View) error{
		DOT: writeDOT, JSON: writeJSON, Mermaid: writeMermaid, Aldebaran: writeAldebaran,
	}[format]
	if !known {
		return fmt.Errorf("a graph has no format %q", format)
	}
	buffer := bufio.NewWriterSize(watched{ctx, w}, 1<<16)
	if err := write(buffer, v); err != nil {
		return err
	}
	return buffer.Flush()
}

// watched is a writer that fails once its context has ended.
type watched struct {
	ctx context.Context
	w   io.Writer
}

func (w watched) Write(p []byte) (int, error) {
	if err := context.Cause(w.ctx); err != nil {
		return 0, err
	}
	return w.w.Write(p)
}
