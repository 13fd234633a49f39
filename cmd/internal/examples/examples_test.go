package examples

import (
	"os"
	"strconv"
	"strings"
	"testing"
)

func TestEachNameFindsItsExample(t *testing.T) {
	for i, e := range All() {
		names := []string{e.File, e.Name}
		if strings.HasSuffix(e.File, ".coda") {
			names = append(names, strconv.Itoa(i+1), e.File[:2], e.Name+".coda", strings.TrimSuffix(e.File, ".coda"))
			if e.Summary == "" || len(e.Summary) > 76 {
				t.Errorf("the first line of %s must be a short comment, not %q", e.File, e.Summary)
			}
		}
		for _, name := range names {
			if found, err := Find(name); err != nil || found.File != e.File {
				t.Errorf("%q finds %q (%v), want %s", name, found.File, err, e.File)
			}
		}
	}
}

func TestHints(t *testing.T) {
	for name, want := range map[string]string{
		"musuem":         `no example is called "musuem"; did you mean museum?`,
		"03-musuem.coda": `no example is called "03-musuem.coda"; did you mean museum?`,
		"07-museum":      `no example is called "07-museum"; did you mean museum?`,
		"phone":          `no example is called "phone"; did you mean phone-adapter?`,
		"0":              `no example is called "0"`,
		"99":             `no example is called "99"`,
		"":               `no example is called ""`,
	} {
		if _, err := Find(name); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestManualListsEachModel(t *testing.T) {
	page, err := os.ReadFile("../../../docs/examples.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range All() {
		if e.Number > 0 && !strings.Contains(string(page), "(../models/"+e.File+")") {
			t.Errorf("docs/examples.md has no link to %s", e.File)
		}
	}
}
