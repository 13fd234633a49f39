package output

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// holds checks that the file has the text, and that it is alone in its folder.
func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s has %.20q, %v; want %q", path, got, err, want)
	}
	if entries, err := os.ReadDir(filepath.Dir(path)); err != nil || len(entries) != 1 {
		t.Errorf("the folder has %v, %v; want one file", entries, err)
	}
}

func TestAFailureLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	broken := errors.New("broken")
	if err := errors.Join(Probe(path), File(path, text("old"))); err != nil {
		t.Fatal(err)
	}
	err := File(path, func(w io.Writer) error {
		fmt.Fprint(w, strings.Repeat("new", 1e5))
		return broken
	})
	if !errors.Is(err, broken) {
		t.Errorf("got %v, want %v", err, broken)
	}
	holds(t, path, "old")

	if File(path, func(io.Writer) error { Abandon(); return nil }) == nil {
		t.Error("an abandoned file was written")
	}
	holds(t, path, "old")
}

func TestLinksAndPermissionsStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and Unix permissions")
	}
	folder := t.TempDir()
	link, target := filepath.Join(folder, "link"), filepath.Join(folder, "sub", "target")
	err := errors.Join(os.Mkdir(filepath.Dir(target), 0o777), os.Symlink("sub/target", link),
		File(link, text("first")), os.Chmod(target, 0o600), File(link, text("second")))
	if err != nil {
		t.Fatal(err)
	}
	holds(t, target, "second")
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v; want mode 0600", info, err)
	}
}

func TestProbeRefusesAFolder(t *testing.T) {
	if err := Probe(t.TempDir()); err == nil || !strings.Contains(err.Error(), "is a folder") {
		t.Errorf("got %v", err)
	}
}
