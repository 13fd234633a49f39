package syntax

import (
	"context"
	"hash/maphash"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"
	"golang.org/x/text/width"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/source"
)

// A Table is the facts of a CSV file.
type Table struct {
	Width    int
	Rows     [][]datalog.Const
	Warnings source.Diagnostics
	// Repeat, if it has a message, names the first row that gives the same fact as an earlier one
	// only because some columns are left out. That matters to a total, and to nothing else.
	Repeat source.Diagnostic
}

type tableParser struct {
	Table
	src     *source.File
	decl    *Import
	errors  source.Diagnostics
	header  row
	body    []row
	columns []int // the ones to take

	separator string
}

// ParseTable reads the file of `import "…" as name`. An error is a source.Diagnostics unless ctx has ended.
func ParseTable(ctx context.Context, src *source.File, d *Import) (*Table, error) {
	rows, separator, err := readRows(ctx, src)
	if err != nil {
		return nil, err
	}
	t := &tableParser{src: src, decl: d, body: rows, separator: string(separator)}
	switch {
	case len(rows) == 0:
		t.errorf(0, "the table is empty, so the number of arguments of %s is unknown: give it a header", d.As.Name)
	case d.Headless:
		if t.usedColumns(); d.Columns != nil && len(d.Columns) != len(t.columns) {
			t.errorf(rows[0][0].offset, "the table has %s, but the import names %d", english.Plural(len(t.columns), "column", ""), len(d.Columns))
		}
	case d.Columns != nil:
		t.findColumns()
	default:
		t.skipTitle()
		t.usedColumns()
		t.guessHeader()
	}
	if t.Width = len(t.columns); len(t.errors) == 0 {
		t.convert()
		t.checkTotal()
		t.checkQuotes()
	}
	return &t.Table, t.errors.Err()
}

func (t *tableParser) errorf(offset int, format string, args ...any) {
	if !t.errors.Full() {
		t.errors = append(t.errors, t.src.Errorf(offset, format, args...))
	}
}

func (t *tableParser) warnf(offset int, format string, args ...any) {
	t.Warnings = append(t.Warnings, t.src.Errorf(offset, format, args...))
}

func (r row) text(column int) string {
	if column >= len(r) {
		return ""
	}
	return r[column].text
}

func (t *tableParser) line(r row) int { return t.src.Position(r[0].offset).Line }

func sameCells(a, b row) bool {
	return slices.EqualFunc(a, b, func(x, y cell) bool { return x.text == y.text })
}

func (t *tableParser) convert() {
	model := t.header
	if model == nil {
		model = t.body[0]
	}
	type sample struct{ number, word *cell }
	samples := make([]sample, len(t.columns))
	var taken []row
	for _, r := range t.body {
		if sameCells(r, t.header) { // repeated on each page, or where two files were joined
			continue
		}
		if len(r) <= slices.Max(t.columns) || r[min(len(r), len(model)):].filled() > 0 {
			t.errorf(r[0].offset, "this row has %s, but line %d has %d", english.Plural(len(r), "cell", ""), t.line(model), len(model))
			continue
		}
		values := make([]datalog.Const, len(t.columns))
		for i, column := range t.columns {
			c, s := &r[column], &samples[i]
			if t.decl.Columns != nil && t.decl.Columns[i].Text {
				values[i] = datalog.Symbol(c.text)
				continue
			}
			values[i] = t.value(*c)
			if _, isInt := values[i].Int(); isInt && s.number == nil {
				s.number = c
			} else if !isInt && c.text != "" && s.word == nil {
				s.word = c
			}
		}
		t.Rows, taken = append(t.Rows, values), append(taken, r)
	}
	if len(taken) == 0 && len(t.Warnings) == 0 {
		t.warnf(model[0].offset, "the table has no row below its header, so it gives no fact")
	}
	t.checkRepeats(taken)
	t.checkSpellings(taken)
	for _, s := range samples {
		if s.number != nil && s.word != nil {
			t.warnf(s.word.offset, "%q is not an integer, though its column has integers such as %s: if they are codes, %s",
				excerpt(s.word.text), s.number.text, asText)
		}
	}
}

const asText = "name the column in the import with `as text` after it"

