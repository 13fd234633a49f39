package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The examples in the help speak of the museum, so they must work on the one that is shipped.
func TestHelpExamplesOnTheMuseum(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the examples need sh")
	}
	for _, command := range commands() {
		t.Run(command.Name(), func(t *testing.T) {
			t.Parallel()
			if command.Example == "" {
				t.Fatal("the help has no example")
			}
			dir := t.TempDir()
			script := "coda examples museum > museum.coda; coda examples museum-mended > museum-mended.coda; echo signalLost > yesterday.log; "
			for line := range strings.Lines(command.Example) {
				if !strings.Contains(line, "museum") {
					continue
				}
				sh := exec.CommandContext(t.Context(), "sh", "-c", script+line)
				sh.Dir, sh.Env = dir, append(os.Environ(), "XDG_CACHE_HOME="+filepath.Join(dir, "cache"))
				out, err := sh.CombinedOutput()
				if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != int(exitViolated)) {
					t.Errorf("%s: %v\n%s", strings.TrimSpace(line), err, out)
				}
			}
		})
	}
}
