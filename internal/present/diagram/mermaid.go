package diagram

import (
	"bufio"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/codacheck/coda/internal/present/view"
	"github.com/codacheck/coda/internal/search/result"
)

func writeMermaid(w *bufio.Writer, v *view.View) error {
	w.WriteString("flowchart TD\n")
	var seen used
	for n := range v.Nodes() {
		seen.marks |= n.Marks
		fmt.Fprintf(w, "  n%d(%s)", n.ID, mermaidText(plainLabel(v, &n)...))
		if n.Marks != 0 {
			w.WriteString(":::" + lookOf(n.Marks).name())
		}
		if err := w.WriteByte('\n'); err != nil {
			return err
		}
	}
	for id := range v.Len {
		for e, lines := range drawn(v, id) {
			arrow := "-->"
			if len(e.Order) > 0 {
				arrow = "==>"
			} else if e.Role == view.Queue {
				arrow = "-.->"
			}
			if lines[0] != "" {
				arrow += "|" + mermaidText(lines...) + "|"
			}
			if _, err := fmt.Fprintf(w, "  n%d %s n%d\n", e.From, arrow, e.To); err != nil {
				return err
			}
		}
	}
	fmt.Fprintf(w, "  subgraph legend[%s]\n    direction LR\n", mermaidText("Legend: "+title(v)))
	for _, l := range seen.looks() {
		fmt.Fprintf(w, "    key_%s(%s):::%[1]s\n", l.name(), mermaidText(l.name()+": "+l.meaning))
	}
	if lines := remarks(v); lines != nil {
		fmt.Fprintf(w, "    remarks[%s]\n", mermaidText(lines...))
	}
	fmt.Fprintf(w, "  end\n  style legend fill:none,stroke:%s\n  classDef default fill:%s,stroke:%s,color:%s\n", faint, paper, muted, ink)
	for _, l := range seen.looks() {
		dashes := ""
		if l.mark == result.Cut {
			dashes = ",stroke-dasharray:4"
		}
		fmt.Fprintf(w, "  classDef %s fill:%s,stroke:%s,color:%s%s\n", l.name(), l.fill, l.border, ink, dashes)
	}
	return nil
}

// mermaidText quotes lines. Mermaid reads HTML, Markdown, icons and formulas inside
// quotes, so all ASCII but a few harmless signs is written by its number.
func mermaidText(lines ...string) string {
	var b strings.Builder
	b.WriteByte('"')
	for i, text := range lines {
		if i > 0 {
			b.WriteString("<br>")
		}
		for j, r := range text {
			inWord := j > 0 && j < len(text)-1 && isWordByte(text[j-1]) && isWordByte(text[j+1])
			beforeSpace := strings.HasPrefix(text[j+1:], " ") && j > 0 && !unicode.IsDigit(rune(text[j-1]))
			if r >= utf8.RuneSelf || isWordByte(byte(r)) || strings.ContainsRune(" (),=/", r) ||
				inWord && (r == '_' || r == '-') || beforeSpace && r == ':' {
				b.WriteRune(r)
			} else {
				fmt.Fprintf(&b, "#%d;", r)
			}
			if strings.HasPrefix(text[j:], "$$") { // even by number these open a formula, unless something unseen parts them
				b.WriteString("#8288;")
			}
		}
	}
	return b.String() + `"`
}

func isWordByte(c byte) bool {
	return c < utf8.RuneSelf && (unicode.IsLetter(rune(c)) || unicode.IsDigit(rune(c)))
}
