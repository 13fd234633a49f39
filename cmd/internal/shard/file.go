package shard

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/codacheck/coda/cmd/internal/plan"
	"github.com/codacheck/coda/cmd/internal/record"
	"github.com/codacheck/coda/internal/present/document"
)

// A File is what one shard has found. It has the whole plan, so a merge needs no model.
type File struct {
	head
	Shard
	plan.Plan
	Checks  []check          `json:"checks"`  // one for each unit of the share
	Records []*record.Record `json:"records"` // each once
	Sum     string           `json:"sum"`

	path string
}

// A head is the part of a file that every version writes alike.
type head struct {
	Version int    `json:"version"`
	Kind    string `json:"kind"`
}

const kind = "shard"

type check struct {
	record.Figures
	Record int `json:"record"`
}

// Write writes the file of a shard, given the outcomes of its share.
func Write(w io.Writer, s Shard, p *plan.Plan, outcomes []record.Outcome) error {
	f := File{head: head{document.Version, kind}, Shard: s, Plan: *p, Checks: []check{}, Records: []*record.Record{}}
	index := map[*record.Record]int{}
	for _, o := range outcomes {
		if _, seen := index[o.Record]; !seen {
			index[o.Record], f.Records = len(f.Records), append(f.Records, o.Record)
		}
		f.Checks = append(f.Checks, check{o.Figures, index[o.Record]})
	}
	f.Sum = f.sum()
	return document.Write(w, f, false)
}

func (f File) sum() string {
	f.Sum = ""
	return record.Digest(f)
}

// read reads a file that this build of coda has written, and that is whole.
func read(path, build string) (*File, error) {
	data, err := os.ReadFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot be read: %w", pathErr.Err)
	}
	var first struct {
		head
		Build string `json:"coda"`
	}
	data = bytes.TrimRight(data, "\x00\r\n")
	err = json.Unmarshal(data, &first)
	switch syntax, _ := errors.AsType[*json.SyntaxError](err); {
	case syntax != nil && syntax.Offset >= int64(len(data)):
		return nil, errors.New("is cut off: its JSON ends too early")
	case err != nil || first.Kind != kind:
		return nil, errors.New("is not the output of `coda check --shard`")
	case first.Version != document.Version:
		return nil, fmt.Errorf("has format version %d, and this coda reads version %d", first.Version, document.Version)
	case first.Build != build:
		return nil, fmt.Errorf("is from another version: coda %s, and this is %s", first.Build, build)
	}
	f := &File{path: path}
	if json.Unmarshal(data, f) != nil || f.Sum != f.sum() || !f.wellFormed() {
		return nil, errors.New("is damaged: it has been changed since it was written")
	}
	return f, nil
}

func (f *File) wellFormed() bool {
	return f.check() == nil && len(f.Models) > 0 && !slices.Contains(f.Models, nil) && !slices.Contains(f.Records, nil) &&
		!slices.ContainsFunc(f.Checks, func(c check) bool { return c.Record < 0 || c.Record >= len(f.Records) })
}
