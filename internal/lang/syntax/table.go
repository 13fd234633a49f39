package syntax

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize/english"
	"golang.org/x/text/width"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/source"
)

// A CSV file does not say where its title ends or whether it has a header. What
// the cells make plain is taken in silence, a guess gets a warning that names the
// row, and what could be read in two ways is refused. An import that names its
// columns, or says `without header`, leaves nothing to guess.

// A Table is the facts of a CSV file.
type Table struct {
	Width    int
	Rows     [][]datalog.Const
	Warnings source.Diagnostics
}

type tableParser struct {
	Table
	src     *source.File
	decl    *Import
	errors  source.Diagnostics
	header  row
	body    []row
	columns []int // the ones to take
}

// ParseTable reads the file of `import "…" as name`. An error is a source.Diagnostics unless ctx has ended.
func ParseTable(ctx context.Context, src *source.File, d *Import) (*Table, error) {
	rows, err := readRows(ctx, src)
	if err != nil {
		return nil, err
	}
	t := &tableParser{src: src, decl: d, body: rows}
	switch {
	case len(rows) == 0:
		t.errorf(0, "the table is empty, so the number of arguments of %s is unknown: give it a header", d.As.Name)
	case d.Columns != nil:
		t.findColumns()
	case d.Headless:
		t.usedColumns()
	default:
		t.skipTitle()
		t.usedColumns()
		t.guessHeader()
	}
	if t.Width = len(t.columns); len(t.errors) == 0 {
		t.convert()
		t.checkTotal()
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

// heading makes "Serial no." and serial_no the same.
func heading(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || !inWord(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
}

// findColumns takes as the header the first row that has all the named columns.
func (t *tableParser) findColumns() {
	var nearest row
	var missing *Ident
	for i, most := 0, -1; i < len(t.body); i++ {
		r := t.body[i]
		var absent *Ident
		t.columns = nil
		for _, want := range t.decl.Columns {
			named := func(c cell) bool { return heading(c.text) == heading(want.Name) }
			if column := slices.IndexFunc(r, named); column < 0 {
				absent = want
			} else if t.columns = append(t.columns, column); slices.ContainsFunc(r[column+1:], named) && len(t.columns) == len(t.decl.Columns) {
				t.errorf(r[column].offset, "two columns are headed %s: rename one", want.Name)
			}
		}
		if absent == nil {
			t.header, t.body = r, t.body[i+1:]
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

// skipTitle drops the first rows of a wider table if they have one cell each, or fewer than the rest.
func (t *tableParser) skipTitle() {
	cells := len(t.body[len(t.body)/2])
	first := slices.IndexFunc(t.body, func(r row) bool { return r.filled() > 1 && len(r) >= cells })
	if first <= 0 {
		return
	}
	if slices.ContainsFunc(t.body[first], func(c cell) bool { return isValue(c.text) }) {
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

// guessHeader decides whether the first row is a header or a fact.
func (t *tableParser) guessHeader() {
	first, rest := t.body[0], t.body[1:]
	var headsValues, hasValue, recurs bool
	for _, column := range t.columns {
		text, values, words := first.text(column), 0, 0
		for _, r := range rest {
			if below := r.text(column); isValue(below) {
				values++
			} else if below != "" {
				words++
				recurs = recurs || below == text && !sameCells(r, first)
			}
		}
		hasValue = hasValue || isValue(text)
		headsValues = headsValues || text != "" && !isValue(text) && values > words
	}
	name := t.decl.As.Name
	switch {
	case headsValues && !hasValue:
	case hasValue && !headsValues:
		return
	case recurs:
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
	for _, r := range t.body {
		if sameCells(r, t.header) { // repeated on each page, or where two files were joined
			continue
		}
		if len(r) <= slices.Max(t.columns) || r[min(len(r), len(model)):].filled() > 0 {
			t.errorf(r[0].offset, "this row has %s, but line %d has %d", english.Plural(len(r), "cell", ""), t.src.Position(model[0].offset).Line, len(model))
			continue
		}
		values := make([]datalog.Const, len(t.columns))
		for i, column := range t.columns {
			c, s := &r[column], &samples[i]
			values[i] = t.value(*c)
			if _, isInt := values[i].Int(); isInt && s.number == nil {
				s.number = c
			} else if !isInt && c.text != "" && s.word == nil {
				s.word = c
			}
		}
		t.Rows = append(t.Rows, values)
	}
	for _, s := range samples {
		if s.number != nil && s.word != nil {
			t.warnf(s.word.offset, "%q is not an integer, though its column has integers such as %s", excerpt(s.word.text), s.number.text)
		}
	}
}

// checkTotal warns of a last row that sums up the others.
func (t *tableParser) checkTotal() {
	if len(t.body) < 2 {
		return
	}
	last := t.body[len(t.body)-1]
	label := last[slices.IndexFunc(last, func(c cell) bool { return c.text != "" })]
	if slices.Contains([]string{"total", "totals", "grandtotal", "sum"}, heading(label.text)) {
		t.warnf(label.offset, "this row looks like a total, but is taken for a fact: remove it if it is none")
	}
}

var (
	// A zero in front marks a code, such as 007. Three zeros after a point could be a thousand.
	wholeNumber = regexp.MustCompile(`^([-+]?(?:0|[1-9]\d*))(?:[.,](?:00?|0000+))?$`)
	otherNumber = regexp.MustCompile(`^[-+]?(\d*[.,]\d+([eE][-+]?\d+)?|\d+[eE][-+]\d+|[1-9]\d{0,2}((,\d{3})+(\.\d+)?|([ ']\d{3})+([.,]\d+)?|(\.\d{3}){1,2}(,\d+)?))$`)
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

// isValue reports whether a cell is a number or a boolean, which a heading seldom is.
func isValue(text string) bool {
	n := digits(text)
	return isBoolean(text) || n != "" && (wholeNumber.MatchString(n) || otherNumber.MatchString(n))
}

func (t *tableParser) value(c cell) datalog.Const {
	if isBoolean(c.text) {
		return datalog.Bool(strings.EqualFold(c.text, "true"))
	}
	if !isValue(c.text) {
		return datalog.Symbol(c.text)
	}
	const orSkip = "or name the other columns in the import"
	match := wholeNumber.FindStringSubmatch(digits(c.text))
	if match == nil {
		t.errorf(c.offset, "%s is a fraction, or has an exponent or its digits grouped, and there are only integers: write it in plain digits, "+orSkip, excerpt(c.text))
		return datalog.Const{}
	}
	n, err := strconv.ParseInt(match[1], 10, 64)
	if err != nil {
		t.errorf(c.offset, "%s does not fit in a 64-bit integer: put a letter before it, "+orSkip, excerpt(c.text))
	}
	return datalog.Int(n)
}
