package shard

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/codacheck/coda/cmd/internal/plan"
	"github.com/codacheck/coda/cmd/internal/record"
	"github.com/codacheck/coda/internal/present/story"
)

// A Whole is what all the shards of a plan have found.
type Whole struct {
	*plan.Plan
	Outcomes []record.Outcome // by unit
	// CutOff names each shard in which a limit or an interruption left something undecided.
	CutOff []string
}

// Merge reads the files of shards. Unless they are exactly those of one plan,
// it fails, and names every one that is missing, doubled, damaged or foreign.
func Merge(paths []string, build string) (*Whole, error) {
	var files []*File
	var faults []string
	for _, path := range paths {
		if f, err := read(path, build); err != nil {
			faults = append(faults, path+" "+err.Error())
		} else {
			files = append(files, f)
		}
	}
	var usual *File
	if len(files) > 0 {
		usual = commonest(files)
		faults = slices.Concat(faults, misfits(files, usual), outdated(usual))
	}
	if len(faults) > 0 {
		return nil, errors.New("cannot merge:\n  " + strings.Join(faults, "\n  "))
	}
	if err := usual.Number(); err != nil {
		return nil, err
	}
	slices.SortFunc(files, func(a, b *File) int { return a.Index - b.Index })
	whole := &Whole{Plan: &usual.Plan, Outcomes: make([]record.Outcome, usual.Units())}
	for _, f := range files {
		if err := whole.add(f); err != nil {
			return nil, err
		}
	}
	return whole, nil
}

func (f *File) name() string { return fmt.Sprintf("%s (shard %s)", f.path, f.Shard) }

func (w *Whole) add(f *File) error {
	units := w.Share(f.Index, f.Count)
	if len(units) != len(f.Checks) {
		return fmt.Errorf("%s has %d results, and its share is %d", f.name(), len(f.Checks), len(units))
	}
	var cut []int
	for i, c := range f.Checks {
		r := f.Records[c.Record]
		w.Outcomes[units[i]] = record.Outcome{Figures: c.Figures, Record: r}
		if plan.IsCutOff(r) {
			cut = append(cut, units[i])
		}
	}
	if len(cut) > 0 {
		note := fmt.Sprintf("%s was cut off in %s", f.name(), w.Name(cut[0]))
		if len(cut) > 1 {
			note += " and " + story.Count(len(cut)-1, "other")
		}
		w.CutOff = append(w.CutOff, note+": "+w.Outcomes[cut[0]].Record.Cut().Message)
	}
	return nil
}

func (f *File) identity() string { return fmt.Sprint(f.Count, record.Digest(f.Plan)) }

// commonest returns the first file of the plan that most of them have, so that the odd ones get the blame.
func commonest(files []*File) *File {
	counts, identities := map[string]int{}, map[*File]string{}
	for _, f := range files {
		identities[f] = f.identity()
		counts[identities[f]]++
	}
	return slices.MaxFunc(files, func(a, b *File) int { return counts[identities[a]] - counts[identities[b]] })
}

// misfits names the shards that are foreign, doubled or missing.
func misfits(files []*File, usual *File) (faults []string) {
	given, identity := map[int]*File{}, usual.identity()
	for _, f := range files {
		switch {
		case f.identity() != identity:
			faults = append(faults, fmt.Sprintf("%s does not belong with %s: %s", f.name(), usual.path, difference(f, usual)))
		case given[f.Index] != nil:
			faults = append(faults, fmt.Sprintf("shard %s is given twice: in %s and in %s", f.Shard, given[f.Index].path, f.path))
		default:
			given[f.Index] = f
		}
	}
	for i := 1; i <= usual.Count; i++ {
		first := i
		for given[i] == nil && i <= usual.Count {
			i++
		}
		if i-first > 3 {
			faults = append(faults, fmt.Sprintf("shards %s to %s are missing", Shard{first, usual.Count}, Shard{i - 1, usual.Count}))
			continue
		}
		for missing := first; missing < i; missing++ {
			faults = append(faults, fmt.Sprintf("shard %s is missing", Shard{missing, usual.Count}))
		}
	}
	return faults
}

// difference says what is first found to set a file apart from the usual.
func difference(f, usual *File) string {
	paths := func(f *File) (all []string) {
		for _, m := range f.Models {
			all = append(all, m.Path)
		}
		return all
	}
	switch own, other := f.Flags.Words(), usual.Flags.Words(); {
	case !slices.Equal(paths(f), paths(usual)):
		return "it has other models: " + contrast(paths(f), paths(usual))
	case !slices.Equal(own, other):
		return "it has other flags: " + contrast(own, other)
	case f.Count != usual.Count:
		return fmt.Sprintf("it is one of %d shards, not of %d", f.Count, usual.Count)
	}
	for i, m := range f.Models {
		other := usual.Models[i]
		if err := cmp.Or(m.Error, other.Error); err != nil && err.Diagnostics == nil {
			return "one of them was cut off: " + err.Message
		}
		for _, path := range slices.Sorted(maps.Keys(m.Files)) {
			if text, both := other.Files[path]; both && !bytes.Equal(text, m.Files[path]) {
				return "it was made from another text of " + path
			}
		}
	}
	return "it was made from other files"
}

func contrast(own, other []string) string {
	only := func(these, those []string) string {
		return story.List(slices.DeleteFunc(slices.Clone(these), func(item string) bool { return slices.Contains(those, item) }))
	}
	switch extra, lacking := only(own, other), only(other, own); {
	case extra == "" && lacking == "":
		return "the same in another order"
	case lacking == "":
		return "with " + extra
	case extra == "":
		return "without " + lacking
	default:
		return extra + " instead of " + lacking
	}
}

// outdated names the files that are here, with another text than the shards have
// checked. Those may be left over from an earlier run, and would pass for this one.
func outdated(f *File) (faults []string) {
	for _, m := range f.Models {
		for _, path := range slices.Sorted(maps.Keys(m.Files)) {
			if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
				continue
			}
			if text, err := os.ReadFile(path); err == nil && !bytes.Equal(text, m.Files[path]) {
				faults = append(faults, fmt.Sprintf("%s was made from another text of %s than the one here; for a report on that text, merge in another folder", f.name(), path))
			}
		}
	}
	return slices.Compact(faults)
}
