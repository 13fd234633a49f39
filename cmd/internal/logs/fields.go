package logs

import (
	"errors"
	"fmt"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
)

// The roles of a field, other than to give a fact.
const (
	eventRole = "event" // an instance, or its name
	argsRole  = "args"  // the arguments after that name
	factsRole = "facts" // a goal
	textRole  = "text"  // raw text, for the patterns
)

// fields say which fields of a record matter. They are written as a list of
//
//	(role | atom) ["=" name {"+" name}]
type fields struct {
	roles map[string][]string
	facts []factFields
	named bool // by the user, so that each must occur
}

// factFields fill the blanks of an atom or, if it has none, say whether it holds.
type factFields struct {
	parts []string // the text of the atom, cut at each blank
	names []string
}

func parseFields(m *core.Model, opts Options) (*fields, error) {
	f := &fields{roles: map[string][]string{}, named: opts.Fields != ""}
	if !f.named {
		f.roles = map[string][]string{eventRole: {eventRole}, argsRole: {argsRole}, factsRole: {factsRole}}
	}
	for _, item := range play.Split(opts.Fields, ',') {
		what, names := item, []string{item}
		if i := play.Index(item, func(rest string) bool { return rest[0] == '=' }); i >= 0 {
			what, names = strings.TrimSpace(item[:i]), play.Split(item[i+1:], '+')
		}
		for i, name := range names {
			names[i] = strings.Trim(name, `"'`)
		}
		switch {
		case what == "" || len(names) == 0:
			return nil, fmt.Errorf("%s: write WHAT=FIELD, such as event=msg", item)
		case what == eventRole || what == argsRole || what == factsRole || what == textRole:
			f.roles[what] = append(f.roles[what], names...)
		default:
			parts, err := blanks(m, what)
			if err != nil {
				return nil, err
			}
			f.facts = append(f.facts, factFields{parts, names})
		}
	}
	switch {
	case (f.roles[textRole] != nil) != (opts.Patterns != nil):
		return nil, errors.New("text=FIELD names the field that --patterns reads, so each needs the other")
	case f.roles[argsRole] != nil && f.roles[eventRole] == nil:
		return nil, errors.New("args=FIELD needs event=FIELD")
	}
	return f, nil
}

// blanks cuts an atom at each "_". A name alone stands for its predicate, with a blank for each argument.
func blanks(m *core.Model, text string) ([]string, error) {
	if !strings.Contains(text, "(") {
		var alike []datalog.Predicate
		names := []string{eventRole, argsRole, factsRole, textRole}
		for p := range m.Known {
			if names = append(names, p.Name); p.Name == text {
				alike = append(alike, p)
			}
		}
		switch {
		case len(alike) == 0:
			return nil, fmt.Errorf("%s is not event, args, facts, text or a predicate of the model%s", text, source.DidYouMean(text, names))
		case len(alike) > 1:
			return nil, fmt.Errorf("the model has several predicates named %s: write its arguments, as in %s(_)", text, text)
		}
		text = core.Any(alike[0]).String()
	}
	goal, err := resolve.Goal(m, text)
	if err != nil {
		return nil, play.Unplaced(text, err)
	}
	if len(goal.Literals) != 1 || goal.Literals[0].Op != 0 || len(goal.Vars()) > 0 {
		return nil, fmt.Errorf("%s: write one atom, with _ where the value of a field goes", text)
	}
	name, args, hasArgs := strings.Cut(strings.TrimSuffix(text, ")"), "(")
	if !hasArgs {
		return []string{name}, nil
	}
	written := play.Split(args, ',')
	for i, arg := range written {
		if arg == "_" {
			written[i] = mark
		}
	}
	return strings.Split(name+"("+strings.Join(written, ", ")+")", mark), nil
}

// values returns those of the fields with these names. Case counts only where it tells two apart.
func (r record) values(names []string) (values []string) {
	for _, name := range names {
		values = append(values, r.fields[r.spelling(name)]...)
	}
	return values
}

// spelling returns the name that the record has for a field, or "".
func (r record) spelling(name string) (found string) {
	if _, ok := r.fields[name]; ok {
		return name
	}
	for other := range r.fields {
		if strings.EqualFold(other, name) && other > found {
			found = other
		}
	}
	return found
}

