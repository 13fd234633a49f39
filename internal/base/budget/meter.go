package budget

import "context"

// A Meter adds up the work of goals, as about so many steps of the reference rules.
// Unlike time, that is the same on every run. It is not safe for concurrent use.
type Meter struct{ steps int }

type meterKey struct{}

// WithMeter returns a context whose work a new meter counts.
func WithMeter(ctx context.Context) (context.Context, *Meter) {
	m := new(Meter)
	return context.WithValue(ctx, meterKey{}, m), m
}

// MeterOf returns the meter of ctx, or nil.
func MeterOf(ctx context.Context) *Meter {
	m, _ := ctx.Value(meterKey{}).(*Meter)
	return m
}

// A step of the reference takes about as long as a join takes over so many rows.
const rowsPerStep = 200

// ChargeRows records that joins have gone through so many rows, if ctx has a meter.
func ChargeRows(ctx context.Context, rows int) {
	if m := MeterOf(ctx); m != nil {
		m.steps += rows / rowsPerStep
	}
}

// Steps returns the work so far. A nil Meter has none.
func (m *Meter) Steps() int {
	if m == nil {
		return 0
	}
	return m.steps
}
