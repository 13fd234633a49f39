package output

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// Create is File for a path at which there must be nothing yet, not even a symbolic link.
func Create(path string, fill func(io.Writer) error) error {
	// A rename would replace a file made in the meantime, so the file is its own draft.
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return failure(path, errors.New("it exists already"))
	} else if err != nil {
		return failure(path, err)
	}
	drafts.Store(path, f)
	if err = buffered(path, f, fill); err == nil {
		err = failure(path, f.Close())
	}
	if err != nil {
		discard(f)
	}
	drafts.Delete(path)
	return err
}
