package diagram

import (
	"bufio"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/codacheck/coda/internal/present/story"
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

// Mermaid draws no more than this, unless the page that embeds it raises maxTextSize and maxEdges.
const (
	mermaidCharacters = 50_000
	mermaidEdges      = 500
)

// MermaidExcess returns the limit of Mermaid that a view is beyond, or "".
func MermaidExcess(v *view.View) string {
	edges := 0
	for id := 0; id < v.Len && edges <= mermaidEdges; id++ {
		for range drawn(v, id) {
			edges++
		}
	}
	if edges > mermaidEdges {
		return story.Count(mermaidEdges, "edge")
	}
	var text strings.Builder
	if v.Len < mermaidCharacters {
		w := bufio.NewWriter(&text)
		_, _ = writeMermaid(w, v), w.Flush() // a Builder cannot fail
	}
	if v.Len >= mermaidCharacters || len(utf16.Encode([]rune(text.String()))) > mermaidCharacters {
		return story.Count(mermaidCharacters, "character")
	}
	return ""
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
			// Mermaid takes any line with "direction TB" in it for that statement.
			if unicode.IsSpace(r) && strings.HasSuffix(text[:j], "direction") {
				fmt.Fprintf(&b, "#%d;", r)
				continue
			}
			if r >= utf8.RuneSelf || isWordByte(byte(r)) || strings.ContainsRune(" (),=/", r) ||
				inWord && (r == '_' || r == '-') || beforeSpace && r == ':' {
				b.WriteRune(r)
			} else {
				fmt.Fprintf(&b, "#%d;", r)
			}
			// Even by number these open a formula and name an icon, unless something unseen parts them.
			if strings.HasPrefix(text[j:], "$$") || strings.HasPrefix(text[j:], ":fa-") {
				b.WriteString("#8288;")
			}
		}
	}
	return b.String() + `"`
}

func isWordByte(c byte) bool {
	return c < utf8.RuneSelf && (unicode.IsLetter(rune(c)) || unicode.IsDigit(rune(c)))
}
