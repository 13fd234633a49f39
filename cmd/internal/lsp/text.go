package lsp

import (
	"net/url"
	"path/filepath"
	"regexp"
	"runtime"
	"sort"
	"strings"
	"unicode/utf16"

	protocol "github.com/tliron/glsp/protocol_3_16"
	"golang.org/x/text/unicode/norm"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// A text is a file as the editor has it and as coda reads it. An editor counts
// UTF-16 units in its own lines. coda counts bytes of the decoded text, in which
// accents are composed and a few more characters may end a line.
type text struct {
	raw     string
	decoded string   // source.Decode changes no offset in it
	lines   []string // of raw
	starts  []int    // where each line starts in decoded

	replacer *strings.Replacer
}

var (
	lineEnd   = regexp.MustCompile("\r\n|\r|\n")
	marks     = strings.NewReplacer("\ufeff", " ")
	rareLines = strings.NewReplacer("\u0085", "\n", "\u2028", "\n", "\u2029", "\n", "\ufeff", " ")
)

func (t *text) decodePiece(piece string) string { return norm.NFC.String(t.replacer.Replace(piece)) }

func newText(raw string) *text {
	t := &text{raw: raw, replacer: marks}
	if source.HasRareLines(raw) {
		t.replacer = rareLines
	}
	if strings.Contains(raw, "\r") {
		t.lines = lineEnd.Split(raw, -1)
	} else {
		t.lines = strings.Split(raw, "\n")
	}
	var decoded strings.Builder
	for i, line := range t.lines {
		if i > 0 {
			decoded.WriteByte('\n')
		}
		t.starts = append(t.starts, decoded.Len())
		decoded.WriteString(t.decodePiece(line))
	}
	t.decoded = decoded.String()
	return t
}

// advance goes along a line, a character with its accents at a time, while more
// accepts the offset and column after the character.
func (t *text) advance(line int, more func(offset, column int) bool) (offset, column int) {
	offset = t.starts[line]
	for rest := t.lines[line]; rest != ""; {
		piece := rest[:max(norm.NFC.NextBoundaryInString(rest, true), 1)]
		bytes, units := len(t.decodePiece(piece)), 0
		for _, r := range piece {
			units += utf16.RuneLen(r)
		}
		if !more(offset+bytes, column+units) {
			break
		}
		offset, column, rest = offset+bytes, column+units, rest[len(piece):]
	}
	return offset, column
}

func (t *text) position(offset int) protocol.Position {
	line := max(sort.SearchInts(t.starts, offset+1)-1, 0)
	_, column := t.advance(line, func(next, _ int) bool { return next <= offset })
	return protocol.Position{Line: protocol.UInteger(line), Character: protocol.UInteger(column)}
}

func (t *text) offset(p protocol.Position) int {
	if int64(p.Line) >= int64(len(t.lines)) {
		return len(t.decoded)
	}
	offset, _ := t.advance(int(p.Line), func(_, next int) bool { return int64(next) <= int64(p.Character) })
	return min(offset, len(t.decoded))
}

func (t *text) span(s syntax.Span) protocol.Range {
	return protocol.Range{Start: t.position(s.Start), End: t.position(s.End)}
}

var (
	word      = regexp.MustCompile(`[\pL_][\pL\pM\pN_]*`)
	firstWord = regexp.MustCompile(`^(?:~?[\pL\pM\pN_]+|"[^"\n]*"|<-|.)?`)
)

// wordAt returns the range of the word or sign that starts at an offset.
func (t *text) wordAt(offset int) protocol.Range {
	offset = min(offset, len(t.decoded))
	return t.span(syntax.Span{Start: offset, End: offset + len(firstWord.FindString(t.decoded[offset:]))})
}

// pathOf returns the file that a URI names. A buffer that was never saved goes by its URI.
func pathOf(uri string) string {
	u, err := url.Parse(uri)
	if err != nil || u.Scheme != "file" {
		return uri
	}
	path := u.Path
	if runtime.GOOS == "windows" && u.Host != "" {
		path = "//" + u.Host + path
	} else if runtime.GOOS == "windows" {
		path = strings.TrimPrefix(path, "/")
	}
	return filepath.Clean(filepath.FromSlash(path))
}

func uriOf(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	return source.FileURI(filepath.ToSlash(path))
}
