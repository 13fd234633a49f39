package source

import (
	"fmt"
	"go/token"
	"slices"
	"unicode/utf8"
)

// A File is decoded text with an index from byte offsets to lines and columns.
type File struct {
	Name string
	Text string

	lines []int32 // where each line starts
	runes []int32 // the characters before each block, so that a long line costs no more than a short one
}

const block = 64

// NewFile indexes text that is already decoded.
func NewFile(name, text string) *File {
	f := &File{Name: name, Text: text, lines: []int32{0}, runes: make([]int32, 1, len(text)/block+1)}
	var runes int32
	for i := range len(text) {
		if text[i] == '\n' {
			f.lines = append(f.lines, int32(i+1))
		}
		if utf8.RuneStart(text[i]) {
			runes++
		}
		if (i+1)%block == 0 {
			f.runes = append(f.runes, runes)
		}
	}
	return f
}

// DecodeFile is Decode and then NewFile. An error is a Diagnostics.
func DecodeFile(name string, data []byte) (*File, error) {
	text, err := Decode(data)
	if err != nil {
		return nil, Diagnostics{{Pos: token.Position{Filename: name}, Message: err.Error()}}
	}
	return NewFile(name, text), nil
}

// Position returns the place of a byte offset in Text. Columns count characters, from 1.
func (f *File) Position(offset int) token.Position {
	line, exact := slices.BinarySearch(f.lines, int32(offset))
	if exact {
		line++
	}
	column := f.runesBefore(offset) - f.runesBefore(int(f.lines[line-1])) + 1
	return token.Position{Filename: f.Name, Offset: offset, Line: line, Column: column}
}

func (f *File) runesBefore(offset int) int {
	n := int(f.runes[offset/block])
	for i := offset - offset%block; i < offset; i++ {
		if utf8.RuneStart(f.Text[i]) {
			n++
		}
	}
	return n
}

// Errorf returns a diagnostic at a byte offset.
func (f *File) Errorf(offset int, format string, args ...any) Diagnostic {
	return At(f.Text, f.Position(offset), fmt.Sprintf(format, args...))
}

// LineStart returns the offset of a line, counted from 1. Past the last, it is the end of the text.
func (f *File) LineStart(line int) int {
	if line > len(f.lines) {
		return len(f.Text)
	}
	return int(f.lines[line-1])
}
