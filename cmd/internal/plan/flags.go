package plan

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/findings/sweep"
	"github.com/codacheck/coda/internal/search/result"
)

// Flags are those of `coda check` that can change a result which no limit of time or memory has cut off.
type Flags struct {
	Defines   map[string]string `json:"defines,omitempty"`
	Each      []string          `json:"each,omitempty"`
	Printed   bool              `json:"printed,omitempty"`
	Queue     int               `json:"queue,omitempty"` // 0 unless the search is literal
	Engine    string            `json:"engine"`
	MaxStates int               `json:"maxStates,omitempty"`
	Only      []string          `json:"only,omitempty"`
	Skip      []string          `json:"skip,omitempty"`
	FailFast  bool              `json:"failFast,omitempty"`
	Suggest   bool              `json:"suggest,omitempty"`
	Strict    bool              `json:"strict,omitempty"`
}

// Grid returns the combinations of Each.
func (f Flags) Grid() (grid sweep.Grid, err error) {
	for _, text := range f.Each {
		if grid, err = grid.Add(text); err != nil {
			return nil, err
		}
	}
	return grid, nil
}

// Words returns each flag as it could be typed for a shell, but for those with their defaults.
func (f Flags) Words() (words []string) {
	add := func(given bool, flag string, value ...string) {
		if given && len(value) > 0 {
			words = append(words, flag+" "+sweep.Quote(strings.Join(value, ",")))
		} else if given {
			words = append(words, flag)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(f.Defines)) {
		add(true, "-D", name+"="+f.Defines[name])
	}
	for _, text := range f.Each {
		add(true, "--each", text)
	}
	add(f.Printed, "--rules printed")
	add(f.Queue > 0, "--reduce none --queue", fmt.Sprint(f.Queue))
	add(f.Engine != result.Auto, "--engine", f.Engine)
	add(f.MaxStates > 0, "--max-states", fmt.Sprint(f.MaxStates))
	add(len(f.Only) > 0, "--only", f.Only...)
	add(len(f.Skip) > 0, "--skip", f.Skip...)
	add(f.FailFast, "--fail-fast")
	add(f.Suggest, "--suggest")
	add(f.Strict, "--strict")
	return words
}

// of returns the flags that check one combination of a model on its own, but for its settings.
func (f Flags) of(m *Model) Flags {
	f.Defines, f.Each, f.Only, f.Skip = m.Defines, nil, m.Only, m.Skip
	return f
}

func (f Flags) searchOptions() explore.Options {
	return explore.Options{
		Literal: f.Queue > 0, Queue: f.Queue, Engine: f.Engine, MaxStates: f.MaxStates, Only: f.Only, Skip: f.Skip, FailFast: f.FailFast,
	}
}
