package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/codacheck/coda/internal/base/output"
)

// A cancellation is a kind of context.Canceled that gives its reason.
type cancellation string

func (c cancellation) Error() string { return string(c) }
func (cancellation) Unwrap() error   { return context.Canceled }

// errInterrupted is the cause of work that Ctrl-C has ended.
const errInterrupted = cancellation("interrupted")

// timeToReport is how long an interrupted command may take to report what it has found.
const timeToReport = 10 * time.Second

// interruptible returns a context that Ctrl-C ends, with errInterrupted as its
// cause. A second Ctrl-C ends the process, as does the end of that time:
// a read or write that blocks takes no notice of a context.
func interruptible() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel(errInterrupted)
		giveUp := time.After(timeToReport)
		// timeout(1) signals both the process and its group, which is one request.
		time.Sleep(100 * time.Millisecond)
		for len(signals) > 0 {
			<-signals
		}
		select {
		case <-signals:
		case <-giveUp:
		}
		output.Abandon()
		os.Exit(int(exitInterrupted))
	}()
	return ctx
}
