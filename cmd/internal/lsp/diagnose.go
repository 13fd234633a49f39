package lsp

import (
	"context"
	"errors"
	"go/token"
	"maps"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// A note is a diagnostic for some file.
type note struct {
	uri string
	protocol.Diagnostic
}

// A verdict is what a check said of a model, which stands until one of its files changes.
type verdict struct {
	sources map[string]string
	notes   []note
}

// A diagnoser is the state of the goroutine that loads and checks.
type diagnoser struct {
	*server
	verdicts  map[string]verdict
	published map[string][]protocol.Diagnostic
}

// A burst of keys is taken as one edit.
const pause = 100 * time.Millisecond

// An editor says nothing when an import changes that it does not hand to this server, so those are looked at.
const pollPeriod = time.Second

func (s *server) diagnose(ctx context.Context) {
	d := &diagnoser{server: s, verdicts: map[string]verdict{}, published: map[string][]protocol.Diagnostic{}}
	poll := time.NewTicker(pollPeriod)
	defer poll.Stop()
	for last := (&workspace{}); ; {
		select {
		case <-ctx.Done():
			return
		case <-s.wake:
		case <-poll.C:
			if !last.outdated() {
				continue
			}
		}
		time.Sleep(pause)
		round, cancel := context.WithCancel(ctx)
		s.mu.Lock()
		w, saved := s.snapshot(round), maps.Clone(s.saved)
		s.cancel, last = cancel, w
		for uri := range s.opened {
			d.published[uri] = nil // which differs from any list
		}
		clear(s.opened)
		select {
		case <-s.wake: // the snapshot has that edit too
		default:
		}
		s.mu.Unlock()
		d.round(w, saved)
		s.mu.Lock()
		if round.Err() == nil {
			clear(s.saved)
		}
		s.mu.Unlock()
		cancel()
	}
}

// round publishes the faults of every model, and then checks those that were saved.
func (d *diagnoser) round(w *workspace, saved map[string]bool) {
	notes := map[string][]note{}
	var checks []func()
	for _, units := range w.models() {
		path := units[0].path
		model, faults := d.faults(w, units[0])
		if notes[path] = faults; model == nil {
			continue
		}
		sources := core.Open(*model).Sources
		if old, ok := d.verdicts[path]; ok && maps.Equal(old.sources, sources) {
			notes[path] = old.notes
		}
		if slices.ContainsFunc(slices.Collect(maps.Keys(sources)), func(path string) bool { return saved[path] }) {
			checks = append(checks, func() {
				if found := d.check(w, model, units); w.ctx.Err() == nil {
					notes[path], d.verdicts[path] = found, verdict{sources, found}
				}
			})
		}
	}
	maps.DeleteFunc(d.verdicts, func(path string, _ verdict) bool { return w.open[path] == nil })
	d.publish(w, notes)
	for _, check := range checks {
		check()
		d.publish(w, notes)
		debug.FreeOSMemory()
	}
}

func (d *diagnoser) publish(w *workspace, notes map[string][]note) {
	if w.ctx.Err() != nil {
		return
	}
	now := map[string][]protocol.Diagnostic{}
	for uri := range d.published {
		now[uri] = []protocol.Diagnostic{}
	}
	for _, f := range w.open {
		now[f.uri] = []protocol.Diagnostic{}
	}
	for _, path := range slices.Sorted(maps.Keys(notes)) {
		for _, n := range notes[path] {
			// Two models may import the same fault.
			if !slices.ContainsFunc(now[n.uri], func(o protocol.Diagnostic) bool { return o.Range == n.Range && o.Message == n.Message }) {
				now[n.uri] = append(now[n.uri], n.Diagnostic)
			}
		}
	}
	for _, uri := range slices.Sorted(maps.Keys(now)) {
		if !reflect.DeepEqual(now[uri], d.published[uri]) {
			// If the editor has gone, Serve is already returning.
			_ = d.conn.Notify(w.ctx, protocol.ServerTextDocumentPublishDiagnostics, protocol.PublishDiagnosticsParams{URI: uri, Diagnostics: now[uri]})
		}
	}
	d.published = now
}

// place returns where a position is. One without a file is at the top of the model.
func (w *workspace) place(root *unit, pos token.Position) protocol.Location {
	f, err := w.file(pos.Filename)
	if err != nil {
		f, pos = root.file, token.Position{}
	}
	return protocol.Location{URI: f.uri, Range: f.wordAt(pos.Offset)}
}

func (w *workspace) note(root *unit, pos token.Position, severity protocol.DiagnosticSeverity, message string) note {
	at := w.place(root, pos)
	lines := strings.Split(message, "\n")
	for i, line := range lines {
		lines[i] = source.Sanitize(line)
	}
	return note{at.URI, protocol.Diagnostic{Range: at.Range, Severity: &severity, Source: new("coda"), Message: strings.Join(lines, "\n")}}
}

func (w *workspace) warnings(root *unit, warnings []core.Warning) (notes []note) {
	for _, warning := range warnings {
		notes = append(notes, w.note(root, warning.Pos, protocol.DiagnosticSeverityWarning, warning.Message))
	}
	return notes
}

// faults returns the errors of a model or, with the model, its warnings.
func (d *diagnoser) faults(w *workspace, root *unit) (_ *semantics.Model, notes []note) {
	err := root.err
	if root.isModel() {
		ctx, cancel := d.limited(w.ctx)
		defer cancel()
		var model *semantics.Model
		if model, err = d.load(ctx, w, root.path); err == nil {
			return model, w.warnings(root, core.Open(*model).Warnings)
		}
	}
	faults, placed := errors.AsType[source.Diagnostics](err)
	if err != nil && !placed {
		return nil, []note{w.note(root, token.Position{}, protocol.DiagnosticSeverityWarning, "the model was not loaded: "+err.Error())}
	}
	for _, fault := range faults {
		notes = append(notes, w.note(root, fault.Pos, protocol.DiagnosticSeverityError, fault.Message))
	}
	// The editor may not have the imported file open, and would show nothing.
	if i := slices.IndexFunc(notes, func(n note) bool { return n.uri == root.uri }); i < 0 && len(faults) > 0 {
		at := token.Position{}
		for _, decl := range root.tree.Decls {
			if decl, ok := decl.(*syntax.Import); ok && (!at.IsValid() || source.Beside(root.path, decl.Path.Name) == faults[0].Pos.Filename) {
				at = root.tree.Position(decl.Path.Start)
			}
		}
		notes = append(notes, w.note(root, at, protocol.DiagnosticSeverityError, "an import has an error: "+faults[0].Error()))
	}
	return nil, notes
}

func (d *diagnoser) check(w *workspace, model *semantics.Model, units []*unit) []note {
	root := units[0]
	ctx, cancel := d.limited(w.ctx)
	defer cancel()
	sealed, err := explore.Check(ctx, model, explore.Options{})
	if err != nil {
		return []note{w.note(root, token.Position{}, protocol.DiagnosticSeverityError, "the check failed: "+err.Error())}
	}
	report := core.Open(*sealed)
	notes := w.warnings(root, report.Warnings)
	var unknown []string
	for _, p := range report.Properties {
		if p.Verdict == result.Unknown {
			unknown = append(unknown, p.Name)
		}
		notes = append(notes, w.findings(units, p)...)
	}
	if unknown != nil {
		message := "no verdict on " + strings.Join(unknown, ", ") + " after " + story.Many(report.States, "state")
		if report.Stopped != nil {
			message += ": " + sealed.Stopped().Error()
		}
		notes = append(notes, w.note(root, token.Position{}, protocol.DiagnosticSeverityWarning, strings.TrimSpace(message+"\n"+story.Growth(report.Growth))))
	}
	return notes
}

// findings returns a note for each way in which a property is violated, with its story.
func (w *workspace) findings(units []*unit, p *result.Property) (notes []note) {
	const mostBeats = 30
	root, severity, title := units[0], protocol.DiagnosticSeverityError, p.Name+" is violated: "
	if p.Expected {
		severity, title = protocol.DiagnosticSeverityInformation, p.Name+" is violated, as expected: "
	}
	switch {
	case p.Verdict == result.Holds && p.Expected:
		at := declared(units, func(d *syntax.Expect) bool { return d.Name.Name == p.Name })
		return []note{w.note(root, at, protocol.DiagnosticSeverityError, p.Name+" is expected to be violated, but it holds")}
	case p.Verdict != result.Violated:
		return nil
	case len(p.Findings) == 0:
		lines := append([]string{title + story.Unreached(p)}, reasons(p.Why)...)
		return []note{w.note(root, p.Declared.Pos, severity, strings.Join(lines, "\n"))}
	}
	for _, f := range p.Findings {
		at, lines := f.Pos, []string{title + story.Headline(p, f)}
		if !at.IsValid() {
			at = declared(units, func(*syntax.Main) bool { return true })
		}
		if b, ok := story.Opening(f.Start); ok {
			lines = append(lines, "Start: "+b.Text)
		}
		if events := f.Events(); len(events) > 0 {
			lines = append(lines, "Events: "+story.List(events))
		}
		lines = append(lines, reasons(f.Why)...)
		n := w.note(root, at, severity, strings.Join(append(lines, story.Notes(p, f)...), "\n"))
		for _, b := range story.Shorten(story.TellFinding(p, f), mostBeats) {
			if b.Pos.IsValid() {
				n.RelatedInformation = append(n.RelatedInformation,
					protocol.DiagnosticRelatedInformation{Location: w.place(root, b.Pos), Message: source.Sanitize(b.String())})
			}
		}
		notes = append(notes, n)
	}
	return notes
}

// reasons returns the first lines of an explanation.
func reasons(why []result.Reason) []string {
	const most = 12
	lines := outline(why, "")
	return lines[:min(len(lines), most)]
}

func outline(reasons []result.Reason, indent string) (lines []string) {
	for _, r := range reasons {
		lines = append(append(lines, indent+r.Text), outline(r.Because, indent+"  ")...)
	}
	return lines
}

// declared returns the position of the first declaration that is wanted.
func declared[D syntax.Decl](units []*unit, wanted func(D) bool) token.Position {
	for _, u := range units {
		for _, d := range u.tree.Decls {
			if d, ok := d.(D); ok && wanted(d) {
				return u.tree.Position(d.Extent().Start)
			}
		}
	}
	return token.Position{}
}
