// Command release builds the archives of a release, and their checksums. Run it
// from the root of the repository:
//
//	go run ./internal/release -version v1.2.3
//
// The same source, version and Go toolchain give the same bytes on any machine.
package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/base/output"
)

const allTargets = "darwin/amd64,darwin/arm64,linux/amd64,linux/arm64,windows/amd64,windows/arm64"

// A release says what to build, from where and to where.
type release struct {
	root, dist, version string
	targets             []string
}

func main() {
	r := release{root: "."}
	flags := flag.NewFlagSet("release", flag.ExitOnError)
	flags.StringVar(&r.version, "version", "", "the version to stamp (default: from git describe)")
	flags.StringVar(&r.dist, "o", "dist", "the `folder` for the archives")
	targets := flags.String("targets", allTargets, "the systems to build for")
	_ = flags.Parse(os.Args[1:]) // it exits on an error
	if flags.NArg() > 0 {
		flags.Usage()
		os.Exit(2)
	}
	r.targets = strings.Split(*targets, ",")

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := r.run(ctx, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func (r release) run(ctx context.Context, log io.Writer) (err error) {
	if _, err := os.Stat(filepath.Join(r.root, program)); err != nil {
		return errors.New("run this from the root of the repository")
	}
	if r.version == "" {
		if r.version, err = r.command(ctx, nil, "git", "describe", "--tags", "--always", "--dirty"); err != nil {
			return fmt.Errorf("give a -version, since %w", err)
		}
	}
	// The version goes into file names and the linker's flags.
	if !regexp.MustCompile(`^\w[\w.+-]*$`).MatchString(r.version) {
		return fmt.Errorf("the version %q may have only letters, digits and . + - _", r.version)
	}
	for _, target := range r.targets {
		if !regexp.MustCompile(`^\w+/\w+$`).MatchString(target) {
			return fmt.Errorf("the target %q must be like linux/amd64", target)
		}
	}
	if err := os.MkdirAll(r.dist, 0o777); err != nil {
		return err
	}
	var sums []byte
	for _, target := range slices.Compact(slices.Sorted(slices.Values(r.targets))) {
		name, data, err := r.archive(ctx, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := r.write(log, name, data); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
	}
	return r.write(log, "SHA256SUMS", sums)
}

func (r release) write(log io.Writer, name string, data []byte) error {
	path := filepath.Join(r.dist, name)
	err := output.File(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
	if err == nil {
		fmt.Fprintln(log, path)
	}
	return err
}
