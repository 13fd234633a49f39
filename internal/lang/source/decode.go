// Package source turns files as people save them into text, and reports faults in that text.
package source

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// MaxSize is the size in bytes of the largest file that is read.
const MaxSize = 64 << 20

var (
	errTooLarge = errors.New("the file is larger than the limit of 64 MiB")
	errBinary   = errors.New("this is not a text file (it holds NUL bytes); save it as UTF-8 text")
)

// ReadFile is os.ReadFile, but stops past MaxSize, and stops waiting for a pipe when ctx ends.
func ReadFile(ctx context.Context, path string) ([]byte, error) {
	NoteInput(ctx, path)
	return read(ctx, func() (io.ReadCloser, error) { return os.Open(path) })
}

// Read is ReadFile for a stream, such as standard input.
func Read(ctx context.Context, r io.Reader) ([]byte, error) {
	return read(ctx, func() (io.ReadCloser, error) { return io.NopCloser(r), nil })
}

func read(ctx context.Context, open func() (io.ReadCloser, error)) ([]byte, error) {
	type result struct {
		data []byte
		err  error
	}
	done := make(chan result, 1)
	go func() {
		f, err := open()
		if err != nil {
			done <- result{nil, err}
			return
		}
		data, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
		_ = f.Close() // it was only read
		done <- result{data, err}
	}()
	select {
	case r := <-done:
		return r.data, r.err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// Decode returns the text of a file in NFC, with "\n" for every line ending and
// without a byte-order mark. The file is UTF-8, UTF-16 or UTF-32, or else Windows-1252.
func Decode(data []byte) (string, error) {
	if len(data) > MaxSize {
		return "", errTooLarge
	}
	if e := detect(data); e != nil {
		var err error
		if data, err = e.NewDecoder().Bytes(bytes.TrimPrefix(data, []byte(byteOrderMark))); err != nil {
			return "", err
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errBinary
	}
	text := strings.TrimLeft(string(data), byteOrderMark)
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	// "\r\r\n" is what a Windows line ending becomes when it is converted twice.
	for _, ending := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, ending, "\n")
	}
	if HasRareLines(text) {
		text = strings.NewReplacer("\u0085", "\n", "\u2028", "\n", "\u2029", "\n").Replace(text)
	}
	return norm.NFC.String(text), nil
}

// EndsLine reports whether r is a line ending of any kind, in decoded text.
func EndsLine(r rune) bool { return r == '\n' || r == '\u0085' || r == '\u2028' || r == '\u2029' }

// HasRareLines reports whether only Unicode's own separators end the lines of text. In
// any other file they do not count as lines, since editors and CI systems do not count them.
func HasRareLines(text string) bool {
	return !strings.ContainsAny(strings.TrimRight(text, "\r\n"), "\r\n")
}

const byteOrderMark = "\ufeff"

// detect returns the encoding of data, or nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	if e := wide(string(data[:min(len(data), 4)])); e != nil || utf8.Valid(data) {
		return e
	}
	return charmap.Windows1252
}

// strayLine returns the line of the first byte that keeps a file which is mostly
// UTF-8 from being read as such, or 0. The other accents of that file are garbled.
func strayLine(data []byte) (line int) {
	balance := 0
	for i, size := 0, 0; i < len(data); i += size {
		var r rune
		if r, size = utf8.DecodeRune(data[i:]); size > 1 {
			balance++
		} else if r == utf8.RuneError {
			if balance--; line == 0 {
				line = bytes.Count(data[:i], []byte("\n")) + 1
			}
		}
	}
	if balance < 0 {
		return 0
	}
	return line
}

// PlainRune undoes what a word processor does to a character: a curly quote
// becomes straight, and a space of any width, or of none, an ordinary one.
func PlainRune(r rune) rune {
	switch {
	case r < utf8.RuneSelf:
		return r
	case r == '“' || r == '”' || r == '„' || r == '‟':
		return '"'
	case r == '‘' || r == '’' || r == '‚' || r == '‛':
		return '\''
	case unicode.IsSpace(r) || r == '\u200b' || r == '\u2060' || r == '\ufeff':
		return ' '
	}
	return r
}

// Plain applies PlainRune to each character of text.
func Plain(text string) string { return strings.Map(PlainRune, text) }
