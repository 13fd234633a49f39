package logs

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"strings"
)

// A record is an object of JSON Lines, or a row of CSV.
type record struct {
	line int
	// fields has the values of each field: one, or those of an array, or none for
	// null and an empty cell. A field of an inner object is named as in "wifi.state".
	fields map[string][]string
	err    error
}

// isObject reports whether a line is a JSON object. Facts in braces never are.
func isObject(text string) bool {
	return strings.HasPrefix(text, "{") && strings.Contains(text, `"`) && json.Valid([]byte(text))
}

// IsJSONLines reports whether a file is a log of JSON objects, and so no document of coda's.
func (f *File) IsJSONLines() bool {
	first := f.FirstLine()
	if !isObject(first) {
		return false
	}
	fields := jsonRecord(0, first).fields
	has := func(name string) bool { _, ok := fields[name]; return ok }
	return !has("version") || has(eventRole) || has(factsRole)
}

func jsonRecords(lines iter.Seq2[int, line]) iter.Seq[record] {
	return func(yield func(record) bool) {
		for number, line := range lines {
			r := record{line: number, err: line.fault()}
			if text := strings.TrimSpace(line.text); r.err == nil && (text == "" || isComment(text)) {
				continue
			} else if r.err == nil {
				r = jsonRecord(number, text)
			}
			if !yield(r) {
				return
			}
		}
	}
}

func jsonRecord(number int, text string) record {
	r := record{line: number, fields: map[string][]string{}}
	var object map[string]any
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	switch err := decoder.Decode(&object); {
	case text[0] != '{':
		r.err = errors.New("the line is no JSON object, as the first one is")
	case errors.Is(err, io.ErrUnexpectedEOF):
		r.err = errors.New("the JSON ends too early: an object must be on one line")
	case err != nil:
		r.err = err
	case int(decoder.InputOffset()) < len(text):
		r.err = errors.New("the line goes on after its JSON object")
	}
	for name, value := range object {
		r.add(name, value)
	}
	return r
}

func (r record) add(name string, value any) {
	values := r.fields[name]
	switch v := value.(type) {
	case map[string]any:
		for inner, value := range v {
			r.add(name+"."+inner, value)
		}
		return
	case []any:
		for _, value := range v {
			r.add(name, value)
		}
		values = r.fields[name]
	case nil:
	case string:
		if strings.TrimSpace(v) != "" {
			values = append(values, v)
		}
	default:
		values = append(values, fmt.Sprint(v))
	}
	r.fields[name] = values
}

// tableSeparator reports whether a log with this first line is CSV. Unless its fields are
// named, its header must show it: a plain log may have commas, and any file name.
func tableSeparator(name, header string, named bool) (separator rune, isTable bool) {
	separator = ','
	for _, other := range ";\t|" {
		if strings.Count(header, string(other)) > strings.Count(header, string(separator)) {
			separator = other
		}
	}
	cells := strings.Split(header, string(separator))
	isRole := func(cell string) bool {
		cell = strings.ToLower(strings.Trim(cell, `" `))
		return cell == eventRole || cell == factsRole
	}
	extension := strings.ToLower(filepath.Ext(name))
	looksSo := extension == ".csv" || extension == ".tsv"
	headed := len(cells) > 1 && withoutStamp(header) == header && !strings.ContainsAny(header, "{(") && cells[1] != ""
	return separator, named || (looksSo || headed) && slices.ContainsFunc(cells, isRole) || looksSo && headed
}

func csvRecords(lines iter.Seq2[int, line], separator rune) iter.Seq[record] {
	return func(yield func(record) bool) {
		next, stop := iter.Pull2(lines)
		defer stop()
		feed := &lineFeed{next: next}
		reader := csv.NewReader(feed)
		reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
		var header []string
		for {
			feed.rowSize = 0
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			r := record{line: feed.number, err: err}
			if wrong, ok := errors.AsType[*csv.ParseError](err); ok {
				r.line, r.err = wrong.StartLine, wrong.Err
			}
			if err != nil { // where the next row starts is now unknown
				yield(r)
				return
			}
			r.line, _ = reader.FieldPos(0)
			if header == nil {
				header, feed.begun = cells, true
				continue
			}
			if r.fields, r.err = row(header, cells); !yield(r) {
				return
			}
		}
	}
}

func row(header, cells []string) (map[string][]string, error) {
	if len(cells) > len(header) && strings.TrimSpace(strings.Join(cells[len(header):], "")) != "" {
		return nil, fmt.Errorf("the row has %d cells, and the header %d; a cell with a separator in it must be quoted", len(cells), len(header))
	}
	fields := make(map[string][]string, len(header))
	for i, name := range header {
		values := fields[strings.TrimSpace(name)]
		if i < len(cells) && strings.TrimSpace(cells[i]) != "" {
			values = append(values, cells[i])
		}
		fields[strings.TrimSpace(name)] = values
	}
	return fields, nil
}

// A lineFeed gives decoded lines to a csv.Reader, one at a time.
type lineFeed struct {
	next    func() (int, line, bool)
	left    string
	number  int
	rowSize int  // an open quote would take in the whole file
	begun   bool // before the header, a comment is a blank line
}

func (f *lineFeed) Read(p []byte) (int, error) {
	if f.left == "" {
		number, line, ok := f.next()
		if !ok {
			return 0, io.EOF
		}
		f.number, f.rowSize, f.left = number, f.rowSize+len(line.text), line.text+"\n"
		if text := strings.TrimSpace(line.text); !f.begun && (text == "" || isComment(text)) {
			f.left = "\n"
		}
		if line.cut = line.cut || f.rowSize > longestLine; line.fault() != nil {
			return 0, line.fault()
		}
	}
	n := copy(p, f.left)
	f.left = f.left[n:]
	return n, nil
}
