//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
)

const timeLimit = "10s"

// engines checks all the properties of some models with each engine, and then lets auto choose.
func engines(b *bench) {
	b.header("model", "contexts", "explicit", "symbolic", "auto", "auto picks")
	for _, w := range []struct{ model, consts string }{
		{"../real/failsafe", ""},
		{"../real/cabin", ""},
		{"timers", ""},
		{"two-phase", "n=100"},
		{"kanban", "n=100"},
		{"mesh", "n=20"},
		{"roaming", "n=40 chunks=8"},
		{"two-phase", "n=9"},
		{"battery", ""},
		{"ring", "cap=7 m=16"},
		{"deadlines", "slots=5 horizon=14"},
		{"puzzle", "rows=2 columns=5"},
		{"deep", "n=1000000"},
		{"../real/failover", ""},
	} {
		explicit, symbolic, auto := b.decide(w.model, w.consts, "explicit"), b.decide(w.model, w.consts, "symbolic"), b.decide(w.model, w.consts, "auto")
		b.row(strings.TrimSpace(strings.TrimPrefix(w.model, "../real/")+" "+w.consts), symbolic.contexts(), explicit.String(), symbolic.String(), auto.String(), auto.Engine)
	}
}

// A decision is a run of coda check that may have been cut off.
type decision struct {
	usage
	Engine   string
	Complete bool
	Contexts float64
}

func (b *bench) decide(model, consts, engine string) (d decision) {
	args := []string{"check", b.model(model + ".coda"), "--engine", engine, "--format", "json", "--timeout", timeLimit, "--max-memory", "4GiB"}
	for define := range strings.FieldsSeq(consts) {
		args = append(args, "-D", define)
	}
	run := func() usage { return b.run(`"engine"`, "./coda", args...) }
	if d.usage = run(); b.err == nil {
		b.err = json.Unmarshal([]byte(d.output), &d)
	}
	if d.Complete {
		d.usage = medians(run)[0]
	}
	return d
}

func (d decision) String() string {
	if !d.Complete {
		return "cut off"
	}
	return d.usage.String()
}

func (d decision) contexts() string {
	switch {
	case !d.Complete:
		return ""
	case d.Contexts < 1e12:
		return humanize.Comma(int64(d.Contexts))
	}
	return fmt.Sprintf("%.1e", d.Contexts)
}