// read returns what a record says.
func (f *fields) read(r record, words *vocabulary, patterns *Patterns) (s Statement, by token.Position, err error) {
	if text := r.values(f.roles[textRole]); text != nil {
		s, by = patterns.translate(strings.Join(text, " "), words)
	}
	switch events := r.values(f.roles[eventRole]); {
	case len(events) > 1 || len(events) == 1 && s.Event != "":
		return s, by, errors.New("the record has more than one event")
	case len(events) == 1:
		s.Event = instance(strings.TrimSpace(events[0]), r.values(f.roles[argsRole]), words)
	}
	var goals []string
	for _, goal := range append(r.values(f.roles[factsRole]), s.Facts) {
		if goal = strings.TrimSpace(strings.Trim(strings.TrimSpace(goal), "{}")); goal != "" {
			goals = append(goals, goal)
		}
	}
	for _, fact := range f.facts {
		if values := r.values(fact.names); values != nil {
			literal, err := fact.literal(values, words)
			if err != nil {
				return s, by, err
			}
			goals = append(goals, literal)
		}
	}
	s.Facts = strings.Join(goals, ", ")
	return s, by, nil
}

func instance(event string, args []string, words *vocabulary) string {
	if strings.HasSuffix(event, ")") {
		return event
	}
	event = words.event(event)
	// A table has its columns in every row, also for an event without arguments.
	takesNone := func(e *core.Event) bool { return e.Name == event && len(e.Params) == 0 }
	if len(args) == 0 || slices.ContainsFunc(words.model.Events, takesNone) {
		return event
	}
	for i, arg := range args {
		args[i] = words.constant(arg)
	}
	return event + "(" + strings.Join(args, ", ") + ")"
}

func (f factFields) literal(values []string, words *vocabulary) (string, error) {
	field, blanks := strings.Join(f.names, "+"), len(f.parts)-1
	if blanks == 0 && len(values) == 1 {
		switch strings.ToLower(strings.TrimSpace(values[0])) {
		case "true", "1", "yes", "on":
			return f.parts[0], nil
		case "false", "0", "no", "off":
			return "not " + f.parts[0], nil
		}
		return "", fmt.Errorf("%s is %q, but it says whether %s holds: true or false, 1 or 0, yes or no, on or off", field, values[0], f.parts[0])
	}
	if blanks == 0 || len(values)%blanks != 0 {
		return "", fmt.Errorf("%s has %s, and %s takes %d", field, story.Count(len(values), "value"), strings.Join(f.parts, "_"), max(blanks, 1))
	}
	var atoms []string
	for args := range slices.Chunk(values, blanks) {
		atom := f.parts[0]
		for i, arg := range args {
			atom += words.constant(arg) + f.parts[i+1]
		}
		atoms = append(atoms, atom)
	}
	return strings.Join(atoms, ", "), nil
}

// A census finds the fields that no record has. A mistyped one would let any log pass.
type census struct {
	unseen []string
	named  bool
	first  map[string][]string
}

func newCensus(f *fields) *census {
	c := &census{named: f.named, unseen: []string{eventRole, factsRole}}
	if f.named {
		c.unseen = slices.Concat(slices.Collect(maps.Values(f.roles))...)
		for _, fact := range f.facts {
			c.unseen = append(c.unseen, fact.names...)
		}
		slices.Sort(c.unseen)
	}
	return c
}

func (c *census) add(r record) {
	if c.first == nil {
		c.first = r.fields
	}
	before := len(c.unseen)
	if c.unseen = slices.DeleteFunc(c.unseen, func(name string) bool { return r.spelling(name) != "" }); !c.named && len(c.unseen) < before {
		c.unseen = nil
	}
}

func (c *census) missing() error {
	if len(c.unseen) == 0 || c.first == nil {
		return nil
	}
	names := slices.Sorted(maps.Keys(c.first))
	if !c.named {
		return fmt.Errorf("no record has a field named event or facts: say which to read, as in --fields event=NAME (the first has %s)", story.List(names))
	}
	return fmt.Errorf("no record has the field %s (the first has %s)", c.unseen[0], story.List(names))
}
