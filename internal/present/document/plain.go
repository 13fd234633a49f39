package document

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// plain escapes the characters that JSON allows in a string but that a terminal
// acts on. An encoder writes a whole document at once, so no character is split.
type plain struct{ w io.Writer }

func (p plain) Write(data []byte) (int, error) {
	escaped := data
	if bytes.Contains(data, []byte("##")) { // these start the commands of CI runners
		escaped = []byte(strings.NewReplacer("##[", `##\u005b`, "##vso[", `##vso\u005b`).Replace(string(data)))
	}
	for rest := escaped; len(rest) > 0; {
		i := bytes.IndexFunc(rest, func(r rune) bool {
			return r > '~' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r))
		})
		if i < 0 {
			i = len(rest)
		}
		if _, err := p.w.Write(rest[:i]); err != nil {
			return 0, err
		}
		r, size := utf8.DecodeRune(rest[i:])
		if size > 0 {
			if _, err := fmt.Fprintf(p.w, `\u%04x`, r); err != nil {
				return 0, err
			}
		}
		rest = rest[i+size:]
	}
	return len(data), nil
}
