// Package shard shares a plan among machines that a scheduler has started: it says
// which share is whose, writes what a share found, and merges those files.
package shard

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/internal/findings/sweep"
)

// A Shard is one of Count shares. Its Index counts from 1.
type Shard struct {
	Index int `json:"shard"`
	Count int `json:"shards"`
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) check() error {
	switch {
	case s.Count < 1 || s.Count > sweep.MostCombinations:
		return errors.New("the number of shards must be from 1 to 1,000,000")
	case s.Index < 1 || s.Index > s.Count:
		return fmt.Errorf("there is no shard %s: they count from 1 to %d", s, s.Count)
	}
	return nil
}

// Parse reads I/N, auto or auto/N. The last two take what they leave out from a scheduler's variables.
func Parse(text string, getenv func(string) string) (Shard, error) {
	index, count, counted := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	switch {
	case index != "auto" && (errIndex != nil || !counted), counted && errCount != nil:
		return Shard{}, errors.New("it must be I/N, such as 2/8, or auto or auto/N")
	case index != "auto":
		return Shard{i, n}, Shard{i, n}.check()
	case counted && n < 1:
		return Shard{}, Shard{1, n}.check()
	}
	s, from, err := scheduled(getenv)
	switch {
	case err != nil:
		return Shard{}, err
	case s.Count == 0 && !counted:
		return Shard{}, fmt.Errorf("%s does not say how many shards there are: name the number, as in --shard auto/8", from)
	case s.Count == 0:
		s.Count = n
	case counted && s.Count != n:
		return Shard{}, fmt.Errorf("%s has %s, not %d: to run only some shards, name each as I/N", from, english.Plural(s.Count, "task", ""), n)
	}
	return s, s.check()
}
