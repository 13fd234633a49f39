package sweep

import (
	"cmp"
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// A Table has the result of every combination. Whole reports would not fit in
// memory, so it keeps an outline of each, and opens a report when one is to be told.
type Table struct {
	Grid
	Rows []*Row // by combination; those with the same outline may share one
	// Flags are the further words of a command line that checks one combination again.
	Flags []string
	// Restore makes the report on a combination whose Row has no Err.
	Restore func(combination int) (*result.Report, error)
	// Err is the first failure of Restore. Whatever was written from the table is then incomplete.
	Err error
}

// Open returns the report on a combination, or the error that prevents one.
func (t *Table) Open(combination int) (*result.Report, error) {
	if err := t.Rows[combination].Err; err != nil {
		return nil, err
	}
	report, err := t.Restore(combination)
	t.Err = cmp.Or(t.Err, err)
	return report, err
}

// A Row is the outline of what came of a combination.
type Row struct {
	Err error // if there is no report
	// Outline has the Warnings, and of each property its Name, Verdict and Expected.
	Outline *result.Report
	// Stopped is why the search ended early, if a limit or an interruption made it.
	Stopped error
	// Findings has those of each property.
	Findings [][]Finding
}

// A Finding is the outline of a counterexample or witness.
type Finding struct {
	Pos    token.Position
	Events []string
}

// Status sums up the row.
func (r *Row) Status(strict bool) result.Status { return result.StatusOf(r.Outline, r.Err, strict) }

// Verdict returns the verdict on a property, which is unknown if there is no report.
func (r *Row) Verdict(property string) result.Verdict {
	if r.Outline == nil {
		return result.Unknown
	}
	return r.Outline.Property(property).Verdict
}

// Status sums up the table: it is that of its worst row.
func (t *Table) Status(strict bool) result.Status {
	rank, worst := []result.Status{result.Passed, result.Undecided, result.Failed, result.Broken}, 0
	for _, row := range t.Rows {
		worst = max(worst, slices.Index(rank, row.Status(strict)))
	}
	return rank[worst]
}

// Properties returns the outlines of the properties, from the first row that has them.
func (t *Table) Properties() []*result.Property {
	for _, row := range t.Rows {
		if row.Outline != nil {
			return row.Outline.Properties
		}
	}
	return nil
}

// Worst returns the outline of a property where it fails, or else where it is unknown, or else anywhere.
func (t *Table) Worst(property string) *result.Property {
	var worst *result.Property
	for _, row := range t.Rows {
		p := &result.Property{Name: property, Verdict: result.Unknown}
		if row.Outline != nil {
			p = row.Outline.Property(property)
		}
		if p.Failed() || p.Verdict == result.Skipped {
			return p
		}
		if worst == nil || p.Verdict == result.Unknown {
			worst = p
		}
	}
	return worst
}

// Where returns the combinations in which a property has a verdict.
func (t *Table) Where(property string, v result.Verdict) Set {
	return t.Describe(func(i int) bool { return t.Rows[i].Verdict(property) == v })
}

// A Group is the combinations that have something in common.
type Group[T any] struct {
	Common  T
	Example int // the combination that shows it best
	Count   int

	table *Table
	rows  map[*Row]bool
}

// Set describes the combinations, which takes a pass over the table.
func (g *Group[T]) Set() Set {
	return g.table.Describe(func(i int) bool { return g.rows[g.table.Rows[i]] })
}

// groups has a group for each key that some row yields, in order of appearance.
// Its Common is the first value yielded, unless a later one is better.
func groups[K comparable, T any](t *Table, each func(row *Row, yield func(K, T)), better func(a, b T) bool) (all []*Group[T]) {
	byKey, byRow := map[K]*Group[T]{}, map[*Row][]*Group[T]{}
	for i, row := range t.Rows {
		if _, seen := byRow[row]; !seen {
			byRow[row] = nil
			each(row, func(key K, value T) {
				g := byKey[key]
				if g == nil {
					g = &Group[T]{Common: value, Example: i, table: t, rows: map[*Row]bool{}}
					byKey[key], all = g, append(all, g)
				} else if better != nil && better(value, g.Common) {
					g.Common, g.Example = value, i
				}
				if !g.rows[row] {
					g.rows[row], byRow[row] = true, append(byRow[row], g)
				}
			})
		}
		for _, g := range byRow[row] {
			g.Count++
		}
	}
	return all
}

// By groups the combinations by a text made from their rows. An empty text makes no group.
func (t *Table) By(text func(*Row) string) []*Group[string] {
	return groups(t, func(row *Row, yield func(string, string)) {
		if key := text(row); key != "" {
			yield(key, key)
		}
	}, nil)
}

// Unfinished groups by its cause each combination that is Broken, or each that lacks a verdict and is not.
func (t *Table) Unfinished(status result.Status) []*Group[string] {
	return t.By(func(row *Row) string {
		switch {
		case row.Err != nil && row.Status(false) == status:
			return row.Err.Error()
		case row.Err != nil || status == result.Broken || !row.Outline.Undecided():
			return ""
		case row.Stopped != nil:
			return row.Stopped.Error()
		}
		return "the search stopped at the first violation"
	})
}

// Warnings groups the combinations by each of their warnings.
func (t *Table) Warnings() []*Group[core.Warning] {
	return groups(t, func(row *Row, yield func(core.Warning, core.Warning)) {
		if row.Outline != nil {
			for _, w := range row.Outline.Warnings {
				yield(w, w)
			}
		}
	}, nil)
}

// A Failure says where in a report a verdict that is not as expected has its evidence.
type Failure struct {
	Property int // an index into Properties
	Finding  int // an index into its Findings, or -1 if the failure has no run to tell
	Events   int
}

// Failures groups the combinations by each of their distinct failures, in the order
// of the properties and then with the fewest events first. Two counterexamples are
// the same failure if they break one property at one place by events of the same names.
// Order, number and arguments mostly depend on which of many shortest runs a search picks.
func (t *Table) Failures() []*Group[Failure] {
	type kind struct {
		property int
		pos      token.Position
		events   string
	}
	all := groups(t, func(row *Row, yield func(kind, Failure)) {
		if row.Outline == nil {
			return
		}
		for i, p := range row.Outline.Properties {
			if !p.Failed() {
				continue
			}
			if len(row.Findings[i]) == 0 || p.Expected {
				yield(kind{property: i}, Failure{i, -1, 0})
				continue
			}
			for j, f := range row.Findings[i] {
				yield(kind{i, f.Pos, names(f.Events)}, Failure{i, j, len(f.Events)})
			}
		}
	}, func(a, b Failure) bool { return a.Events < b.Events })
	slices.SortStableFunc(all, func(a, b *Group[Failure]) int {
		return cmp.Or(a.Common.Property-b.Common.Property, a.Common.Events-b.Common.Events)
	})
	return all
}

// names returns the set of the events, without their arguments.
func names(events []string) string {
	all := make([]string, len(events))
	for i, event := range events {
		all[i], _, _ = strings.Cut(event, "(")
	}
	slices.Sort(all)
	return fmt.Sprint(slices.Compact(all))
}
