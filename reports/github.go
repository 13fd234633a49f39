package reports

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
)

// The runner makes so many annotations of each level from one step, and cuts each at so many UTF-16 units.
const (
	mostAnnotations   = 10
	longestAnnotation = 4096
)

// writeGitHub writes a workflow command for each alert. Each is one line, so
// that no text from a model can begin a command of its own.
func writeGitHub(_ context.Context, w io.Writer, results []Result, opts Options) error {
	var all []alert
	left := map[string]int{}
	for _, r := range results {
		for _, a := range alerts(r, opts) {
			all = append(all, a)
			left[a.level()]++
		}
	}
	message := strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	property := strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
	written := map[string]int{}
	for _, a := range all {
		level, text := a.level(), a.text()
		if written[level]++; written[level] == mostAnnotations && left[level] > 1 {
			text = fmt.Sprintf("%s\n\nGitHub shows no further annotation of this step. Its log has %s more.\n\n%s",
				a.headline, story.Count(left[level]-1, level), a.detail)
		}
		left[level]--
		place := fmt.Sprintf("file=%s,line=%d", property.Replace(source.Sanitize(portablePath(a.pos.Filename))), a.pos.Line)
		if a.pos.Column > 0 {
			place += fmt.Sprintf(",col=%d", a.pos.Column)
		}
		fmt.Fprintf(w, "::%s %s,title=%s::%s\n", level, place, property.Replace(a.rule), message.Replace(annotation(strings.TrimSpace(text))))
	}
	return nil
}

// annotation shortens the text of an alert to fit. The middle of its story goes first, so that the end and the "Why" stay.
func annotation(text string) string {
	units := func(s string) int { return len(utf16.Encode([]rune(s))) + 1 }
	if units(text) <= longestAnnotation {
		return text
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = story.Clip(line, longestAnnotation/16)
	}
	// take returns how many of the lines fit into the room, and uses that up.
	take := func(room *int, some []string) (n int) {
		for ; n < len(some) && units(some[n]) <= *room; n++ {
			*room -= units(some[n])
		}
		return n
	}
	why := slices.IndexFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "Why" })
	if why < 0 {
		why = len(lines)
	}
	const marks = 128 // room for the lines that say what is left out
	room := longestAnnotation / 2
	reasons := lines[why:][:take(&room, lines[why:])]
	room = (room + longestAnnotation/2 - marks) / 2
	half := room
	first := take(&room, lines[:why])
	backwards := slices.Clone(lines[first:why])
	slices.Reverse(backwards)
	room += half
	last := why - take(&room, backwards)
	gap := func(n int) []string {
		if n == 0 {
			return nil
		}
		return []string{"  … " + story.Count(n, "line") + " left out; the text report has all"}
	}
	return strings.Join(slices.Concat(lines[:first], gap(last-first), lines[last:why], reasons, gap(len(lines)-why-len(reasons))), "\n")
}
