package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/codacheck/coda/internal/lang/source"
)

// A flagValue is a flag that checks its text as it is given.
type flagValue struct {
	kind string // names the argument in the help
	text string
	set  func(string) error
}

func (v *flagValue) String() string { return v.text }
func (v *flagValue) Type() string   { return v.kind }

func (v *flagValue) Set(text string) error {
	v.text = text
	return v.set(text)
}

// addFlag adds a flag that set checks and stores. The shell offers the completions, and no files.
func addFlag(cmd *cobra.Command, name, short, usage string, v *flagValue, completions ...string) {
	cmd.Flags().VarP(v, name, short, usage)
	// This fails only for a flag that is missing or already has completions.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(completions, cobra.ShellCompDirectiveNoFileComp))
}

// choiceFlag adds a flag that takes one of the choices. Its default is what target holds.
func choiceFlag[T ~string](cmd *cobra.Command, target *T, name, usage string, choices ...T) {
	words := asStrings(choices)
	set := func(text string) error {
		*target = T(text)
		return oneOf(text, words)
	}
	addFlag(cmd, name, "", usage+": "+english.WordSeries(words, "or"), &flagValue{"NAME", string(*target), set}, words...)
}

func asStrings[T ~string](items []T) []string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = string(item)
	}
	return words
}

func oneOf(text string, words []string) error {
	if slices.Contains(words, text) {
		return nil
	}
	return fmt.Errorf("it must be %s%s", english.WordSeries(words, "or"), source.DidYouMean(text, words))
}

// countFlag adds a flag that takes a whole number from least up. Its default is what target holds.
func countFlag(cmd *cobra.Command, target *int, name, usage string, least int) {
	addFlag(cmd, name, "", usage, &flagValue{"N", strconv.Itoa(*target), func(text string) (err error) {
		if *target, err = strconv.Atoi(strings.ReplaceAll(text, "_", "")); err != nil || *target < least {
			return fmt.Errorf("it must be a whole number, %d or more", least)
		}
		return nil
	}})
}

func sizeFlag(cmd *cobra.Command, target *int64, name, usage string) {
	addFlag(cmd, name, "", usage, &flagValue{kind: "SIZE", set: func(text string) error {
		n, err := humanize.ParseBytes(text)
		// A bare 500 is far more likely to mean megabytes than to be meant.
		if err != nil || n < 1e6 || n > math.MaxInt64/2 {
			return errors.New("it must be a size of 1MB or more, such as 500MB or 2GiB")
		}
		*target = int64(n)
		return nil
	}})
}

func durationFlag(cmd *cobra.Command, target *time.Duration, name, usage string) {
	addFlag(cmd, name, "", usage, &flagValue{kind: "TIME", set: func(text string) (err error) {
		if *target, err = time.ParseDuration(text); err != nil || *target <= 0 {
			return errors.New("it must be a time with a unit, such as 30s or 5m")
		}
		return nil
	}})
}
