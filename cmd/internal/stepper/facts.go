package stepper

import (
	"context"
	"fmt"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
)

// facts lists those that can change first, and packs the others, which may be a whole table.
func (s *Session) facts(_ context.Context, name string) error {
	m := s.out.Model
	stored := m.Datalog.Facts(s.trace.End().Context)
	if name != "" {
		stored = slices.DeleteFunc(stored, func(f *datalog.Fact) bool { return f.Predicate().Name != name })
		for _, f := range stored {
			s.say("  " + f.String())
		}
		if len(stored) == 0 {
			s.say("No fact named " + name + " is stored.")
		}
		return nil
	}
	written := m.Written()
	var changing, chosen, constant []*datalog.Fact
	for _, f := range stored {
		switch {
		case written[f.Predicate()]:
			changing = append(changing, f)
		case !(datalog.Context{}).Has(f):
			chosen = append(chosen, f)
		default:
			constant = append(constant, f)
		}
	}
	for _, f := range changing {
		s.say("  " + f.String())
	}
	if len(stored) == 0 {
		s.say("No fact is stored.")
	} else if len(changing) == 0 {
		s.say("No fact that can change is stored.")
	}
	s.pack("Chosen at the start:", chosen)
	s.pack("Constant:", constant)
	return nil
}

// pack starts a line for each predicate, and fills it.
func (s *Session) pack(heading string, facts []*datalog.Fact) {
	const width, most = 100, 40
	if len(facts) > 0 {
		fmt.Fprintln(s.out.W, s.out.Style.Dim(heading))
	}
	for len(facts) > 0 {
		p, n := facts[0].Predicate(), 1
		for n < len(facts) && facts[n].Predicate() == p {
			n++
		}
		texts := story.Texts(facts[:min(n, most)])
		if n > most {
			texts = append(texts, fmt.Sprintf("and %d more (facts %s)", n-most, p.Name))
		}
		line := "  " + texts[0]
		for _, text := range texts[1:] {
			if source.Width(line+text) > width {
				s.say(line)
				line = "  "
			}
			line += "  " + text
		}
		s.say(line)
		facts = facts[n:]
	}
}
