package diagram

import (
	"bufio"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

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

const longestLabel = 5000 // in CADP

// action returns name(arguments) as a label. The format has no escapes, so a double quote in a symbol
// becomes a single one. CADP takes only ASCII, and mCRL2 only parentheses that match: other
// characters are spelt by number. A label that is too long ends in a digest, which keeps it apart.
func action(name string, arguments ...string) string {
	if arguments = slices.DeleteFunc(arguments, func(a string) bool { return a == "" }); len(arguments) == 0 {
		return `"` + name + `"`
	}
	whole := inASCII(strings.ReplaceAll(source.Sanitize(strings.Join(arguments, ", ")), `"`, "'"))
	text := matched(whole)
	for keep := longestLabel - 100; len(name)+len(text)+len(`"()"`) > longestLabel; keep /= 2 {
		text = fmt.Sprintf("%s...%.8x", matched(whole[:min(keep, len(whole))]), sha256.Sum256([]byte(whole)))
	}
	return `"` + name + "(" + text + `)"`
}

func inASCII(text string) string {
	var b strings.Builder
	for _, r := range text {
		if r < utf8.RuneSelf {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// matched spells by number each parenthesis that has no partner.
func matched(text string) string {
	var alone, open []int
	for i := range len(text) {
		switch {
		case text[i] == '(':
			open = append(open, i)
		case text[i] == ')' && len(open) > 0:
			open = open[:len(open)-1]
		case text[i] == ')':
			alone = append(alone, i)
		}
	}
	var b strings.Builder
	done := 0
	for _, i := range append(alone, open...) { // a lone ) cannot follow a lone (
		fmt.Fprintf(&b, `%s\x%x`, text[done:i], text[i])
		done = i + 1
	}
	return b.String() + text[done:]
}
