package budget

import "context"

// A Meter is a context that counts how often it is asked whether it has ended.
// Datalog asks once in about a thousand rows, so that measures the cost of goals
// and, unlike time, is the same on every run. It is not safe for concurrent use.
type Meter struct {
	context.Context
	polls int
}

// Steps returns the work so far, as about so many steps of the reference rules.
func (m *Meter) Steps() int { return 5 * m.polls }

// Err implements [context.Context].
func (m *Meter) Err() error {
	m.polls++
	return m.Context.Err()
}
