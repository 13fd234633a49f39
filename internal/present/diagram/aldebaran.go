package diagram

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/view"
)

// writeAldebaran writes a labelled transition system. The format has one initial state,
// which CADP wants to be 0, so several get a state before them that chooses one.
func writeAldebaran(w *bufio.Writer, v *view.View) error {
	shift, choices := 0, 0
	if v.Starts() != 1 {
		shift, choices = 1, v.Starts()
	}
	fmt.Fprintf(w, "des (0, %d, %d)\n", v.EdgeCount()+choices, v.Len+shift)
	for id := range choices {
		n := v.Node(id)
		fmt.Fprintf(w, "(0, %s, %d)\n", action("start", slices.Concat(n.Given, n.Facts)...), id+shift)
	}
	for e := range v.Edges() {
		label := action(string(e.Rule), string(e.Axiom), e.Subject)
		if _, err := fmt.Fprintf(w, "(%d, %s, %d)\n", e.From+shift, label, e.To+shift); err != nil {
			return err
		}
	}
	return nil
}

// action returns name(arguments) as a label. The format has no escapes, so a
// double quote in a symbol becomes a single one.
func action(name string, arguments ...string) string {
	if arguments = slices.DeleteFunc(arguments, func(a string) bool { return a == "" }); len(arguments) > 0 {
		name += "(" + strings.Join(arguments, ", ") + ")"
	}
	return `"` + strings.ReplaceAll(source.Sanitize(name), `"`, "'") + `"`
}
