package story

import (
	"cmp"
	"fmt"
	"go/token"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/race"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/terminal"
	"github.com/codacheck/coda/internal/search/result"
)

const (
	loopBar   = "│ "
	noWayBack = "◀ no way back from here"
	raceMark  = "◀ race"
)

// A Printer writes stories for a terminal, with all that comes from the model made safe.
// It does not check its writes: give it a buffer.
type Printer struct {
	W      io.Writer
	Model  *core.Model
	Style  terminal.Style
	Indent string
	Terse  bool // quote no source
}

// Place returns "line 12" for a position in the model's own file, "file:12"
// for one in an import, and "" for none.
func Place(m *core.Model, pos token.Position) string {
	switch {
	case !pos.IsValid():
		return ""
	case pos.Filename == m.Path:
		return "line " + strconv.Itoa(pos.Line)
	}
	return pos.Filename + ":" + strconv.Itoa(pos.Line)
}

// Where returns the place of a beat with its call, as in "line 35, in set from line 42".
func (b Beat) Where(m *core.Model) string {
	return strings.Join(slices.DeleteFunc([]string{Place(m, b.Pos), b.Caller(m), b.Note}, func(s string) bool { return s == "" }), ", ")
}

// Caller returns "in set from line 42", or "" if the beat is in no function or on the line of its call.
func (b Beat) Caller(m *core.Model) string {
	from := Place(m, b.Call.Pos)
	if from == "" || !b.Pos.IsValid() || from == Place(m, b.Pos) {
		return ""
	}
	return "in " + cmp.Or(b.Call.Function, "a function") + " from " + from
}

// Excerpt returns the source from pos to the end of its line, cut short if that is long.
func Excerpt(m *core.Model, pos token.Position) string {
	text := m.Sources[pos.Filename]
	if !pos.IsValid() || pos.Offset > len(text) {
		return ""
	}
	line, rest, _ := strings.Cut(text[pos.Offset:min(len(text), pos.Offset+1000)], "\n")
	if line = strings.TrimSpace(line); strings.HasSuffix(line, ".") && (strings.HasPrefix(line, "<-") || strings.HasPrefix(line, "←")) {
		body, _, _ := strings.Cut(rest, "\n") // the goal alone says little of a case
		line += " " + body
	}
	return Clip(strings.Join(strings.Fields(line), " "), excerptWidth)
}

const excerptWidth = 80

// Line returns the whole line of source at pos, or its Excerpt if the line is long.
func Line(m *core.Model, pos token.Position) string {
	line := strings.Join(strings.Fields(source.At(m.Sources[pos.Filename], pos, "").Line), " ")
	if utf8.RuneCountInString(line) > excerptWidth {
		return Excerpt(m, pos)
	}
	return line
}

// Beats writes a line for each beat, with its place. The source of a case is quoted when it first appears.
func (p Printer) Beats(beats []Beat) {
	const subjectWidth, widest = len("handler  "), 80
	widths, width, inLoop := make([]int, len(beats)), 0, 0
	clockWidth := 0
	if p.Model.Tick != nil {
		clockWidth = len("t=60  ")
	}
	for i, b := range beats {
		if b.Clock.Runs {
			clockWidth = max(clockWidth, len(b.Clock.String())+2)
		}
		if b.Kind == Loop {
			inLoop = source.Width(loopBar)
		}
		if widths[i] = inLoop + source.Width(Printer{}.text(b)); (b.Pos.IsValid() || b.Kind == Seen) && b.Kind != Race && widths[i] <= widest {
			width = max(width, widths[i])
		}
	}
	quoted := map[token.Position]bool{}
	indent := p.Indent
	for i, b := range beats {
		if b.Kind == Loop || b.Kind == Gap {
			fmt.Fprintln(p.W, indent+p.Style.Yellow(b.Text))
			if b.Kind == Loop {
				indent += p.Style.Yellow(loopBar)
			}
			continue
		}
		line := indent + p.Style.Dim(fmt.Sprintf("%-*s%-*s", clockWidth, b.Clock, subjectWidth, b.subject())) + p.text(b)
		if place := b.Where(p.Model); place != "" {
			line += strings.Repeat(" ", max(width-widths[i], 0)+3) + p.Style.Dim(source.Sanitize(place))
		}
		if b.NoReturn {
			line += "  " + p.Style.Red(noWayBack)
		} else if b.Kind == Race {
			line += "  " + p.Style.Yellow(raceMark)
		}
		fmt.Fprintln(p.W, line)
		if excerpt := Excerpt(p.Model, b.Pos); b.Kind == Choose && !p.Terse && !quoted[b.Pos] && excerpt != "" {
			quoted[b.Pos] = true
			fmt.Fprintln(p.W, indent+strings.Repeat(" ", clockWidth+subjectWidth+2)+p.Style.Dim(source.Sanitize(excerpt)))
		}
	}
}

