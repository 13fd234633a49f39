package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/codacheck/coda/internal/base/output"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/reports"
)

// An exitCode is also an error: a command that has said all there is to say
// returns one, and nothing more is printed.
type exitCode int

const (
	exitOK          exitCode = 0
	exitViolated    exitCode = 1
	exitBadInput    exitCode = 2
	exitLimit       exitCode = 3
	exitInterrupted exitCode = 130
)

func (c exitCode) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

// worst returns whichever code outranks the other.
func worst(a, b exitCode) exitCode {
	rank := []exitCode{exitOK, exitLimit, exitViolated, exitBadInput, exitInterrupted}
	return rank[max(slices.Index(rank, a), slices.Index(rank, b))]
}

// codeOf returns the exit code for an error, or for the reason that a search stopped.
func codeOf(err error) exitCode {
	if code, ok := errors.AsType[exitCode](err); ok {
		return code
	}
	switch {
	case err == nil, output.ClosedPipe(err):
		return exitOK
	case errors.Is(err, errInterrupted):
		return exitInterrupted
	case result.IsLimit(err):
		return exitLimit
	}
	return exitBadInput
}

// conclude prints an error, unless all has been said, and returns its exit code.
func conclude(stderr io.Writer, err error) exitCode {
	code := codeOf(err)
	if _, said := errors.AsType[exitCode](err); !said && code != exitOK {
		printError(stderr, err)
	}
	return code
}

// printError prints an error, with its lines of source if it has any.
func printError(stderr io.Writer, err error) {
	prefix := "coda: "
	if _, placed := errors.AsType[source.Diagnostics](err); placed {
		prefix = ""
	}
	fmt.Fprint(stderr, prefix+source.Render(story.Worded(err)))
}

// usageError adds where to find help.
func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nRun '%s --help' for usage", err, cmd.CommandPath())
}

func flagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		err = fmt.Errorf("%w%s", err, source.DidYouMean("--"+unknown.GetSpecifiedName(), names))
	}
	return usageError(cmd, err)
}

// exitFor returns the exit code for one checked model.
func exitFor(r reports.Result, strict bool) exitCode {
	if r.Sweep != nil {
		return exitOf(core.Open(*r.Sweep).Status(strict))
	}
	var report *result.Report
	if r.Report != nil {
		report = core.Open(*r.Report)
	}
	return exitOf(result.StatusOf(report, r.Err, strict))
}

func exitOf(status result.Status) exitCode {
	return map[result.Status]exitCode{
		result.Passed: exitOK, result.Failed: exitViolated, result.Undecided: exitLimit, result.Broken: exitBadInput,
	}[status]
}
