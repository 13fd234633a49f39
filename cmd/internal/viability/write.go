package viability

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// known returns whether something can happen, or nil if the search cannot tell.
func (r *Report) known(seen bool) *bool {
	if !seen && !r.Complete {
		return nil
	}
	return &seen
}

func (v *Variation) restarts() bool {
	return slices.ContainsFunc(v.Cases, func(c *Case) bool { return c.Restarted })
}

func (c *Case) goal() string { return c.Expr.Ask().String() }

// Document returns the report for JSON.
func (r *Report) Document() document.Viability {
	doc := document.Viability{Search: document.SearchOf(r.Search), Variations: []document.Variation{}, Starts: r.Starts,
		AllStarts: r.AllStarts, Safe: document.Starts{Count: r.Safe.Count}, Unsafe: document.Starts{Count: r.Unsafe.Count}}
	if r.AllStarts {
		doc.Safe.When, doc.Unsafe.When = document.ConditionOf(r.Safe.When), document.ConditionOf(r.Unsafe.When)
	}
	for _, v := range r.Variations {
		variation := document.Variation{Place: document.PlaceOf(v.Pos), Parameter: v.Parameter, CanFail: r.known(v.Fails != nil), FailsAt: []document.Place{}}
		if needsRecovery := r.known(v.Fails != nil || v.restarts()); needsRecovery != nil {
			variation.Viable = new(!*needsRecovery)
		}
		for _, pos := range v.Fails {
			variation.FailsAt = append(variation.FailsAt, document.PlaceOf(pos))
		}
		for _, c := range v.Cases {
			future := document.CaseFuture{Place: document.PlaceOf(c.Expr.Site.Pos), Goal: c.goal(),
				Chosen: r.known(c.Chosen), Restarted: r.known(c.Restarted), RestartedBy: []document.Cause{}}
			for _, cause := range c.Causes {
				by := document.Cause{Kind: string(cause.Kind), Place: document.PlaceOf(cause.Pos)}
				if cause.Event != nil {
					by.Event = cause.Event.Name
				}
				future.RestartedBy = append(future.RestartedBy, by)
			}
			variation.Cases = append(variation.Cases, future)
		}
		doc.Variations = append(doc.Variations, variation)
	}
	return doc
}

// WriteText writes the report for a terminal.
func (r *Report) WriteText(p story.Printer) {
	fmt.Fprintf(p.W, "%s: %s\n", p.Style.Bold(source.Sanitize(r.Model.Path)), story.Many(r.States, "state"))
	if r.Stopped != nil {
		for _, sentence := range append(story.Stopped(r.Search), "More may happen than the search saw.") {
			fmt.Fprintln(p.W, p.Style.Yellow(source.Sanitize(sentence)))
		}
	}
	if r.Variations == nil {
		fmt.Fprintln(p.W, "\nThe model has no variation and no dlet, so viability says nothing about it. Run `coda check` for its properties.")
		return
	}
	for _, v := range r.Variations {
		r.writeVariation(p, v)
	}
	fmt.Fprintln(p.W)
	for _, line := range r.safety() {
		fmt.Fprintln(p.W, source.Sanitize(line))
	}
}

func (r *Report) place(pos token.Position) string { return source.Sanitize(story.Place(r.Model, pos)) }

