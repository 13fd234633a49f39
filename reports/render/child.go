package render

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/goccy/go-graphviz"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/wasmcache"
)

func init() {
	if !wasmcache.IsChild() {
		return
	}
	if err := serve(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(exitRefused)
	}
	os.Exit(0)
}

func serve() error {
	var j job
	if err := json.NewDecoder(os.Stdin).Decode(&j); err != nil {
		return err
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(exitRefused) // nobody is left to want the picture
	}()
	checkMemory := func() {
		if budget.Used() > j.Memory {
			os.Exit(exitMemory)
		}
	}
	checkMemory()
	go func() {
		for range time.Tick(10 * time.Millisecond) {
			checkMemory()
		}
	}()
	picture, err := draw(context.Background(), j)
	if err == nil {
		_, err = os.Stdout.Write(picture)
	}
	return err
}

func draw(ctx context.Context, j job) ([]byte, error) {
	plugins, err := pngPlugins(ctx)
	if err != nil {
		return nil, err
	}
	engine, err := graphviz.NewWithPlugins(ctx, plugins...)
	if err != nil {
		return nil, err
	}
	graph, err := graphviz.ParseBytes(j.DOT)
	if err != nil {
		return nil, err
	}
	if graph == nil {
		return nil, errors.New("the DOT has no graph")
	}
	if j.Format == PNG {
		// Twice the screen's resolution, and less where that would pass 7,200 pixels.
		err = errors.Join(graph.SafeSet("dpi", "144", ""), graph.SafeSet("size", "50,50", ""))
	}
	var picture bytes.Buffer
	if err == nil {
		err = engine.Render(ctx, graph, graphviz.Format(j.Format), &picture)
	}
	if err == nil && picture.Len() == 0 {
		err = errors.New("the layout gave no picture")
	}
	return picture.Bytes(), err
}
