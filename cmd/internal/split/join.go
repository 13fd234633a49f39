package split

import (
	"cmp"
	"go/token"
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
)

// Join returns the report on a model, given those on all its parts. They must
// have been restored on the whole model, and have no explanations yet.
func Join(parts []*result.Report) *result.Report {
	whole := &result.Report{Search: joinSearches(parts)}
	for i := range parts[0].Properties {
		var verdicts []*result.Property
		for _, part := range parts {
			verdicts = append(verdicts, part.Properties[i])
		}
		whole.Properties = append(whole.Properties, joinProperty(verdicts))
	}
	evidence.JoinWarnings(whole, parts)
	return whole
}

func joinSearches(parts []*result.Report) result.Search {
	first := parts[0]
	whole := result.Search{Model: first.Model, Engine: first.Engine, Literal: first.Literal, Complete: true, Coverage: result.NewCoverage()}
	for _, part := range parts {
		whole.States, whole.Transitions = whole.States.Add(part.States), whole.Transitions.Add(part.Transitions)
		whole.Contexts, whole.Complete = whole.Contexts.Add(part.Contexts), whole.Complete && part.Complete
		whole.StopsDead = whole.StopsDead || part.StopsDead
		maps.Copy(whole.Coverage.Chosen, part.Coverage.Chosen)
		maps.Copy(whole.Coverage.Restarted, part.Coverage.Restarted)
		maps.Copy(whole.Coverage.Enabled, part.Coverage.Enabled)
		if part.Engine == result.Symbolic {
			whole.Engine = result.Symbolic
		}
		if part.Stopped != nil && (whole.Stopped == nil || depth(part.Search) < depth(whole)) {
			whole.Stopped, whole.Growth, whole.Depth = part.Stopped, part.Growth, part.Depth
		}
	}
	for _, part := range parts {
		if part.Contexts == (result.Count{}) {
			whole.Contexts = result.Count{} // its engine does not count them
		}
		if !part.Complete && part.Stopped == nil {
			whole.Depth = nil // it had its answers, at a depth that it does not say
		}
	}
	return whole
}

func depth(s result.Search) int {
	if s.Depth == nil {
		return -1
	}
	return *s.Depth
}

// joinProperty lets a run found in any part decide. Without one, every part must have the same verdict.
func joinProperty(parts []*result.Property) *result.Property {
	whole := *parts[0]
	whole.Findings = nil
	if slices.ContainsFunc(parts, func(p *result.Property) bool { return p.Verdict != whole.Verdict }) {
		whole.Verdict = result.Unknown
	}
	var findings []*result.Finding
	neverHome := true
	for _, p := range parts {
		if len(p.Findings) > 0 {
			whole.Verdict, findings = p.Verdict, append(findings, p.Findings...)
		}
		neverHome = neverHome && len(p.Findings) > 0 && p.Findings[0].NeverHome
	}
	endless := func(f *result.Finding) int { return min(f.Loop+1, 1) }
	slices.SortStableFunc(findings, func(a, b *result.Finding) int {
		return cmp.Or(endless(a)-endless(b), len(a.Events())-len(b.Events()), len(a.Steps)-len(b.Steps))
	})
	seen := map[token.Position]bool{}
	for _, f := range findings {
		var place token.Position
		if whole.Declared == nil && whole.Name != core.Recovery && f.Loop == result.NoLoop {
			place = f.Pos // these have a finding for each failing place, and the others only one
		}
		if !seen[place] {
			f.NeverHome = neverHome
			seen[place], whole.Findings = true, append(whole.Findings, f)
		}
	}
	return &whole
}