func (r *Report) writeVariation(p story.Printer, v *Variation) {
	name := "variation"
	if v.Parameter != "" {
		name = "parameter ~" + source.Sanitize(v.Parameter)
	}
	var verdicts, places []string
	for _, pos := range v.Fails {
		places = append(places, r.place(pos))
	}
	if places != nil {
		verdicts = append(verdicts, p.Style.Red("can find no case")+" ("+story.List(slices.Compact(places))+")")
	}
	switch {
	case v.restarts():
		verdicts = append(verdicts, p.Style.Yellow("can restart"))
	case verdicts != nil:
	case !r.Complete:
		verdicts = append(verdicts, p.Style.Yellow("unknown"))
	case slices.ContainsFunc(v.Cases, func(c *Case) bool { return c.Chosen }):
		verdicts = append(verdicts, p.Style.Green("viable")+", it always finds a case and never restarts")
	default:
		verdicts = append(verdicts, "never runs")
	}
	fmt.Fprintf(p.W, "\n%s at %s: %s\n", p.Style.Bold(name), r.place(v.Pos), strings.Join(verdicts, ", and "))
	rows, widths := make([][2]string, len(v.Cases)), [2]int{}
	for i, c := range v.Cases {
		rows[i] = [2]string{r.place(c.Expr.Site.Pos), source.Sanitize(story.Clip(c.goal(), 44))}
		for j, cell := range rows[i] {
			widths[j] = max(widths[j], source.Width(cell))
		}
	}
	for i, c := range v.Cases {
		pad := func(j int) string { return source.Pad(rows[i][j], widths[j]) }
		fmt.Fprintf(p.W, "  %s  %s  %s\n", p.Style.Dim(pad(0)), pad(1), source.Sanitize(r.future(c)))
	}
}

func (r *Report) future(c *Case) string {
	var causes []string
	for _, cause := range c.Causes {
		switch cause.Kind {
		case result.ByEvent:
			causes = append(causes, cause.Event.Name)
		case result.ByUndo:
			causes = append(causes, "the undo of the case at "+r.place(cause.Pos))
		case result.ByApplication:
			causes = append(causes, "any event after its own change at "+r.place(cause.Pos))
		}
	}
	switch {
	case causes != nil:
		return "chosen; restarted by " + strings.Join(slices.Compact(causes), ", ")
	case c.Restarted:
		return "chosen; can be restarted"
	case c.Chosen && r.Complete:
		return "chosen; never restarted"
	case c.Chosen:
		return "chosen; no restart seen"
	case r.Complete:
		return "never chosen"
	}
	return "not seen to be chosen"
}

// safety says from which starts no dispatch fails.
func (r *Report) safety() (lines []string) {
	share := func(n result.Count) string {
		return fmt.Sprintf("%s of %s", n, story.Many(r.Starts, "initial context"))
	}
	const safe, unsafe = "Safe from adaptation failure", "Can fail to adapt"
	all := "."
	if r.Starts.Int() > 1 {
		all = " from each of the " + story.Many(r.Starts, "initial context") + "."
	}
	switch {
	case !r.AllStarts && r.Unsafe.Count.Int() > 0:
		return []string{fmt.Sprintf("%s from at least %s. Of the others nothing is known.", unsafe, story.Many(r.Unsafe.Count, "initial context"))}
	case !r.AllStarts || r.Safe.Count.Add(r.Unsafe.Count).Int() == 0:
		return []string{"It is unknown from which initial contexts the program is safe from adaptation failure."}
	case r.Safe.Count == r.Starts:
		return []string{safe + all}
	case r.Unsafe.Count == r.Starts:
		return []string{unsafe + all}
	}
	unknown := r.Starts.Sub(r.Safe.Count).Sub(r.Unsafe.Count)
	if unknown.Int() == 0 && r.Safe.When.Exact {
		return []string{fmt.Sprintf("%s exactly when %s (%s).", safe, r.Safe.When, share(r.Safe.Count))}
	}
	for i, s := range []Set{r.Safe, r.Unsafe} {
		what := []string{safe, unsafe}[i]
		switch {
		case s.Count.Int() == 0:
		case s.When.Exact:
			lines = append(lines, fmt.Sprintf("%s when %s (%s).", what, s.When, share(s.Count)))
		case s.When.Terms == nil:
			lines = append(lines, fmt.Sprintf("%s from %s.", what, share(s.Count)))
		default:
			lines = append(lines, fmt.Sprintf("%s from %s, which have no short condition; for example when %s.", what, share(s.Count), s.When))
		}
	}
	if unknown.Int() > 0 {
		lines = append(lines, fmt.Sprintf("Unknown for %s.", share(unknown)))
	}
	return lines
}
