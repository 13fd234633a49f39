package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/codacheck/coda/cmd/internal/replay"
	"github.com/codacheck/coda/internal/present/document"
)

type object = map[string]any

const schemaFile = "../../docs/coda.schema.json"

func readSchema() (object, error) {
	text, err := os.ReadFile(schemaFile)
	if err != nil {
		return nil, err
	}
	var schema object
	return schema, json.Unmarshal(text, &schema)
}

// closeSchema forbids the fields that the schema does not name. Users' copies must allow them, since fields may be added.
func closeSchema(node any) {
	switch node := node.(type) {
	case []any:
		for _, item := range node {
			closeSchema(item)
		}
	case object:
		for key, value := range node {
			if key != "allOf" { // those are only a part of their object
				closeSchema(value)
			}
		}
		if node["$ref"] != nil {
			node["unevaluatedProperties"] = false
		}
	}
}

var strictSchema = sync.OnceValues(func() (*jsonschema.Schema, error) {
	schema, err := readSchema()
	if err != nil {
		return nil, err
	}
	closeSchema(schema)
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource(schemaFile, schema); err != nil {
		return nil, err
	}
	return compiler.Compile(schemaFile)
})

// validate checks every document in a text.
func validate(text []byte) error {
	schema, err := strictSchema()
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	for err == nil {
		var doc any
		if err = decoder.Decode(&doc); err == nil {
			err = schema.Validate(doc)
		}
	}
	if errors.Is(err, io.EOF) && len(text) > 0 {
		return nil
	}
	return err
}

// conforms is the script command that holds files, or stdout, against the schema.
func conforms(ts *testscript.TestScript, negated bool, files []string) {
	for _, file := range files {
		if err := validate([]byte(ts.ReadFile(file))); (err != nil) != negated {
			ts.Fatalf("%s, against docs/coda.schema.json: %v", file, err)
		}
	}
}

func TestEveryFieldIsInTheSchemaAndTheManual(t *testing.T) {
	schema, err := readSchema()
	manual, errManual := os.ReadFile("../../docs/json.md")
	if err := errors.Join(err, errManual); err != nil {
		t.Fatal(err)
	}
	definitions := schema["$defs"].(object)
	for name, definition := range definitions {
		for field := range fieldsOf(definition.(object), definitions) {
			if !regexp.MustCompile("[`.]" + field + "`").Match(manual) {
				t.Errorf("docs/json.md does not have the field %s of %s", field, name)
			}
		}
	}
	seen := map[reflect.Type]bool{}
	var compare func(of reflect.Type, node object)
	compare = func(of reflect.Type, node object) {
		for of.Kind() == reflect.Pointer || of.Kind() == reflect.Slice {
			if of = of.Elem(); node["items"] != nil {
				node = node["items"].(object)
			}
		}
		fields := fieldsOf(node, definitions)
		if of.Kind() != reflect.Struct || seen[of] {
			return
		}
		seen[of] = true
		for _, field := range reflect.VisibleFields(of) {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); fields[name] != nil {
				compare(field.Type, fields[name].(object))
				delete(fields, name)
			} else if name != "" && name != "-" {
				t.Errorf("docs/coda.schema.json does not have the field %s of %s", name, of)
			}
		}
		if len(fields) > 0 {
			t.Errorf("%s has no %v", of, slices.Collect(maps.Keys(fields)))
		}
	}
	for name, of := range map[string]reflect.Type{
		"check": reflect.TypeFor[document.Check](), "explore": reflect.TypeFor[document.Exploration](), "viability": reflect.TypeFor[document.Viability](),
		"query": reflect.TypeFor[document.Query](), "run": reflect.TypeFor[document.Path](), "tests": reflect.TypeFor[document.Tests](), "replay": reflect.TypeFor[replay.Report](),
	} {
		compare(of, definitions[name].(object))
	}
}

// fieldsOf returns the schemas of the fields of an object, those of its parts included.
func fieldsOf(node, definitions object) object {
	if ref, ok := node["$ref"].(string); ok {
		return fieldsOf(definitions[strings.TrimPrefix(ref, "#/$defs/")].(object), definitions)
	}
	fields := object{}
	own, _ := node["properties"].(object)
	parts, _ := node["allOf"].([]any)
	for _, part := range parts {
		maps.Copy(fields, fieldsOf(part.(object), definitions))
	}
	maps.Copy(fields, own)
	return fields
}

func TestFilesOfEarlierReleasesKeepToTheSchema(t *testing.T) {
	var paths []string
	for _, dir := range []string{"../internal/replay/testdata", "../internal/shard/testdata"} {
		_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
			if filepath.Ext(path) == ".json" {
				paths = append(paths, path)
			}
			return nil
		})
	}
	if len(paths) < 5 {
		t.Errorf("only %v were found", paths)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err := errors.Join(err, validate(text)); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}
