package logs

import (
	"errors"
	"fmt"
	"go/token"
	"regexp"
	"strconv"
	"strings"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
)

// Patterns translate raw text. Each line of their file is
//
//	regexp "=>" [event] ["{" goal "}"]
//
// in which $1, $name and ${name} stand for the groups. The first that matches counts.
type Patterns struct {
	name string
	all  []pattern
}

type pattern struct {
	pos token.Position
	*regexp.Regexp
	says Statement
}

var (
	arrow       = regexp.MustCompile(`^(.*\S)\s+=>(\s.*|)$`) // the last, since devices print arrows too
	placeholder = regexp.MustCompile(`\$(\w+|\{\w+\})`)
	colour      = regexp.MustCompile("\x1b\\[[0-9;]*[A-Za-z]")
)

// ParsePatterns reads a file of patterns.
func ParsePatterns(name string, data []byte) (*Patterns, error) {
	file, err := source.DecodeFile(name, data)
	if err != nil {
		return nil, err
	}
	ps := &Patterns{name: name}
	var faults source.Diagnostics
	for i, text := range strings.Split(file.Text, "\n") {
		if text = strings.TrimSpace(text); text == "" || text[0] == '#' {
			continue
		}
		p := pattern{pos: token.Position{Filename: name, Line: i + 1}}
		if err := p.parse(text); err != nil {
			faults = append(faults, source.Diagnostic{Pos: p.pos, Message: err.Error()})
		}
		ps.all = append(ps.all, p)
	}
	if len(ps.all) == 0 {
		faults = append(faults, source.Diagnostic{Pos: token.Position{Filename: name}, Message: "the file has no pattern"})
	}
	return ps, faults.Err()
}

func (p *pattern) parse(text string) (err error) {
	parts := arrow.FindStringSubmatch(text)
	if parts == nil {
		return errors.New(`a pattern is a regular expression, then " => ", then an event or facts in braces`)
	}
	if p.Regexp, err = regexp.Compile(parts[1]); err != nil {
		return errors.New(strings.Replace(err.Error(), "error parsing regexp", "in the regular expression", 1))
	}
	says := placeholder.ReplaceAllStringFunc(source.Plain(parts[2]), func(ref string) string {
		name := strings.Trim(ref, "${}")
		group, notNumber := strconv.Atoi(name)
		if notNumber != nil {
			group = p.SubexpIndex(name)
		}
		if group < 0 || group > p.NumSubexp() {
			err = fmt.Errorf("the regular expression has no group for %s", ref)
		}
		return "$" + strconv.Itoa(group) + mark
	})
	if err != nil {
		return err
	}
	// A group is always one constant, so quotes around it change nothing.
	p.says, err = statement(quotedGroup.ReplaceAllString(says, "$1"))
	if err == nil && joinedGroup.MatchString(p.says.Event+" "+p.says.Facts) {
		err = errors.New("a group stands for a whole name or argument, and cannot be joined to other text")
	}
	return err
}

// mark ends the number of a group in a parsed pattern. No text has it.
const mark = "\x00"

var (
	quotedGroup = regexp.MustCompile(`["'](\$\d+\x00)["']`)
	joinedGroup = regexp.MustCompile(`[\pL\pN_"'\x00]\$\d+\x00|\x00[\pL\pN_"']`)
)

// check finds the mistakes in the patterns that no log is needed to see.
func (ps *Patterns) check(m *core.Model) error {
	var faults source.Diagnostics
	for _, p := range ps.all {
		var err error
		sample := func(int, bool) string { return "0" }
		if event := p.says.Event; event != "" && event[0] != '$' {
			_, err = play.ParseEvent(m, fill(event, sample))
		}
		// A goal with a group is checked once the group has a value.
		if facts := p.says.Facts; facts != "" && err == nil && !strings.Contains(facts, mark) {
			_, err = resolve.Goal(m, facts)
			err = play.Unplaced("{"+facts+"}", err)
		}
		if err != nil {
			faults = append(faults, source.Diagnostic{Pos: p.pos, Message: err.Error()})
		}
	}
	return faults.Err()
}

// fill replaces each group. The flag says that it is the first thing in the text.
func fill(template string, value func(group int, first bool) string) string {
	if !strings.Contains(template, mark) {
		return template
	}
	var text strings.Builder
	for {
		before, after, found := strings.Cut(template, mark)
		if !found {
			return text.String() + before
		}
		at := strings.LastIndexByte(before, '$')
		group, _ := strconv.Atoi(before[at+1:]) // parse has written it
		text.WriteString(before[:at])
		text.WriteString(value(group, text.Len() == 0))
		template = after
	}
}

// translate returns what the first pattern that matches makes of a line, or nothing.
func (ps *Patterns) translate(text string, words *vocabulary) (Statement, token.Position) {
	if strings.IndexByte(text, '\x1b') >= 0 {
		text = colour.ReplaceAllString(text, "")
	}
	for _, p := range ps.all {
		if groups := p.FindStringSubmatch(text); groups != nil {
			event := fill(p.says.Event, func(group int, first bool) string {
				if first {
					return words.event(groups[group])
				}
				return words.constant(groups[group])
			})
			return Statement{event, fill(p.says.Facts, func(group int, _ bool) string { return words.constant(groups[group]) })}, p.pos
		}
	}
	return Statement{}, token.Position{}
}
