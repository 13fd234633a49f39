package story

import "github.com/codacheck/coda/internal/search/result"

// Advice returns a line for under the verdicts, or "". It is no warning.
func Advice(s result.Search) string {
	if !s.StopsDead {
		return ""
	}
	return "This model can stop dead, with no event left that can happen. If it should not, add `never stuck: deadlock`."
}
