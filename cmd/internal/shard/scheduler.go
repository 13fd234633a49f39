package shard

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
)

// A scheduler tells each of its tasks which one it is.
type scheduler struct {
	name  string
	index string // the variable that is set if and only if this is one of its tasks
	// read returns a Count of 0 if it is not given.
	read func(v *variables, index int) Shard
}

func schedulers() []scheduler {
	return []scheduler{
		{"the Slurm array", "SLURM_ARRAY_TASK_ID", slurm},
		{"the Kubernetes Job", "JOB_COMPLETION_INDEX", func(_ *variables, index int) Shard { return Shard{Index: index + 1} }},
		{"the GitLab job", "CI_NODE_INDEX", func(v *variables, index int) Shard { return Shard{index, v.number("CI_NODE_TOTAL", 0)} }},
	}
}

// slurm counts the tasks of an array that may start anywhere and go in steps.
func slurm(v *variables, id int) Shard {
	first, last := v.number("SLURM_ARRAY_TASK_MIN", -1), v.number("SLURM_ARRAY_TASK_MAX", -1)
	count, step := v.number("SLURM_ARRAY_TASK_COUNT", 0), max(v.number("SLURM_ARRAY_TASK_STEP", 1), 1)
	switch {
	case first < 0:
		v.fail(errors.New("SLURM_ARRAY_TASK_MIN is not set, so it is not known where the array starts"))
	case last > first && count > 1:
		step = max((last-first)/(count-1), 1) // a list such as 1,3,5 need not have its step in the variable
	case last >= first && count == 0:
		count = (last-first)/step + 1
	}
	if id < first || (id-first)%step != 0 || last >= 0 && last != first+(count-1)*step {
		v.fail(errors.New("the tasks of the Slurm array are not evenly spaced: name each shard as I/N"))
	}
	return Shard{(id-first)/step + 1, count}
}

// scheduled returns the shard that a scheduler has given this process, with the scheduler's name.
func scheduled(getenv func(string) string) (s Shard, from string, err error) {
	v := &variables{getenv: getenv}
	for _, candidate := range schedulers() {
		if getenv(candidate.index) == "" {
			continue
		}
		if from != "" {
			return s, "", fmt.Errorf("both %s and %s number this task: name the shard as I/N", from, candidate.name)
		}
		s, from = candidate.read(v, v.number(candidate.index, 0)), candidate.name
	}
	switch {
	case from == "" && getenv("CI_NODE_TOTAL") == "1": // without `parallel`, GitLab sets only this
		return Shard{1, 1}, "the GitLab job", nil
	case from == "":
		return s, "", errors.New("no scheduler has set SLURM_ARRAY_TASK_ID, JOB_COMPLETION_INDEX or CI_NODE_INDEX: name the shard as I/N")
	}
	return s, from, v.err
}

// variables reads numbers from the environment, and keeps the first fault.
type variables struct {
	getenv func(string) string
	err    error
}

func (v *variables) fail(err error) { v.err = cmp.Or(v.err, err) }

func (v *variables) number(name string, unset int) int {
	text := v.getenv(name)
	if text == "" {
		return unset
	}
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		v.fail(fmt.Errorf("%s is %q, which is no task number", name, text))
	}
	return int(n)
}
