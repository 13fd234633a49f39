package logs

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"iter"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/codacheck/coda/internal/lang/source"
)

// A File can be read many times, whatever its size.
type File struct {
	Name  string
	data  io.ReaderAt
	size  int64 // when it was opened: a device may go on writing
	close func() error
}

// FromBytes returns a file that is in memory.
func FromBytes(name string, data []byte) *File {
	return &File{name, bytes.NewReader(data), int64(len(data)), func() error { return nil }}
}

// Open opens the file at a path, or stdin if the path is "-". It stops waiting for a pipe when ctx ends.
func Open(ctx context.Context, path string, stdin io.Reader) (*File, error) {
	type result struct {
		file *File
		err  error
	}
	done := make(chan result, 1)
	go func() {
		file, err := open(path, stdin)
		done <- result{file, err}
	}()
	select {
	case r := <-done:
		return r.file, r.err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func open(path string, stdin io.Reader) (*File, error) {
	if path == "-" {
		return spool("stdin", stdin)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		return &File{path, f, info.Size(), f.Close}, nil
	}
	defer func() { _ = f.Close() }() // it was only read
	return spool(path, f)
}

const (
	mostInMemory = 1 << 20
	longestLine  = 1 << 20
)

// spool copies a stream, to a temporary file if it is long.
func spool(name string, r io.Reader) (*File, error) {
	head, err := io.ReadAll(io.LimitReader(r, mostInMemory))
	if err != nil || len(head) < mostInMemory {
		return FromBytes(name, head), err
	}
	if bytes.Count(head, []byte{0}) == len(head) { // such as /dev/zero, which would fill the disk
		return nil, errNUL
	}
	f, err := os.CreateTemp("", "coda-log-")
	if err != nil {
		return nil, err
	}
	file := &File{Name: name, data: f, close: f.Close}
	if os.Remove(f.Name()) != nil { // Windows removes only what is closed
		file.close = func() error { return errors.Join(f.Close(), os.Remove(f.Name())) }
	}
	if file.size, err = io.Copy(f, io.MultiReader(bytes.NewReader(head), r)); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// Close releases the file.
func (f *File) Close() error { return f.close() }

// Bytes returns the whole file, or just more than source.MaxSize of it.
func (f *File) Bytes() ([]byte, error) {
	return io.ReadAll(io.NewSectionReader(f.data, 0, min(f.size, source.MaxSize+1)))
}

// Head returns the first few lines.
func (f *File) Head() string {
	const most = 64 << 10
	var head strings.Builder
	for _, line := range f.lines() {
		if head.WriteString(line.text + "\n"); head.Len() > most {
			break
		}
	}
	return head.String()
}

// FirstLine returns the first line that is neither blank nor a comment.
func (f *File) FirstLine() string {
	for text := range strings.Lines(f.Head()) {
		if text = strings.TrimSpace(text); text != "" && !isComment(text) {
			return text
		}
	}
	return ""
}

// A line is decoded as a model is, and has no ending.
type line struct {
	text   string
	nul    bool  // it had NUL bytes, which are left out
	cut    bool  // it is longer than longestLine
	broken error // nothing more can be read
}

var errNUL = errors.New("this is not a text file (it holds NUL bytes); save it as UTF-8 text")

// fault says why the line cannot be taken at its word, if it cannot.
func (l line) fault() error {
	switch {
	case l.nul:
		return errNUL
	case l.cut:
		return errors.New("the line is longer than the limit of 1 MiB")
	}
	return l.broken
}

// lines yields each line with its number.
func (f *File) lines() iter.Seq2[int, line] {
	return func(yield func(int, line) bool) {
		r := bufio.NewReaderSize(source.Narrow(io.NewSectionReader(f.data, 0, f.size)), 64<<10)
		var data []byte
		for number := 1; ; number++ {
			var err error
			data, err = appendLine(data[:0], r)
			if err != nil && !errors.Is(err, io.EOF) {
				yield(number, line{broken: err})
				return
			}
			if err != nil && len(data) == 0 || !yield(number, decode(data)) || err != nil {
				return
			}
		}
	}
}

// appendLine reads past the next line ending, and keeps at most longestLine of what comes before.
func appendLine(data []byte, r *bufio.Reader) ([]byte, error) {
	for {
		if _, err := r.Peek(1); err != nil {
			return data, err
		}
		chunk, _ := r.Peek(r.Buffered()) // neither this nor a Discard of buffered bytes can fail
		end := bytes.IndexAny(chunk, "\r\n")
		if end >= 0 {
			chunk = chunk[:end]
		}
		data = append(data, chunk[:min(len(chunk), longestLine-len(data))]...)
		_, _ = r.Discard(len(chunk))
		if end < 0 {
			continue
		}
		ahead, _ := r.Peek(3)
		for _, ending := range []string{"\n", "\r\n", "\r\r\n", "\r"} {
			if bytes.HasPrefix(ahead, []byte(ending)) {
				_, _ = r.Discard(len(ending))
				return data, nil
			}
		}
	}
}

func decode(data []byte) line {
	l := line{cut: len(data) >= longestLine, nul: bytes.IndexByte(data, 0) >= 0}
	if l.nul {
		data = bytes.ReplaceAll(data, []byte{0}, nil)
	}
	l.text = string(data)
	if bytes.ContainsFunc(data, func(r rune) bool { return r >= utf8.RuneSelf || r == '\x1a' }) {
		// With a space in front, noise is not taken for a byte-order mark.
		if text, err := source.Decode(append([]byte(" "), data...)); err == nil {
			l.text = strings.TrimLeft(strings.ReplaceAll(text[1:], "\n", " "), "\ufeff")
		}
	}
	return l
}
