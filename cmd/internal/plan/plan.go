// Package plan makes the checks of a sweep, a shard or a resumed run.
//
// A Plan is all that decides their results, the text of the models included. It
// numbers the checks, which are its units. Each leaves a record (run.go, journal.go),
// and reports are made from the records alone (results.go). So a report cannot
// depend on which process made a check, or when.
package plan

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"sort"

	"github.com/codacheck/coda/cmd/internal/discover"
	"github.com/codacheck/coda/cmd/internal/record"
	"github.com/codacheck/coda/cmd/internal/split"
	"github.com/codacheck/coda/internal/findings/sweep"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/semantics"
)

// A Plan is the work of one command line.
type Plan struct {
	Build  string   `json:"coda"` // the version that makes the checks
	Flags  Flags    `json:"flags"`
	Models []*Model `json:"models"`
	// Notes say which files are not checked, and why.
	Notes []string `json:"notes,omitempty"`
	// Several means that the command line names more than one file, whether or not they are all checked.
	Several bool `json:"several,omitempty"`
	// Parts is more than 1 if the only model is split. Each part is then a unit.
	Parts int `json:"parts,omitempty"`
}

// A Model is a file to check, with those of the flags' names that it declares.
type Model struct {
	Path     string            `json:"path"`
	Files    map[string][]byte `json:"files,omitempty"` // it and its imports, read once for all its checks
	Error    *record.Error     `json:"error,omitempty"` // if they could not be read
	Imported bool              `json:"imported,omitempty"`
	Defines  map[string]string `json:"defines,omitempty"`
	Only     []string          `json:"only,omitempty"`
	Skip     []string          `json:"skip,omitempty"`
	Each     []string          `json:"each,omitempty"` // the names of its axes

	grid  sweep.Grid
	first int // its first unit
}

// Add reads a model. The choice has the swept consts among its Defines.
func (p *Plan) Add(ctx context.Context, f *discover.File, choice discover.Choice, swept sweep.Grid) {
	m := &Model{Path: f.Path, Imported: f.Imported, Defines: maps.Clone(choice.Defines), Only: choice.Only, Skip: choice.Skip}
	err := f.Err
	if err == nil {
		m.Files, err = resolve.Files(ctx, f.Path)
	}
	m.Error = record.ErrorOf(whileLoading(ctx, f.Path, err))
	for _, axis := range swept {
		if _, declared := m.Defines[axis.Name]; declared && err == nil {
			m.Each = append(m.Each, axis.Name)
		}
		delete(m.Defines, axis.Name)
	}
	p.Models = append(p.Models, m)
}

// Inputs returns the paths of the models and of what they import.
func (p *Plan) Inputs() (paths []string) {
	for _, m := range p.Models {
		paths = slices.AppendSeq(append(paths, m.Path), maps.Keys(m.Files))
	}
	return paths
}

// Number numbers the units, once all the models are there.
func (p *Plan) Number() error {
	grid, err := p.Flags.Grid()
	if err != nil {
		return err
	}
	units := 0
	for _, m := range p.Models {
		m.grid = slices.DeleteFunc(slices.Clone(grid), func(a sweep.Axis) bool { return !slices.Contains(m.Each, a.Name) })
		m.first, units = units, units+m.grid.Size()
	}
	if units > sweep.MostCombinations {
		return sweep.ErrTooMany
	}
	return nil
}

// Split splits a plan of one unit for some shards, if it can. It returns a sentence if that leaves any idle.
func (p *Plan) Split(ctx context.Context, shards int) (note string, err error) {
	if p.Units() > 1 || shards == 1 {
		return "", nil
	}
	m := p.Models[0]
	model, err := p.load(ctx, m, 0)
	if err != nil && ctx.Err() != nil {
		return "", err // the other shards may not have been stopped, and all must split alike
	} else if err != nil {
		return "", nil // the first shard reports it
	}
	switch p.Parts = split.Parts(core.Open(*model), shards); {
	case p.Parts == 1:
		return m.Path + ": cannot be split, since it has no `maybe` or `oneof` fact that never changes; shard 1 checks it whole", nil
	case p.Parts < shards:
		return fmt.Sprintf("%s: can be split into only %d parts, so the later shards have nothing to check", m.Path, p.Parts), nil
	}
	return "", nil
}

// Units returns the number of checks.
func (p *Plan) Units() int {
	last := p.Models[len(p.Models)-1]
	return max(last.first+last.grid.Size(), p.Parts)
}

// Share returns the units of one shard, in order. Shards count from 1. Each has an
// equal stretch of each model's combinations, and what is left over is dealt in turn.
func (p *Plan) Share(shard, shards int) (units []int) {
	if p.Parts > 1 {
		if shard <= p.Parts {
			units = append(units, shard-1)
		}
		return units
	}
	next := 0 // the shard, from 0, whose turn it is
	for _, m := range p.Models {
		each, over := m.grid.Size()/shards, m.grid.Size()%shards
		for place := (shard - 1) * each; place < shard*each; place++ {
			units = append(units, m.first+m.grid.Mixed(place))
		}
		if turn := (shard - 1 - next + shards) % shards; turn < over {
			units = append(units, m.first+m.grid.Mixed(shards*each+turn))
		}
		next = (next + over) % shards
	}
	slices.Sort(units)
	return units
}

// locate returns the model and the combination of a unit.
func (p *Plan) locate(unit int) (m *Model, combination int) {
	if p.Parts > 1 {
		return p.Models[0], 0
	}
	m = p.Models[sort.Search(len(p.Models), func(i int) bool { return p.Models[i].first > unit })-1]
	return m, unit - m.first
}

// Name returns a unit as its model and settings.
func (p *Plan) Name(unit int) string {
	m, combination := p.locate(unit)
	if p.Parts > 1 {
		return "its part of " + m.Path
	}
	return m.grid.Name(m.Path, combination)
}

func (p *Plan) loadOptions(m *Model, combination int) semantics.Options {
	opts := semantics.Options{Defines: map[string]string{}, Printed: p.Flags.Printed, ReadFile: func(path string) ([]byte, error) {
		if data, ok := m.Files[path]; ok {
			return data, nil
		}
		return nil, fs.ErrNotExist
	}}
	maps.Copy(opts.Defines, m.Defines)
	maps.Copy(opts.Defines, m.grid.Map(combination))
	return opts
}

func (p *Plan) load(ctx context.Context, m *Model, combination int) (*semantics.Model, error) {
	if m.Error != nil {
		return nil, m.Error.Err()
	}
	model, err := semantics.Load(ctx, m.Path, p.loadOptions(m, combination))
	return model, whileLoading(ctx, m.Path, err)
}

func whileLoading(ctx context.Context, path string, err error) error {
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("stopped while loading %s: %w", path, context.Cause(ctx))
	}
	return err
}
