//go:build unix

package output

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAFileKeepsItsOwner(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if os.Chown(path, 1234, 4321) != nil {
		t.Skip("only root can give a file away")
	}
	if err := File(path, func(io.Writer) error { return nil }); err != nil {
		t.Fatal(err)
	}
	var stat syscall.Stat_t
	if err := syscall.Stat(path, &stat); err != nil || stat.Uid != 1234 || stat.Gid != 4321 {
		t.Errorf("the owner is %d:%d (%v)", stat.Uid, stat.Gid, err)
	}
}
