package explore

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/search/result"
)

// A Property is a verdict with its evidence, as the JSON of `coda check` has it.
type Property struct {
	Name     string
	Kind     string         // "built-in", "never", "always", "reachable" or "property"
	Pos      token.Position // of its declaration, unless it is built in
	Verdict  Verdict
	Expected bool // to be violated
	// Findings are the counterexamples, fewest events first, or the witness of a `reachable`.
	// A `reachable` that is violated has one without a Trace.
	Findings []Finding
}

// A Finding is a counterexample or a witness, with its explanation.
type Finding struct {
	Message string
	Pos     token.Position // of the place at fault; may be invalid
	Trace   *Trace
	Notes   []string
	Why     []Remark
	// Solution is that of the goal of a `property … for` which the run breaks, as "P = 1, Q = 2".
	Solution string

	// Mend says whether later events can end an adaptation failure: "mendable", "permanent" or "unknown".
	Mend     string
	MendedBy []string // the fewest such events

	// NoReturn, of an unrecoverable state, is the index of the step after which there is no way back, or -1 for the start.
	NoReturn *int
	// NeverHome means that no reachable state satisfies `recover to`.
	NeverHome bool
}

// A Remark is a warning, or a line of an explanation with the lines that explain it in turn.
type Remark struct {
	Text    string
	Pos     token.Position // may be invalid
	Because []Remark
}

// Property returns all that is known of a property, or nil if there is no such property.
func (r *Report) Property(name string) *Property {
	p := core.Open(*r).Property(name)
	if p == nil {
		return nil
	}
	doc := document.PropertyOf(p, false)
	out := &Property{Name: p.Name, Kind: doc.Kind, Verdict: Verdict(p.Verdict), Expected: p.Expected}
	if p.Declared != nil {
		out.Pos = p.Declared.Pos
	}
	if len(p.Findings) == 0 && doc.Message != "" {
		out.Findings = []Finding{{Message: doc.Message, Pos: out.Pos, Why: remarks(p.Why)}}
	}
	worded := append([]document.Finding{doc.Finding}, doc.Further...)
	for i, f := range p.Findings {
		out.Findings = append(out.Findings, Finding{
			Message: worded[i].Message, Pos: f.Pos, Trace: new(core.Seal[Trace](&f.Trace)), Notes: worded[i].Notes, Why: remarks(f.Why),
			Mend: worded[i].Mend, MendedBy: slices.Clone(f.MendedBy), NoReturn: worded[i].NoReturn, NeverHome: f.NeverHome, Solution: worded[i].Solution,
		})
	}
	return out
}

func remarks(reasons []result.Reason) (all []Remark) {
	for _, r := range reasons {
		all = append(all, Remark{r.Text, r.Pos, remarks(r.Because)})
	}
	return all
}
