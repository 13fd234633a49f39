package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/internal/core"
	"github.com/codacheck/coda/internal/source"
	"github.com/codacheck/coda/semantics"
)

// modelFlags are -D and --rules.
type modelFlags struct {
	defines map[string]string
	rules   string
}

func (f *modelFlags) register(cmd *cobra.Command) {
	f.defines, f.rules = map[string]string{}, "default"
	addFlag(cmd, "define", "D", "give a const another value; may be repeated", &flagValue{kind: "NAME=VALUE", set: f.define})
	choiceFlag(cmd, &f.rules, "rules", "follow the paper's intent or its rules as printed", "default", "printed")
	if cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = completeModels
	}
}

func (f *modelFlags) define(text string) error {
	name, value, ok := strings.Cut(text, "=")
	if name = strings.TrimSpace(name); !ok || name == "" {
		return errors.New("it must be name=value, such as n=3")
	}
	f.defines[name] = value
	return nil
}

func (f *modelFlags) options() semantics.Options {
	return semantics.Options{Defines: f.defines, Printed: f.rules == "printed"}
}

// load reads a model and prints its warnings. A command just returns the
// error, which is then printed with its lines of source.
func (f *modelFlags) load(ctx context.Context, cmd *cobra.Command, path string) (*semantics.Model, error) {
	model, err := loadModel(ctx, path, f.options())
	if err == nil {
		printWarnings(cmd, core.Open(*model), core.Open(*model).Warnings)
	}
	return model, err
}

// loadModel returns as soon as ctx ends, even if the file is a pipe that nobody writes to.
func loadModel(ctx context.Context, path string, opts semantics.Options) (*semantics.Model, error) {
	type loaded struct {
		model *semantics.Model
		err   error
	}
	done := make(chan loaded, 1)
	go func() {
		model, err := semantics.Load(ctx, path, opts)
		done <- loaded{model, err}
	}()
	select {
	case l := <-done:
		if l.err == nil || ctx.Err() == nil {
			return l.model, l.err
		}
	case <-ctx.Done():
	}
	return nil, fmt.Errorf("stopped while loading %s: %w", path, context.Cause(ctx))
}

func printWarnings(cmd *cobra.Command, m *core.Model, warnings []core.Warning) {
	for _, w := range warnings {
		if w.Pos.Filename == "" {
			w.Pos.Filename = m.Path
		}
		fmt.Fprint(cmd.ErrOrStderr(), source.At(m.Sources[w.Pos.Filename], w.Pos, "warning: "+w.Message).Render())
	}
}
