package evidence

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/result"
)

// JoinWarnings gives a report, which has its verdicts, the warnings of a single search,
// from reports that divide its starts among them. That something happens is so if
// any part says it, and that something never does if all say it.
func JoinWarnings(whole *result.Report, parts []*result.Report) {
	whole.Vacuity.NoRun = !slices.ContainsFunc(parts, func(part *result.Report) bool { return !part.Vacuity.NoRun })
	everywhere := func(w core.Warning) bool {
		return !slices.ContainsFunc(parts, func(part *result.Report) bool {
			// A part with no run at all has none that the assumptions leave, but does not blame them.
			return !slices.Contains(part.Vacuity.Warnings, w) && (!part.Vacuity.NoRun || w.Kind != core.NoRunLeft)
		})
	}
	seen := map[core.Warning]bool{}
	var stranded []core.Warning
	for _, part := range parts {
		for _, w := range part.Warnings {
			switch vacuous := slices.Contains(part.Vacuity.Warnings, w); {
			case seen[w]:
			case vacuous && everywhere(w):
				warn(whole, w.Pos, w.Kind, w.Subject)
			case w.Kind == core.NoRunLeft: // other parts have runs, so it is only this part's starts that are dropped
				stranded = append(stranded, core.Warning{Pos: w.Pos, Kind: core.DroppedByAssumptions})
			case w.Dropped():
				stranded = append(stranded, w)
			case !vacuous:
				whole.Warnings = append(whole.Warnings, w)
			}
		}
		for _, w := range part.Warnings {
			seen[w] = true
		}
	}
	joinStranded(whole, stranded)
	slices.SortStableFunc(whole.Warnings, func(a, b core.Warning) int { return source.Compare(a.Pos, b.Pos) })
}

// joinStranded keeps the briefest warning of each kind, if the verdicts of the whole still call for one.
func joinStranded(whole *result.Report, warnings []core.Warning) {
	held := firstHeld(whole)
	slices.SortStableFunc(warnings, func(a, b core.Warning) int { return len(a.Subject) - len(b.Subject) })
	for _, kind := range []core.WarningKind{core.DroppedByErrors, core.DroppedByAssumptions} {
		i := slices.IndexFunc(warnings, func(w core.Warning) bool { return w.Kind == kind })
		if i < 0 || held == nil || kind == core.DroppedByErrors && anyEnding(whole, reported) {
			continue
		}
		if kind == core.DroppedByErrors {
			warnings[i].Pos = held.Pos
		}
		whole.Warnings = append(whole.Warnings, warnings[i])
	}
}
