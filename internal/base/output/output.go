// Package output writes results so that a file appears whole or not at all.
package output

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
)

// IsStandard reports whether path stands for standard output.
func IsStandard(path string) bool { return path == "" || path == "-" || path == "/dev/stdout" }

// Write gives fill a buffer for the file at path, or for stdout if the path IsStandard.
// fill need not check its writes: the first to fail makes Write fail.
func Write(path string, stdout io.Writer, fill func(io.Writer) error) error {
	if IsStandard(path) {
		return buffered("standard output", stdout, fill)
	}
	return File(path, fill)
}

// File writes beside the file and then renames, so a failure leaves what was
// there. It follows symbolic links and keeps the owner and permissions. A device or a pipe
// cannot be replaced, and is written as it is.
func File(path string, fill func(io.Writer) error) error {
	target, old, err := locate(path)
	if err != nil {
		return failure(path, err)
	}
	if target == "" {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return failure(path, err)
		}
		return errors.Join(buffered(path, f, fill), failure(path, f.Close()))
	}
	f, err := draft(target)
	if err != nil {
		return failure(path, err)
	}
	defer discard(f)
	if old != nil {
		keepOwner(f, old)
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := buffered(path, f, fill); err != nil {
		return err
	}
	if err := f.Close(); err != nil {
		return failure(path, err)
	}
	return failure(path, os.Rename(f.Name(), target))
}

// Probe fails if Write could not begin to write to path. It leaves nothing behind.
func Probe(path string) error {
	if IsStandard(path) {
		return nil
	}
	target, _, err := locate(path)
	if err == nil && target != "" {
		var f *os.File
		if f, err = draft(target); err == nil {
			discard(f)
		}
	}
	return failure(path, err)
}

// Replaces reports whether writing to path would replace the file named by other.
func Replaces(path, other string) bool {
	a, errA := os.Stat(path)
	b, errB := os.Stat(other)
	return !IsStandard(path) && errA == nil && errB == nil && a.Mode().IsRegular() && os.SameFile(a, b)
}

// ClosedPipe reports whether err means that the reader has gone away.
func ClosedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232)
	return errors.Is(err, syscall.EPIPE) ||
		runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}

// locate returns the file to replace, with its details if it exists, or "" for one to write in place.
func locate(path string) (target string, old fs.FileInfo, err error) {
	switch old, err = os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return "", nil, err
	case old.IsDir():
		return "", nil, errors.New("it is a folder")
	case !old.Mode().IsRegular() || path == "/dev/stderr" || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/"):
		return "", nil, nil
	case old.Mode().Perm()&0o222 == 0:
		return "", nil, errors.New("it is read-only")
	}
	// EvalSymlinks would refuse a link to a file that is yet to be. Stat has ruled out a cycle.
	for {
		link, err := os.Readlink(path)
		if err != nil {
			return path, old, nil
		}
		if folder, _ := filepath.Split(path); !filepath.IsAbs(link) {
			link = folder + link
		}
		path = link
	}
}

// drafts has the names of the files being written, for a process that must end at once.
var drafts sync.Map

func draft(target string) (*os.File, error) {
	folder, _ := filepath.Split(target)
	// Unlike os.CreateTemp, this leaves the permissions to the umask.
	f, err := os.OpenFile(folder+".coda-"+rand.Text()[:10]+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		drafts.Store(f.Name(), f)
	}
	return f, err
}

// discard removes a draft, unless it has been renamed.
func discard(f *os.File) {
	_ = f.Close()
	_ = os.Remove(f.Name())
	drafts.Delete(f.Name())
}

// Abandon removes the files that are half written. Call it just before the process is ended by force.
func Abandon() {
	for _, f := range drafts.Range {
		discard(f.(*os.File))
	}
}

func buffered(name string, w io.Writer, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 64<<10)
	err := fill(buffer)
	if flushErr := buffer.Flush(); flushErr != nil {
		return failure(name, flushErr)
	}
	return err
}

// failure names the file that the user asked for, and not its draft.
func failure(name string, err error) error {
	if err == nil {
		return nil
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}
