package resolve

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
)

// fuzzLoad demands either a whole model or errors that can be shown.
func fuzzLoad(t *testing.T, folder files) {
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond) // a few bytes can be a range of 10⁷ facts
	defer cancel()
	m, err := Load(ctx, "m.coda", Options{ReadFile: folder.read})
	if errors.Is(err, context.DeadlineExceeded) {
		return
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
	f.Fuzz(func(t *testing.T, text string) { fuzzLoad(t, files{"m.coda": `import "c.dl"`, "c.dl": text}) })
}

func FuzzTable(f *testing.F) {
	f.Add("Devices;;\n\na;b;c\n\"x;y\";1;TRUE\n")
	f.Add("sep=,\na,b\n“x”,27\" wide\n")
	f.Fuzz(func(t *testing.T, text string) {
		for _, form := range []string{"", "(a, b)", " without header"} {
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
