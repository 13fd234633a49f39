package logs

import (
	"errors"
	"regexp"
	"strings"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/internal/lang/source"
)

// A plain line is in the model's own words:
//
//	line = [stamp] [event] ["{" goal "}"] [comment]

const (
	months = `Jan(uary)?|Feb(ruary)?|Mar(ch)?|Apr(il)?|May|June?|July?|Aug(ust)?|Sep(t|tember)?|Oct(ober)?|Nov(ember)?|Dec(ember)?|` +
		`JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC`
	weekdays = `(Mon|Tues?|Wed(nes)?|Thu(rs)?|Fri|Sat(ur)?|Sun)(day)?`
	zones    = `[AP]M|Z|UTC?|GMT|MSK|MES?Z|[CEW]ES?T|[ACEHMNP][SD]T|A[CEKW][SD]T|NZ[SD]T|[BIJK]ST|SAST|HKT|SGT|BRT`
	levels   = `TRACE|DEBUG|INFO|NOTICE|WARN(ING)?|ERROR`
)

// stampWords are those of a stamp. They are capitalised, and no event's name is.
var stampWords = regexp.MustCompile(`^(` + months + `|` + weekdays + `|` + zones + `|` + levels + `)\b`)

// stampUnits follow a number. They could name an event too, so they count only if one comes after them.
var stampUnits = regexp.MustCompile(`^([ap]m|[mnu]?s)[\s:,]+[\pL\[]`)

// withoutStamp drops what loggers put first: dates, times, numbers, levels, and anything in brackets.
func withoutStamp(text string) string {
	afterNumber := false
	for rest := text; ; rest = text {
		switch {
		case text == "":
		case text[0] == '[' || text[0] == '(' || text[0] == '<':
			if end := strings.IndexByte(text, "])>"[strings.IndexByte("[(<", text[0])]); end >= 0 {
				rest = text[end+1:]
			}
		case isDigit(text[0]) || text[0] == '+' && len(text) > 1 && isDigit(text[1]):
			rest = strings.TrimLeft(text, "0123456789:./+-TZ")
			if len(rest) > 0 && rest[0] >= 'A' && rest[0] <= 'Z' && strings.HasSuffix(text[:len(text)-len(rest)], "T") {
				rest = text[len(text)-len(rest)-1:] // the T starts a word
			}
		case text[0] >= 'A' && text[0] <= 'Z':
			rest = strings.TrimPrefix(text[len(stampWords.FindString(text)):], "/")
		case afterNumber && strings.IndexByte("apmnus", text[0]) >= 0:
			if unit := stampUnits.FindStringSubmatch(text); unit != nil {
				rest = text[len(unit[1]):]
			}
		}
		if len(rest) == len(text) {
			return text
		}
		afterNumber, text = isDigit(text[0]) || text[0] == '+', strings.TrimLeft(rest, " \t,;:|-")
	}
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isComment(text string) bool {
	return text[0] == '%' || text[0] == '#' || strings.HasPrefix(text, "//")
}

func stampedStatement(text string) (Statement, error) {
	text = strings.TrimSpace(source.Plain(text))
	rest := withoutStamp(text)
	if rest == "" && text != "" {
		return Statement{}, errors.New("the line has no event, only what looks like a time stamp or a tag")
	}
	return statement(rest)
}

func statement(text string) (s Statement, err error) {
	if i := play.Index(text, isComment); i >= 0 {
		text = text[:i]
	}
	s.Event = strings.TrimRight(strings.TrimSpace(text), ",; \t")
	if i := play.Index(s.Event, func(rest string) bool { return rest[0] == '{' }); i >= 0 {
		facts, closed := strings.CutSuffix(strings.TrimSuffix(s.Event[i+1:], "."), "}")
		if !closed {
			return s, errors.New("the facts seen must end the line with }")
		}
		s.Event, s.Facts = strings.TrimSpace(s.Event[:i]), strings.TrimSpace(facts)
	}
	return s, nil
}
