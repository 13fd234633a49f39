package shard

import (
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	slurm := func(id, first, last, count, step string) string {
		return "SLURM_ARRAY_TASK_ID=" + id + " SLURM_ARRAY_TASK_MIN=" + first + " SLURM_ARRAY_TASK_MAX=" + last +
			" SLURM_ARRAY_TASK_COUNT=" + count + " SLURM_ARRAY_TASK_STEP=" + step
	}
	for _, c := range []struct{ flag, environment, want string }{
		{"2/8", "CI_NODE_INDEX=1 CI_NODE_TOTAL=3", "2/8"},
		{"0/8", "", "count from 1"},
		{"9/8", "", "count from 1"},
		{"1/0", "", "from 1 to 1,000,000"},
		{"2", "", "must be I/N"},
		{"auto/x", "", "must be I/N"},
		{"auto", "", "no scheduler"},
		{"auto", "JOB_COMPLETION_INDEX=0 CI_NODE_INDEX=1", "both"},

		{"auto", slurm("0", "0", "7", "8", "1"), "1/8"},
		{"auto", slurm("8", "1", "8", "8", "1"), "8/8"},
		{"auto", slurm("5", "1", "7", "4", "2"), "3/4"},
		{"auto", slurm("5", "1", "7", "4", "1"), "3/4"}, // --array=1,3,5,7
		{"auto", slurm("5", "1", "7", "", "2"), "3/4"},
		{"auto", slurm("3", "3", "3", "1", "1"), "1/1"},
		{"auto", slurm("2", "1", "6", "3", "1"), "not evenly spaced"},
		{"auto/8", slurm("3", "3", "3", "1", "1"), "has 1 task, not 8"},
		{"auto", "SLURM_ARRAY_TASK_ID=3", "SLURM_ARRAY_TASK_MIN is not set"},

		{"auto/4", "JOB_COMPLETION_INDEX=0", "1/4"},
		{"auto/4", "JOB_COMPLETION_INDEX=4", "no shard 5/4"},
		{"auto/4", "JOB_COMPLETION_INDEX=-1", "no task number"},
		{"auto", "JOB_COMPLETION_INDEX=0", "name the number"},

		{"auto", "CI_NODE_INDEX=3 CI_NODE_TOTAL=3", "3/3"},
		{"auto/3", "CI_NODE_INDEX=1 CI_NODE_TOTAL=3", "1/3"},
		{"auto", "CI_NODE_TOTAL=1", "1/1"},
	} {
		s, err := Parse(c.flag, func(name string) string {
			_, rest, _ := strings.Cut(c.environment, name+"=")
			value, _, _ := strings.Cut(rest, " ")
			return value
		})
		if err == nil && s.String() != c.want || err != nil && (c.want[0] <= '9' || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s with %s gives %s, %v; want %s", c.flag, c.environment, s, err, c.want)
		}
	}
}