// checkRepeats warns of the first row whose fact an earlier row has given.
func (t *tableParser) checkRepeats(rows []row) {
	if len(t.errors) > 0 {
		return
	}
	first, seed := make(map[uint64]int, len(rows)), maphash.MakeSeed()
	for i, values := range t.Rows {
		var hash uint64
		for _, c := range values {
			hash = maphash.Comparable(seed, [2]uint64{hash, c.Hash()})
		}
		at, seen := first[hash]
		if !seen || !slices.Equal(t.Rows[at], values) {
			first[hash] = i
			continue
		}
		r, earlier := rows[i], rows[at]
		switch {
		case sameCells(r, earlier):
			t.warnf(r[0].offset, "this row repeats line %d, and the two give one fact: remove it, or add a column that tells them apart", t.line(earlier))
			return
		case slices.ContainsFunc(t.columns, func(column int) bool { return r[column].text != earlier[column].text }):
			t.warnf(r[0].offset, "this row differs from line %d only in how a value is written, and the two give one fact: to keep them apart, %s", t.line(earlier), asText)
			return
		case t.Repeat.Message == "":
			t.Repeat = t.src.Errorf(r[0].offset, "this row gives the same fact as line %d, so a total over %s takes the two as one: import a column that tells them apart",
				t.line(earlier), t.decl.As.Name)
		}
	}
}

// checkSpellings warns of a column with one word written in two ways, since a goal would match only one.
func (t *tableParser) checkSpellings(rows []row) {
	for i, column := range t.columns {
		if t.decl.Columns != nil && t.decl.Columns[i].Text {
			continue
		}
		first := map[string]string{}
		for _, r := range rows {
			c := r[column]
			if len(c.text) < 3 || isData(c.text) {
				continue
			}
			key := strings.ToLower(strings.TrimSuffix(c.text, "."))
			if earlier, seen := first[key]; !seen {
				first[key] = c.text
			} else if earlier != c.text {
				t.warnf(c.offset, "%q and %q above it are different symbols: write them alike, or if they are meant to differ, %s", excerpt(c.text), excerpt(earlier), asText)
				break
			}
		}
	}
}

// checkQuotes warns of a cell whose lines would each make a whole row. That is valid CSV, but comes of two stray quotes.
func (t *tableParser) checkQuotes() {
	for _, r := range slices.Concat([]row{t.header}, t.body) {
		for i, c := range r {
			if c.lines == 0 {
				continue
			}
			lines := strings.Split(c.text, "\n")
			if i+strings.Count(lines[0], t.separator) >= len(r)-1 && strings.Count(lines[len(lines)-1], t.separator) >= i {
				t.warnf(c.offset, "this quote runs on to line %d, so %d rows are one: if it is part of the text, quote the cell and double it",
					t.src.Position(c.offset).Line+c.lines, c.lines+1)
				return
			}
		}
	}
}

// checkTotal warns of a last row that sums up the others.
func (t *tableParser) checkTotal() {
	if len(t.body) < 2 {
		return
	}
	last := t.body[len(t.body)-1]
	label := last.label()
	if slices.Contains([]string{"total", "totals", "grandtotal", "sum"}, heading(label.text)) {
		t.warnf(label.offset, "this row looks like a total, but is taken for a fact: remove it if it is none")
	}
}

var (
	// A zero or a plus in front marks a code, such as 007. Three zeros after a point could be a thousand.
	wholeNumber = regexp.MustCompile(`^(-?(?:0|[1-9]\d*))(?:[.,](?:00?|0000+))?$`)
	otherNumber = regexp.MustCompile(`^-?(\d*[.,]\d+([eE][-+]?\d+)?|\d+[eE][-+]\d+|[1-9]\d{0,2}((,\d{3})+(\.\d+)?|([ ']\d{3})+([.,]\d+)?|(\.\d{3}){1,2}(,\d+)?))$`)
)

// digits returns text in ASCII if it may be a number, and otherwise "".
func digits(text string) string {
	if text = strings.Replace(width.Fold.String(text), "−", "-", 1); text == "" || !strings.Contains("+-.,0123456789", text[:1]) {
		return ""
	}
	return text
}

func isBoolean(text string) bool {
	return strings.EqualFold(text, "true") || strings.EqualFold(text, "false")
}

func (t *tableParser) value(c cell) datalog.Const {
	if isBoolean(c.text) {
		return datalog.Bool(strings.EqualFold(c.text, "true"))
	}
	if n := digits(c.text); n == "" || !wholeNumber.MatchString(n) && !otherNumber.MatchString(n) {
		return datalog.Symbol(c.text)
	}
	match := wholeNumber.FindStringSubmatch(digits(c.text))
	if match == nil {
		t.errorf(c.offset, "%s is a fraction, or has an exponent or its digits grouped, and there are only integers: write it in plain digits, or "+asText, excerpt(c.text))
		return datalog.Const{}
	}
	n, err := strconv.ParseInt(match[1], 10, 64)
	if err != nil {
		t.errorf(c.offset, "%s does not fit in a 64-bit integer: "+asText, excerpt(c.text))
	}
	return datalog.Int(n)
}
