package source

import (
	"errors"
	"go/token"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

func TestDecode(t *testing.T) {
	const clean = "% café €\n\nmain = “x”\n"
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(clean)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, saved := range map[string]string{
		"plain":        clean,
		"mark":         "\ufeff" + clean,
		"CRLF":         strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":           strings.ReplaceAll(clean, "\n", "\r"),
		"DOS":          clean + "\x1a",
		"decomposed":   norm.NFD.String(clean),
		"Windows-1252": encode(charmap.Windows1252),
		"UTF-16LE":     encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":     encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 bare":  encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-32":       encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	} {
		if got, err := Decode([]byte(saved)); got != clean || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if _, err := Decode(make([]byte, MaxSize+1)); !errors.Is(err, errTooLarge) {
		t.Errorf("a large file gives %v", err)
	}
	if _, err := Decode([]byte("PK\x03\x04\x00\x00")); !errors.Is(err, errBinary) {
		t.Errorf("an archive gives %v", err)
	}
}

func TestTextIsNoCommandForARunner(t *testing.T) {
	for _, line := range []string{"x ##[error]y", "##vso[task.complete]", "  ::error::y"} {
		for column := range len(line) {
			shown := Diagnostic{Pos: token.Position{Line: 1, Column: column + 1}, Message: "m", Line: line}.Render()
			if regexp.MustCompile(`(?m)##(vso)?\[|^\s*::`).MatchString(shown) {
				t.Errorf("a command in %q", shown)
			}
		}
	}
}

func TestFileURIs(t *testing.T) {
	for path, want := range map[string]string{"/a b": "file:///a%20b", "C:/a": "file:///C:/a", "//host/share/a": "file://host/share/a"} {
		if got := FileURI(path); got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}

func TestPositionsCountCharacters(t *testing.T) {
	f := NewFile("f", strings.Repeat("é温x", 50)+"\n\n"+strings.Repeat("😀 ", 70))
	line, column := 1, 1
	for offset, r := range f.Text + "." {
		if got := f.Position(offset); got.Line != line || got.Column != column {
			t.Fatalf("offset %d is at %s, want %d:%d", offset, got, line, column)
		}
		if column++; r == '\n' {
			line, column = line+1, 1
		}
	}
}

func TestRender(t *testing.T) {
	long := strings.Repeat("a", 200)
	for text, want := range map[string]string{
		"one\n\t温 !two\nthree": "f:2:4: bad \\x1b\n        温 !two\n           ^\n",
		"\x1b[2J\u202e!":       "f:1:6: bad \\x1b\n    \\x1b[2J\\u202e!\n                 ^\n",
		long + "!" + long:      "f:1:201: bad \\x1b\n    …" + long[:80] + "!" + long[:79] + "…\n" + strings.Repeat(" ", 85) + "^\n",
	} {
		err := Diagnostics{NewFile("f", text).Errorf(strings.Index(text, "!"), "bad %c", 0x1b)}.Err()
		if got := Render(err); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}

func TestErrSortsAndDropsRepeats(t *testing.T) {
	f := NewFile("f", "a\nb")
	err := Diagnostics{f.Errorf(2, "second"), f.Errorf(0, "first"), f.Errorf(2, "second")}.Err()
	if got, want := err.Error(), "f:1:1: first\nf:2:1: second"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNearest(t *testing.T) {
	names := []string{"x", "paid", "signalLost", "starvation", "total"}
	for typed, want := range map[string]string{
		"pad": "paid", "piad": "paid", "signal_lost": "signalLost", "starving": "starvation", "tot": "total", "X": "x",
		"y": "", "door": "", "total": "",
	} {
		if got := Nearest(typed, names); got != want {
			t.Errorf("%s: got %q, want %q", typed, got, want)
		}
	}
}
