package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/semantics"
)

// modelFlags are -D and --rules.
type modelFlags struct {
	defines map[string]string
	rules   string
}

func (f *modelFlags) register(cmd *cobra.Command) {
	f.defines = map[string]string{}
	addFlag(cmd, "define", "D", "give a const another value; may be repeated", &flagValue{kind: "NAME=VALUE", set: f.define})
	rulesFlag(cmd, &f.rules)
	if cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = completeModels
	}
}

func rulesFlag(cmd *cobra.Command, target *string) {
	choiceFlag(cmd, target, "rules", "follow the paper's intent or its rules as printed", "default", "printed")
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
	model, err := semantics.Load(ctx, path, f.options())
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, fmt.Errorf("stopped while loading %s: %w", path, context.Cause(ctx))
	case err != nil:
		return nil, err
	}
	printWarnings(cmd, core.Open(*model), core.Open(*model).Warnings)
	return model, nil
}

func printWarnings(cmd *cobra.Command, m *core.Model, warnings []core.Warning) {
	for _, w := range warnings {
		if w.Pos.Filename == "" {
			w.Pos.Filename = m.Path
		}
		fmt.Fprint(cmd.ErrOrStderr(), source.At(m.Sources[w.Pos.Filename], w.Pos, "warning: "+w.Message).Render())
	}
}
