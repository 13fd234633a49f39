package budget

import "context"

// A Meter is a context that counts how often it is asked whether it has ended.
// Datalog asks once in about a thousand rows, so that measures the cost of goals
// and, unlike time, is the same on every run. It is not safe for concurrent use.
type Meter struct {
	context.Context
	Polls int
}

// Err implements [context.Context].
func (m *Meter) Err() error {
	m.Polls++
	return m.Context.Err()
}
