package symbolic

import "testing"

// Strain lowers every threshold for the rest of a test, which must not be parallel. Small models
// then collect garbage all the time, start from the worst guess, and outgrow it again and again.
func Strain(t testing.TB, layerShare int) {
	before := standard
	standard = tuning{collect: 16, points: 2, wires: 1 << 17, sampleSteps: 0, layerShare: layerShare, afterEscape: 0}
	t.Cleanup(func() { standard = before })
}
