package format

import (
	"bytes"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

const (
	lineWidth = 100
	maxIndent = 60 // without it, deep nesting would make the output quadratic
)

type printer struct {
	file   *syntax.File
	tokens []token

	// Sums over the tokens up to each, which tell at once whether any run of them fits.
	widths []int // when all are on one line
	forced []int // the gaps that must break
	reach  []int // the last token before the next gap

	lines  []line
	code   strings.Builder // of the line being written
	remark string
	indent int
	column int
}

// A line keeps the comment that ends it apart, to be aligned with its neighbours'.
type line struct{ code, remark string }

func render(file *syntax.File, tokens []token) []byte {
	p := &printer{file: file, tokens: tokens}
	p.measure()
	for i, t := range tokens {
		p.gap(i)
		for _, g := range t.opens {
			g.indent, g.broken = p.indent, !p.fits(g.first, g.last, p.column)
		}
		p.write(t.text)
	}
	return p.aligned()
}

func (p *printer) text(s syntax.Span) string { return p.file.Text[s.Start:s.End] }

func (p *printer) newlines(from, to int) int { return strings.Count(p.file.Text[from:to], "\n") }

func (p *printer) endsLine(comment syntax.Span) bool {
	return !strings.HasPrefix(p.text(comment), "/*")
}

func (p *printer) measure() {
	n := len(p.tokens)
	p.widths, p.forced, p.reach = make([]int, n), make([]int, n), make([]int, n)
	for i := 1; i < n; i++ {
		t, end := p.tokens[i], p.tokens[i-1].End
		width := source.Width(t.text)
		if !t.tight {
			width++
		}
		forced := t.gap != nil && (t.gap.hard || t.gap.blank && p.blankLine(i)) || strings.Contains(t.text, "\n")
		for _, c := range t.comments {
			forced = forced || p.endsLine(c) || p.newlines(end, c.End) > 0
			width, end = width+1+source.Width(p.text(c)), c.End
		}
		p.widths[i], p.forced[i] = p.widths[i-1]+width, p.forced[i-1]
		if forced {
			p.forced[i]++
		}
	}
	for i := n - 1; i >= 0; i-- {
		if p.reach[i] = i; i+1 < n && p.tokens[i+1].gap == nil && p.tokens[i+1].comments == nil {
			p.reach[i] = p.reach[i+1]
		}
	}
}

// blankLine reports whether one stands right before token i.
func (p *printer) blankLine(i int) bool {
	t, end := p.tokens[i], p.tokens[i-1].End
	if len(t.comments) > 0 {
		end = t.comments[len(t.comments)-1].End
	}
	return p.newlines(end, t.Start) > 1
}

// fits reports whether a run of tokens, and what clings to its end, can stay on the line.
func (p *printer) fits(first, last, column int) bool {
	width := source.Width(p.tokens[first].text) + p.widths[p.reach[last]] - p.widths[first]
	return p.forced[last] == p.forced[first] && column+width <= lineWidth
}

func (p *printer) breaks(i int) bool {
	switch gap := p.tokens[i].gap; {
	case gap == nil:
		return false
	case gap.item != 0:
		return p.forced[gap.item] == p.forced[i] && !p.fits(i, gap.item, p.column+1)
	case p.tokens[i].text == "else" && isOneOf(strings.TrimSpace(p.code.String()), ")", "}"):
		return false
	default:
		return gap.hard || gap.group.broken
	}
}

// gap writes what comes before token i: its comments, and then a new line, a space or nothing.
func (p *printer) gap(i int) {
	t := p.tokens[i]
	indent, blank := p.indent+continuation, t.gap != nil && t.gap.blank
	if t.gap != nil {
		indent = t.gap.group.indent + t.gap.indent
	}
	closes := isOneOf(t.text, "}", ")") && t.gap != nil
	end, ownLine, ended := 0, false, false
	if i > 0 {
		end = p.tokens[i-1].End
	}
	for _, c := range t.comments {
		if n := p.newlines(end, c.Start); n > 0 || end == 0 {
			inner := indent
			if closes {
				inner += step
			}
			p.newline(inner, n > 1 && (blank || ownLine || closes))
			ownLine = true
		} else if !p.endsLine(c) || ownLine {
			p.write(" ")
		}
		switch ended, end = p.endsLine(c), c.End; {
		case ended && !ownLine:
			p.remark = strings.TrimSpace(p.text(c))
		default:
			p.write(strings.TrimSpace(p.text(c)))
		}
	}
	switch n := p.newlines(end, t.Start); {
	case ended || ownLine && n > 0 || t.text == "" || !ownLine && p.breaks(i):
		p.newline(indent, n > 1 && (blank || ownLine) && !closes && t.text != "")
	case !t.tight || ownLine:
		p.write(" ")
	}
}

func (p *printer) write(text string) {
	p.code.WriteString(text)
	if i := strings.LastIndexByte(text, '\n'); i >= 0 {
		p.column, text = 0, text[i+1:]
	}
	p.column += source.Width(text)
}

func (p *printer) newline(indent int, blank bool) {
	if p.code.Len() > 0 {
		p.lines = append(p.lines, line{p.code.String(), p.remark})
		if blank {
			p.lines = append(p.lines, line{})
		}
	}
	p.code.Reset()
	p.remark, p.column, p.indent = "", 0, min(indent, maxIndent)
	p.write(strings.Repeat(" ", p.indent))
}

// aligned returns the lines, with the comments that end neighbouring lines in one column.
func (p *printer) aligned() []byte {
	var out bytes.Buffer
	column := 0
	width := func(l line) int { return min(source.Width(l.code), lineWidth) }
	for i, l := range p.lines {
		out.WriteString(l.code)
		if l.remark == "" {
			column = 0
		} else {
			for j, fresh := i, column == 0; fresh && j < len(p.lines) && p.lines[j].remark != ""; j++ {
				column = max(column, width(p.lines[j])+2)
			}
			out.WriteString(strings.Repeat(" ", column-width(l)) + l.remark)
		}
		out.WriteByte('\n')
	}
	return out.Bytes()
}
