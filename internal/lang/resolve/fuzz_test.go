package resolve

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
)

// costly matches what can stand for millions of facts or solutions in a few bytes: a range, or a `for` over rules.
var costly = regexp.MustCompile(`\.\.|for`)

// fuzzLoad demands either a whole model or errors that can be shown. Only costly text may run
// out of time, and that must then stop when it is told to.
func fuzzLoad(t *testing.T, folder files) {
	const hung = 8 * time.Second // the fuzzer itself gives up at 10
	limit, start := hung, time.Now()
	if costly.MatchString(fmt.Sprint(folder)) {
		limit = time.Second
	}
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	defer cancel()
	m, err := Load(ctx, "m.coda", Options{ReadFile: folder.read})
	if errors.Is(err, context.DeadlineExceeded) {
		if took := time.Since(start); took >= hung {
			t.Fatalf("loading took %s, with a limit of %s", took, limit)
		}
		t.Skip("it stands for too many facts to load here")
	}
	if err != nil {
		checkShown(t, err)
		return
	}
	for _, body := range m.Bodies {
		for e := range body.Walk {
			if e.Kind == core.Global && e.Site.Def == nil || e.Kind == core.Ask && e.Site.Goal == nil || e.Kind == core.Fact && e.Site.Atom.Name == "" {
				t.Fatalf("%s is left unresolved", e.Site.Pos)
			}
		}
	}
	if m.Main.Subst(0, core.UnitValue()) != m.Main {
		t.Fatal("main has a free variable")
	}
}

func checkShown(t *testing.T, err error) {
	list, _ := errors.AsType[source.Diagnostics](err)
	if len(list) == 0 {
		t.Fatalf("not a diagnostic: %v", err)
	}
	for _, d := range list {
		if d.Message == "" || d.Pos.Filename == "" || d.Render() == "" {
			t.Fatalf("incomplete diagnostic: %#v", d)
		}
	}
}

func addArchives(f *testing.F) {
	for _, folder := range archives(f) {
		for _, text := range folder {
			f.Add(text)
		}
	}
}

func FuzzModel(f *testing.F) {
	addArchives(f)
	f.Add(`val v = (x){ <- p(x, Y). dlet ~a = Y when true in tell(p(Y, 1)); ~a undo () } main = let fun g y = #v y in g 1 property a: {finished} until not {p(_, 1)}`)
	f.Fuzz(func(t *testing.T, text string) { fuzzLoad(t, files{"m.coda": text}) })
}

func FuzzClauses(f *testing.F) {
	addArchives(f)
	f.Add(":- dynamic q/1.\np(1..3, 'a''b'). oneof s, t. r(X, Y) :- p(X, _), \\+ q(X), Y is X // 2.")
	f.Add("p('\\x41\\', \"a\\s\"). q(X) :- \\+ p(X, _), X =:= -7 mod (2), X // 2 > 1.\nend_of_file.\n[")
	f.Fuzz(func(t *testing.T, text string) {
		fuzzLoad(t, files{"m.coda": `import "c.dl"`, "c.dl": text})
		fuzzLoad(t, files{"m.coda": `import "c.pl"`, "c.pl": text})
	})
}

func FuzzTable(f *testing.F) {
	f.Add("Devices;;\n\na;b;c\n\"x;y\";1;TRUE\n")
	f.Add("sep=,\na,b\n“x”,27\" wide\n")
	f.Fuzz(func(t *testing.T, text string) {
		for _, form := range []string{"", "(a, b as text)", " without header", `(a, b) without header encoding "shift_jis"`} {
			fuzzLoad(t, files{"m.coda": `import "t.csv" as row` + form, "t.csv": text})
		}
	})
}

func FuzzGoal(f *testing.F) {
	m := load(f, files{"m.coda": `const n = 2 context { p(1, a). small(X) <- X < n. }`})
	f.Add(`p(X, "a"), not p(_, X), Y = -X * (n + 1), small(Y), finished.`)
	f.Add(`drop(1 + n, a)`)
	f.Fuzz(func(t *testing.T, text string) {
		if _, _, err := Atom(m, text); err != nil {
			checkShown(t, err)
		}
		if g, err := Goal(m, text); err != nil {
			checkShown(t, err)
		} else if g == nil {
			t.Fatal("neither a goal nor an error")
		}
	})
}
