package syntax

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/source"
)

// A CSV file does not say where its title ends or whether it has a header. What
// the cells make plain is taken in silence, a guess gets a warning that names the
// row, and what could be read in two ways is refused. An import that names its
// columns, or says `without header`, leaves nothing to guess.

// heading makes "Serial no." and serial_no the same.
func heading(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || !inWord(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
}

var joint = regexp.MustCompile(`[\pL\pN] *- *[\pL\pN]|[\pL\pN\pM\s_.,:;'"()\[\]/]`)

// marks returns the signs that can set two headings apart, as in "temp+" and "temp-".
func marks(text string) string { return joint.ReplaceAllString(text, "") }

// headed returns the columns that fit a name best: exactly, or but for case, or but for spaces and punctuation too.
func (r row) headed(name string) (columns []int) {
	name = strings.TrimSpace(name)
	for _, fits := range []func(string) bool{
		func(text string) bool { return text == name },
		func(text string) bool { return strings.EqualFold(text, name) },
		func(text string) bool { return heading(text) == heading(name) && marks(text) == marks(name) },
		func(text string) bool { return heading(text) == heading(name) && marks(name) == "" },
	} {
		for i, c := range r {
			if fits(c.text) {
				columns = append(columns, i)
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

// findColumns takes as the header the first row that has all the named columns.
func (t *tableParser) findColumns() {
	var nearest row
	var missing *Column
	for i, most := 0, -1; i < len(t.body); i++ {
		r := t.body[i]
		var absent *Column
		t.columns = nil
		for _, want := range t.decl.Columns {
			if columns := r.headed(want.Name); columns == nil {
				absent = want
			} else {
				t.columns = append(t.columns, columns[0])
			}
		}
		if absent == nil {
			t.takeHeader(i)
			return
		}
		if len(t.columns) > most || len(t.columns) == most && nearest.filled() == 1 && r.filled() > 1 {
			nearest, missing, most = r, absent, len(t.columns)
		}
	}
	var headings []string
	for _, c := range nearest {
		headings = append(headings, c.text)
	}
	t.errorf(nearest[0].offset, "no column is headed %s%s", missing.Name, source.DidYouMean(missing.Name, headings))
}

// takeHeader starts the table at a row that has the named columns.
func (t *tableParser) takeHeader(at int) {
	above := t.body[:at]
	t.header, t.body = t.body[at], t.body[at+1:]
	for _, want := range t.decl.Columns {
		if c := t.header.headed(want.Name); len(c) > 1 {
			t.errorf(t.header[c[0]].offset, "two columns, %q and %q, fit %s: write the heading exactly, or rename one",
				excerpt(t.header[c[0]].text), excerpt(t.header[c[1]].text), want.Name)
		}
	}
	doubtful := noTitles(above)
	if len(doubtful) > 1 || len(doubtful) == 1 && doubtful[0].filled() >= t.header.filled() {
		t.warnf(doubtful[0][0].offset, "this row is above the header on line %d, so it gives no fact: move or remove it", t.line(t.header))
	}
}

// noTitles returns those of the rows above a table that are not plainly a title, or a label such as "Date:" with its value.
func noTitles(rows []row) []row {
	const longestTitle = 5
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool {
		return len(rows) <= longestTitle && r.filled() == 1 || strings.HasSuffix(r.label().text, ":") || strings.HasPrefix(r.label().text, "#")
	})
}

// skipTitle drops the first rows of a wider table if they have one cell each, or fewer than the rest.
func (t *tableParser) skipTitle() {
	widest := 0 // separators at the end of each row add no column
	for _, r := range t.body {
		widest = max(widest, r.used())
	}
	cells := min(len(t.body[len(t.body)/2]), widest)
	first := slices.IndexFunc(t.body, func(r row) bool { return r.filled() > 1 && len(r) >= cells })
	if first <= 0 {
		return
	}
	switch doubtful := noTitles(t.body[:first]); {
	case len(doubtful) > 1:
		t.errorf(doubtful[0][0].offset, "this row has %s, but line %d has %d, and the rows above that are too many for a title: give all the same columns",
			english.Plural(doubtful[0].used(), "cell", ""), t.line(t.body[first]), len(t.body[first]))
	case len(doubtful) == 1:
		t.warnf(doubtful[0][0].offset, "this row has too few cells, so it is taken for a title and gives no fact: name the columns in the import if it is one")
	case slices.ContainsFunc(t.body[first], func(c cell) bool { return isData(c.text) }):
		t.warnf(t.body[0][0].offset, "this row has too few cells, so it is taken for a title and gives no fact: a header below it would make that certain")
	}
	t.body = t.body[first:]
}

// usedColumns leaves out the margins: columns without even a heading.
func (t *tableParser) usedColumns() {
	for column := range t.body[0] {
		if slices.ContainsFunc(t.body, func(r row) bool { return r.text(column) != "" }) {
			t.columns = append(t.columns, column)
		}
	}
}

// isData reports whether a cell is a boolean or starts like a number, as dates, versions and codes do, and headings seldom.
func isData(text string) bool {
	n := strings.TrimLeft(digits(strings.TrimLeft(text, "$€£¥<>~")), "+-.,")
	return isBoolean(text) || n != "" && isDigit(rune(n[0]))
}

// isBlank reports whether a cell is one of the usual ways to say that a value is missing.
func isBlank(text string) bool {
	return slices.Contains([]string{"na", "nan", "null", "none", "nil", "unknown", "tbd"}, heading(text)) || strings.Trim(text, "-–—?") == ""
}

var numbered = regexp.MustCompile(`\d+`)

// alike reports whether two cells differ in their numbers at most, as dev1 and dev2 do.
func alike(a, b string) bool {
	return a == b || strings.ContainsAny(a, "0123456789") && numbered.ReplaceAllString(a, "0") == numbered.ReplaceAllString(b, "0")
}

// guessHeader decides whether the first row is a header or a fact.
func (t *tableParser) guessHeader() {
	first, rest := t.body[0], t.body[1:]
	var headsValues, hasValue, recurs bool
	for _, column := range t.columns {
		text, values, words, like := first.text(column), 0, 0, 0
		for _, r := range rest {
			if below := r.text(column); isData(below) {
				values++
			} else if below != "" && !sameCells(r, first) {
				if words++; words <= 1000 && alike(text, below) || below == text {
					like++
				}
			}
		}
		hasValue, recurs = hasValue || isData(text), recurs || like > 0
		headsValues = headsValues || !isBlank(text) && !isData(text) && values > words && like == 0
	}
	name := t.decl.As.Name
	switch {
	case headsValues && !hasValue && !recurs:
	case hasValue && !headsValues:
		return
	case recurs && !headsValues:
		t.warnf(first[0].offset, "this row looks like those below it, so it is taken for a fact: "+
			"write `as %s without header` if it is one, or name the columns, as in `as %s(%s)`", name, name, t.example(first))
		return
	default:
		t.warnf(first[0].offset, "this row could be a header or a fact, and is taken for a header: "+
			"write `as %s(%s)` if it is one, or else `as %s without header`", name, t.example(first), name)
	}
	t.header, t.body = first, rest
}

// example returns the headings as an import would name them.
func (t *tableParser) example(header row) string {
	var names []string
	for _, column := range t.columns {
		names = append(names, datalog.Symbol(strings.ToLower(excerpt(header.text(column)))).String())
	}
	return strings.Join(names, ", ")
}