func (p Printer) text(b Beat) string {
	text := source.Sanitize(b.Text)
	switch b.Kind {
	case Change:
		return text
	case Event:
		text = p.Style.Cyan(text)
	case Seen:
		text = p.Style.Bold(text)
	case Restart, Undo, Race:
		text = p.Style.Yellow(text)
	case Error, Stuck:
		text = p.Style.Red(text)
	case Routine, Complete:
		text = p.Style.Dim(text)
	}
	return text + p.changes(b)
}

func (p Printer) changes(b Beat) (text string) {
	for _, change := range b.changes() {
		paint := p.Style.Green
		if change[0] == '-' {
			paint = p.Style.Red
		}
		text += " " + paint(source.Sanitize(change))
	}
	if text == "" {
		return ""
	}
	return " " + text
}

// Rules writes every step of a run by the name of its rule, each with the ⟨q, ρ, C, p⟩ that it leads to.
// noReturn is the index of a step to mark, or -1.
func (p Printer) Rules(t *result.Trace, noReturn int) {
	state := func(s *core.State) {
		fmt.Fprintln(p.W, p.Indent+"      "+p.Style.Dim(source.Sanitize(Configuration(s))))
	}
	if b, ok := Opening(t.Start); ok {
		fmt.Fprintln(p.W, p.Indent+"      "+source.Sanitize(b.String()))
	}
	state(t.Start)
	calls, uses := t.Calls(), map[int][]race.Race{}
	for _, r := range races(t, 0) {
		uses[r.Use] = append(uses[r.Use], r)
	}
	tellRaces := func(use int) {
		for _, r := range uses[use] {
			text := fmt.Sprintf("%s: step %d %s", raceMark, r.Test+1, RaceText(t, r))
			fmt.Fprintln(p.W, p.Indent+"      "+p.Style.Yellow(source.Sanitize(text)))
		}
	}
	for i := range t.Steps {
		if i == t.Loop {
			fmt.Fprintln(p.W, p.Indent+p.Style.Yellow("and then, for ever:"))
		}
		tellRaces(i)
		s := &t.Steps[i]
		b := Describe(s)
		if b.Actor != World {
			b.Call = calls[i]
		}
		line := fmt.Sprintf("%s%4d  %s  %s", p.Indent, i+1, p.Style.Bold(fmt.Sprintf("%-14s", RuleName(&s.Label))), p.text(b))
		if place := b.Where(p.Model); place != "" {
			line += "   " + p.Style.Dim(source.Sanitize(place))
		}
		if i == noReturn {
			line += "  " + p.Style.Red(noWayBack)
		}
		fmt.Fprintln(p.W, line)
		state(s.To)
	}
	tellRaces(len(t.Steps))
	if t.Loop == len(t.Steps) {
		fmt.Fprintln(p.W, p.Indent+p.Style.Yellow("and then nothing happens, for ever"))
	}
}

// RuleName returns the rule of a step with the axiom under it, as in "Eexpr/Brk4".
func RuleName(l *core.Label) string {
	if l.Axiom == "" {
		return string(l.Rule)
	}
	return string(l.Rule) + "/" + string(l.Axiom)
}

// Configuration returns ⟨q, ρ, C, p⟩, with a ! after a flagged context. A
// large context is given by how it differs from C₀, the facts that the model lists.
func Configuration(s *core.State) string {
	queue := "ε"
	if len(s.Queue) > 0 {
		queue = strings.Join(Texts(s.Queue), " · ")
	}
	flag := ""
	if s.Flag {
		flag = "!"
	}
	return fmt.Sprintf("⟨%s, {%s}, %s%s, %s⟩", queue, strings.Join(s.Parameters(), "; "), facts(s), flag, s.Program())
}

func facts(s *core.State) string {
	const most = 100
	set := func(facts []string) string { return "{" + strings.Join(facts, ", ") + "}" }
	stored := s.Model.Datalog.Facts(s.Context)
	if len(stored) <= most {
		return set(Texts(stored))
	}
	told, retracted := Changes(&core.State{Context: datalog.Context{}}, s)
	return "C₀ ∖ " + set(retracted) + " ∪ " + set(told)
}
