package syntax

import (
	"context"
	"encoding/csv"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
)

// A row is a line of a CSV file that is not empty.
type row []cell

type cell struct {
	text   string // trimmed
	offset int
	lines  int // the line breaks in it
}

func (r row) filled() (n int) {
	for _, c := range r {
		if c.text != "" {
			n++
		}
	}
	return n
}

// used returns the number of cells up to the last that is filled.
func (r row) used() int {
	n := len(r)
	for r[n-1].text == "" {
		n--
	}
	return n
}

// label returns the first cell that is filled.
func (r row) label() cell { return r[slices.IndexFunc(r, func(c cell) bool { return c.text != "" })] }

// A sheet is a CSV file, with its text as the reader is to see it.
type sheet struct {
	ctx   context.Context
	src   *source.File
	start int // past any `sep=` line
}

// readRows splits a CSV file into cells.
func readRows(ctx context.Context, src *source.File) (rows []row, separator rune, err error) {
	s := sheet{ctx: ctx, src: src}
	first, _, _ := strings.Cut(src.Text, "\n")
	// Excel reads and writes this line to name the separator.
	if named, ok := strings.CutPrefix(strings.Trim(first, `" `), "sep="); ok && named != "" && strings.Contains(",;\t|", named[:1]) {
		s.start, separator = len(first), rune(named[0])
	} else if separator, err = s.separator(); err != nil {
		return nil, 0, err
	}
	rows, err = s.split(separator, -1)
	return rows, separator, err
}

// separator finds the character that splits the most rows into equal numbers of cells.
func (s sheet) separator() (rune, error) {
	if strings.EqualFold(filepath.Ext(s.src.Name), ".tsv") && strings.Contains(s.src.Text, "\t") {
		return '\t', nil
	}
	const sample = 200
	best, rival, most := ',', rune(0), 0
	for _, separator := range "\t;,|" {
		rows, _ := s.split(separator, sample) // the rows before an error still count
		even, score := map[int]int{}, 0
		for _, r := range rows {
			if len(r) > 1 {
				even[len(r)]++
				score = max(score, even[len(r)])
			}
		}
		switch {
		case score > most && (separator != '|' || 2*score > len(rows)):
			best, rival, most = separator, 0, score
		case score == most && most > 0 && best != '\t' && separator != '|':
			rival = separator
		}
	}
	if rival != 0 {
		return 0, source.Diagnostics{s.src.Errorf(0,
			"both `%c` and `%c` split the rows evenly, so either could be the separator: add a first line such as `sep=%c`", best, rival, best)}
	}
	return best, nil
}

// split reads at most limit rows, or all if it is negative.
func (s sheet) split(separator rune, limit int) ([]row, error) {
	text := s.src.Text[s.start:]
	if !strings.Contains(text, `"`) && strings.ContainsAny(text, "“”") {
		// Curly quotes may stand around cells, or be part of them. Spaces keep the offsets.
		straight := strings.NewReplacer("“", `  "`, "”"+string(separator), `"`+string(separator)+"  ", "”\n", "\"\n  ").Replace(text + "\n")
		if rows, err := s.read(straight, separator, limit, false); err == nil {
			return rows, nil
		}
	}
	rows, err := s.read(text, separator, limit, false)
	if errors.Is(err, csv.ErrBareQuote) { // as in: 27" monitor
		rows, err = s.read(text, separator, limit, true)
	}
	if bad, ok := errors.AsType[*csv.ParseError](err); ok {
		err = source.Diagnostics{s.src.Errorf(s.offset(bad.StartLine, 1),
			"a quoted cell in this row does not end at a separator: close its quote, and double any quote inside it")}
	}
	return rows, err
}

func (s sheet) read(text string, separator rune, limit int, lazy bool) (rows []row, _ error) {
	in := csv.NewReader(strings.NewReader(text))
	in.Comma, in.FieldsPerRecord, in.LazyQuotes, in.ReuseRecord = separator, -1, lazy, true
	in.TrimLeadingSpace = separator != '\t'
	for len(rows) != limit {
		record, err := in.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err = errors.Join(err, context.Cause(s.ctx)); err != nil {
			return rows, err
		}
		r := make(row, len(record))
		for i, field := range record {
			line, column := in.FieldPos(i)
			r[i] = cell{strings.TrimSpace(source.Plain(field)), s.offset(line, column), strings.Count(field, "\n")}
			// A lazy reader lets a cell that starts with a quote run on, over any number of rows.
			if written := s.src.Text[r[i].offset:]; lazy && strings.HasPrefix(written, `"`) &&
				!strings.HasPrefix(written, `"`+strings.ReplaceAll(field, `"`, `""`)+`"`) {
				return rows, &csv.ParseError{StartLine: line, Err: csv.ErrQuote}
			}
		}
		if slices.ContainsFunc(r, func(c cell) bool { return c.text != "" }) {
			rows = append(rows, r)
		}
	}
	return rows, nil
}

// offset takes a line and a column in bytes. A `sep=` line leaves its newline, so lines keep their numbers.
func (s sheet) offset(line, column int) int {
	return min(s.src.LineStart(line)+column-1, len(s.src.Text))
}
