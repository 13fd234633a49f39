package format

import (
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

var update = flag.Bool("update", false, "rewrite the golden file")

func read(t testing.TB, path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func samples(t testing.TB) (texts []string) {
	paths, _ := filepath.Glob("../../../explore/testdata/cases/*.coda")
	if len(paths) == 0 {
		t.Fatal("no sample models")
	}
	for _, path := range append(paths, "testdata/untidy.coda") {
		texts = append(texts, read(t, path))
	}
	return texts
}

func comments(f *syntax.File) (texts []string) {
	for _, c := range f.Comments {
		texts = append(texts, strings.TrimSpace(f.Text[c.Start:c.End]))
	}
	return texts
}

// check formats a file, if it parses, and demands the same tree, the same comments and no further change.
func check(t *testing.T, name, text string) string {
	t.Helper()
	before, err := parse(name, []byte(text))
	if err != nil {
		return ""
	}
	once, err := Source(name, []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	after, err := parse(name, once)
	if err != nil {
		t.Fatalf("%s\nbecomes\n%s\n%s", text, once, source.Render(err))
	}
	places := cmp.Options{cmpopts.IgnoreTypes(syntax.Span{}), cmpopts.IgnoreFields(syntax.Binary{}, "At"), cmpopts.EquateComparable(datalog.Const{})}
	if !cmp.Equal(before.Decls, after.Decls, places) {
		t.Fatalf("%s\nchanges its meaning as\n%s", text, once)
	}
	if diff := cmp.Diff(comments(before), comments(after)); diff != "" {
		t.Fatalf("%s\nchanges its comments: %s", text, diff)
	}
	if twice, _ := Source(name, once); string(twice) != string(once) {
		t.Fatalf("%s\nbecomes\n%s\nand then\n%s", text, once, twice)
	}
	return string(once)
}

func TestLayout(t *testing.T) {
	got := check(t, "m.coda", read(t, "testdata/untidy.coda"))
	if *update {
		if err := os.WriteFile("testdata/tidy.coda", []byte(got), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(read(t, "testdata/tidy.coda"), got); diff != "" || got == "" {
		t.Error(diff)
	}
}

func TestPrologKeepsItsSpellings(t *testing.T) {
	got := check(t, "r.pl", ":- dynamic q/1.\np('A b'). r(X,Y):-p(X),\\+q(X),Y is X//2. % half")
	if want := ":- dynamic q/1.\np('A b').\nr(X, Y) :- p(X), \\+ q(X), Y is X // 2.  % half\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestCommentsInAnyGap(t *testing.T) {
	fillers := []string{" % c\n", " /* c */ ", "\n\n% c\n\n", "\n/* c */ ", " /* c\n*/\n", " /* " + strings.Repeat("long ", 12) + "*/", "\n\n"}
	random := rand.New(rand.NewPCG(1, 2))
	for _, text := range slices.Repeat(samples(t), 10) {
		file, err := parse("m.coda", []byte(strings.Replace(text, ":- dynamic near/2.", "", 1)))
		if err != nil {
			t.Fatal(err)
		}
		var noisy strings.Builder
		rarity := 2 + random.IntN(20)
		for span := range file.Tokens() {
			for random.IntN(rarity) == 0 {
				noisy.WriteString(fillers[random.IntN(len(fillers))])
			}
			noisy.WriteString(" " + file.Text[span.Start:span.End])
		}
		if check(t, "m.coda", noisy.String()) == "" {
			t.Errorf("refused:\n%s", &noisy)
		}
	}
}

func TestOldLineBreaksDoNotCount(t *testing.T) {
	for _, text := range samples(t) {
		file, err := parse("m.coda", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		var words []string
		for span := range file.Tokens() {
			words = append(words, file.Text[span.Start:span.End])
		}
		wide, tall := check(t, "m.coda", strings.Join(words, " ")), check(t, "m.coda", strings.Join(words, "\n"))
		if diff := cmp.Diff(wide, tall); diff != "" && !strings.Contains(text, "dynamic") {
			t.Error(diff)
		}
	}
}

func TestBadFileIsRefused(t *testing.T) {
	if out, err := Source("m.coda", []byte("main = (1")); out != nil || err == nil {
		t.Errorf("got %q, %v", out, err)
	}
}

func FuzzSource(f *testing.F) {
	for _, text := range samples(f) {
		f.Add(text)
	}
	f.Add(":- dynamic q/1.\np('a''b'). r(X) :- p(Y), \\+ q(Y), X is Y // 2. % half")
	f.Fuzz(func(t *testing.T, text string) {
		check(t, "m.coda", text)
		check(t, "m.pl", text)
	})
}
