package resolve

import (
	"regexp"
	"strings"

	"github.com/codacheck/coda/internal/lang/syntax"
)

var (
	date        = regexp.MustCompile(`^((19|20)\d\d *([-/] *[0-3]?\d *){2}|([0-3]?\d *[-/] *){2}(19|20)\d\d)$`)
	leadingZero = regexp.MustCompile(`^-?0\d+$`)
)

// checkNumerals warns of a date or a code that is read as a number.
func (r *resolver) checkNumerals(d syntax.Decl) {
	syntax.Walk(d, func(n syntax.Node) bool {
		switch n.(type) {
		case *syntax.Term, *syntax.Constant, *syntax.Binary:
		default:
			return !r.stopped()
		}
		text := r.file.Text[n.Extent().Start:n.Extent().End]
		switch {
		case len(text) < 2 || len(text) > 24 || !strings.Contains("-0123456789", text[:1]):
			return true
		case len(text) >= len("2024-1-1") && date.MatchString(text):
			r.warnAt(r.pos(n), "%s looks like a date, but is computed as arithmetic: put it in quotes, or count in days", text)
		case (text[0] == '0' || text[0] == '-') && leadingZero.MatchString(text) && !r.inProlog():
			r.warnAt(r.pos(n), "%s is an integer, which keeps no zero in front: leave that out, or put a code in quotes", text)
		default:
			return true
		}
		return false
	})
}
