// Package logs reads what devices and services print, as the events and facts of a model.
//
// A log is plain lines in the model's own words, records with named fields (JSON
// Lines or CSV), or raw text that patterns translate. All are read a line at a
// time, so a log may be of any length.
package logs

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"iter"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
)

// Options say how to read a log that is not in the model's words.
type Options struct {
	Fields   string    // as --fields takes them
	Patterns *Patterns // or nil
}

// Given reports whether any option is set, which only a log can need.
func (o Options) Given() bool { return o.Fields != "" || o.Patterns != nil }

// A Statement is what a line says, as source text. Either part may be empty.
type Statement struct {
	Event string // an instance that was handled
	Facts string // a goal that held afterwards
}

// An Entry is a line of a log. Blank lines and comments have none.
type Entry struct {
	Line int
	Statement
	Pattern token.Position // that gave the statement, if one did
	Err     error          // if the line cannot be read
}

// Skipped reports whether the line says nothing about the model.
func (e Entry) Skipped() bool { return e.Statement == Statement{} && e.Err == nil }

// A Log is a file whose format is known.
type Log struct {
	file     *File
	patterns *Patterns
	fields   *fields // of records
	words    *vocabulary
	// records yields the records of a log that has them.
	records func(iter.Seq2[int, line]) iter.Seq[record]
}

// New finds out the format of a log.
func New(ctx context.Context, file *File, m *core.Model, opts Options) (*Log, error) {
	l := &Log{file: file, patterns: opts.Patterns}
	first := file.FirstLine()
	separator, isTable := tableSeparator(file.Name, first, opts.Fields != "")
	switch {
	case opts.Patterns != nil && opts.Fields == "":
	case isObject(first), opts.Fields != "" && strings.HasPrefix(first, "{"):
		l.records = jsonRecords
	case isTable:
		l.records = func(lines iter.Seq2[int, line]) iter.Seq[record] { return csvRecords(lines, separator) }
	default:
		return l, nil
	}
	l.words = newVocabulary(ctx, m)
	if l.patterns != nil {
		if err := l.patterns.check(m); err != nil {
			return nil, err
		}
	}
	if l.records != nil {
		var err error
		if l.fields, err = parseFields(m, opts); err != nil {
			return nil, fmt.Errorf("--fields: %w", err)
		}
	}
	return l, nil
}

// Entries reads the log from its start. An entry without a Line is a fault of the whole file.
func (l *Log) Entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		if l.records != nil {
			l.recordEntries(yield)
			return
		}
		for number, line := range l.file.lines() {
			e := Entry{Line: number}
			switch {
			case line.broken != nil:
				e.Err = line.broken
			case l.patterns != nil && strings.TrimSpace(line.text) == "":
				continue
			case l.patterns != nil: // a serial line has noise, which no pattern matches
				e.Statement, e.Pattern = l.patterns.translate(line.text, l.words)
			case line.fault() != nil:
				e.Err = line.fault()
			default:
				if e.Statement, e.Err = stampedStatement(line.text); e.Skipped() {
					continue
				}
			}
			if !yield(e) {
				return
			}
		}
	}
}

func (l *Log) recordEntries(yield func(Entry) bool) {
	census := newCensus(l.fields)
	for r := range l.records(l.file.lines()) {
		e := Entry{Line: r.line, Err: r.err}
		if r.err == nil {
			census.add(r)
			e.Statement, e.Pattern, e.Err = l.fields.read(r, l.words, l.patterns)
		}
		if !yield(e) {
			return
		}
	}
	if err := census.missing(); err != nil {
		yield(Entry{Err: err})
	}
}

// Fault places an error in what an entry says.
func (l *Log) Fault(e Entry, err error) source.Diagnostic {
	message := err.Error()
	if e.Pattern.IsValid() {
		message += " (by the pattern at " + e.Pattern.String() + ")"
	}
	return source.Diagnostic{Pos: token.Position{Filename: l.file.Name, Line: e.Line}, Message: message}
}

// Plain reports whether the log is read as the model's own words.
func (l *Log) Plain() bool { return l.words == nil }

// Empty returns the error for a log of which no line says anything.
func (l *Log) Empty() source.Diagnostic {
	err := errors.New("the log has no event and no facts, so there is nothing to replay")
	if l.patterns != nil {
		err = fmt.Errorf("no pattern of %s finds an event or facts in the log, so there is nothing to replay", l.patterns.name)
	}
	return l.Fault(Entry{}, err)
}
