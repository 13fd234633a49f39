package replay

import (
	"encoding/json"
	"errors"
	"fmt"
	"go/token"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/codacheck/coda/cmd/internal/logs"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
)

// A File is something to replay. It is a log, unless it is one of the three documents.
type File struct {
	name, text string
	log        *logs.File
	format     logs.Options
	head       document.Head
	report     *document.Check
	path       *document.Path
	tests      *document.Tests
}

// Rules returns the rules under which the file was made, or "".
func (f *File) Rules() string { return f.head.Rules }

// No plain log looks like this: facts in braces start with a name. The second
// half knows a document that was pasted with something before it.
var jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{\s*"|\n\s*\{?\s*"version"\s*:`)

// Parse reads a file. Of a report on several models it keeps the part on the given one.
// A log is read only when it is replayed, so its file must stay open until then.
func Parse(file *logs.File, model string, format logs.Options) (*File, error) {
	name := file.Name
	if format.Given() || !jsonStart.MatchString(file.Head()) || file.IsJSONLines() {
		return &File{name: name, log: file, format: format}, nil
	}
	data, err := file.Bytes()
	if err != nil {
		return nil, err
	}
	src, err := source.DecodeFile(name, data)
	if err != nil {
		return nil, err
	}
	f := &File{name: name, text: src.Text}
	if err := f.decode(model); err != nil {
		pos := token.Position{Filename: name}
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			pos = src.Position(min(max(int(syntax.Offset)-1, 0), len(src.Text)))
		} else if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
			err = fmt.Errorf("the field %q cannot be a JSON %s", wrong.Field[strings.LastIndex(wrong.Field, ".")+1:], wrong.Value)
		} else if ok {
			err = errForeign
		} else if errors.Is(err, io.ErrUnexpectedEOF) {
			pos, err = src.Position(len(src.Text)), errors.New("the JSON ends too early")
		}
		return nil, source.Diagnostics{source.At(src.Text, pos, err.Error())}
	}
	return f, nil
}

var errForeign = errors.New("this JSON is not from coda check, run, step or tests; a log in JSON has one object a line, and --fields names the fields to read")

// A part is one of the documents in a file, of which only the head has been read.
type part struct {
	document.Head
	Properties, Trace, Tests json.RawMessage
	raw                      json.RawMessage
}

func (f *File) decode(model string) error {
	var parts []part
	for decoder := json.NewDecoder(strings.NewReader(f.text)); ; {
		var raw json.RawMessage
		if err := decoder.Decode(&raw); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		p, err := readPart(raw)
		if err != nil {
			return err
		}
		parts = append(parts, p)
	}
	p, err := partOn(parts, model)
	if err != nil {
		return err
	}
	switch f.head = p.Head; {
	case p.Rules != "" && p.Rules != "default" && p.Rules != "printed":
		return fmt.Errorf("there are no rules %q", p.Rules)
	case p.Kind == "run" && p.Trace != nil:
		return json.Unmarshal(p.raw, &f.path)
	case p.Kind == "tests" && p.Tests != nil:
		return json.Unmarshal(p.raw, &f.tests)
	case p.Properties != nil:
		return json.Unmarshal(p.raw, &f.report)
	case p.Kind != "" && p.Kind != "run" && p.Kind != "tests":
		return fmt.Errorf("a document of kind %q cannot be replayed: the kinds that can are run and tests", p.Kind)
	}
	return errForeign
}

// readPart looks at the version before all else, since a newer one may have changed any other field.
func readPart(raw json.RawMessage) (part, error) {
	var first struct {
		Version int `json:"version"`
	}
	switch err := json.Unmarshal(raw, &first); {
	case err != nil:
		return part{}, err
	case first.Version < 1:
		return part{}, errForeign
	case first.Version > document.Version:
		return part{}, fmt.Errorf("the file has format version %d, and this coda reads up to version %d: use a newer coda", first.Version, document.Version)
	}
	p := part{raw: raw}
	return p, json.Unmarshal(raw, &p)
}

func partOn(parts []part, model string) (part, error) {
	if len(parts) == 1 {
		return parts[0], nil
	}
	for _, key := range []func(string) string{filepath.Clean, filepath.Base} {
		same := slices.DeleteFunc(slices.Clone(parts), func(p part) bool { return key(p.Model) != key(model) })
		if len(same) == 1 {
			return same[0], nil
		}
	}
	return part{}, fmt.Errorf("the file has %d documents, and not exactly one is on %s", len(parts), model)
}
