package source

import (
	"bufio"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Narrow turns a stream of UTF-16 or UTF-32 into UTF-8, and leaves any other as it is.
// The result can be cut at line endings, and each line given to Decode.
func Narrow(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(4) // an error comes again with the first read
	if e := wide(string(head)); e != nil {
		return e.NewDecoder().Reader(buffered)
	}
	return buffered
}

// wide returns the encoding of text with these first four bytes, if that is UTF-16 or UTF-32.
func wide(head string) encoding.Encoding {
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
	}
	return nil
}
