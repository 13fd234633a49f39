package semantics_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/semantics"
)

// The search forgets a flag that cannot matter, so the old flag must not outlive an Eman that fails.
func TestAFailingEffectAfterAnotherEventReplays(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.coda")
	const text = `event first when not p { tell(p) }  event second when p { tell(q(1 / 0)) }`
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, printed := range []bool{false, true} {
		m, err := semantics.Load(t.Context(), path, semantics.Options{Printed: printed})
		if err != nil {
			t.Fatal(err)
		}
		report, err := explore.Check(t.Context(), m, explore.Options{})
		if err != nil {
			t.Fatalf("printed %t: %v", printed, err)
		}
		if got := report.Verdict("errors"); got != explore.Violated {
			t.Fatalf("printed %t: errors is %s, want violated", printed, got)
		}
		if events := report.Trace("errors").Events(); len(events) != 2 {
			t.Errorf("printed %t: the error comes after %v, want both events", printed, events)
		}
	}
}
