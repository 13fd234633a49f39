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
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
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
	for _, ending := range []string{"\r\r\n", "\r\n", "\r", "\u0085", "\u2028", "\u2029"} {
		text = strings.ReplaceAll(text, ending, "\n")
	}
	return norm.NFC.String(text), nil
}

const byteOrderMark = "\ufeff"

// detect returns the encoding of data, or nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	head := string(data[:min(len(data), 4)])
	switch {
	case head == "\xff\xfe\x00\x00" || head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(head, "\xff\xfe") || strings.HasPrefix(head, "\xfe\xff"):
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	// No other text has NUL bytes, so UTF-16 that starts in ASCII needs no mark.
	case len(head) == 4 && head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case len(head) == 4 && head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	case utf8.Valid(data):
		return nil
	}
	return charmap.Windows1252
}

// StrayLine returns the line of the first byte that keeps a file which is mostly
// UTF-8 from being read as such, or 0. The other accents of that file are garbled.
func StrayLine(data []byte) (line int) {
	if detect(data) != charmap.Windows1252 {
		return 0
	}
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
