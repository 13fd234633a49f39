package transcript

import (
	"regexp"
	"slices"
	"strings"
)

// timing matches a duration such as 12ms or 0.3 s, which differs from run to run.
var timing = regexp.MustCompile(`\b\d+(\.\d+)? ?(ns|µs|ms|s)\b`)

// elided reports whether a line of the page stands for any number of lines.
func elided(line string) bool {
	line = strings.TrimSpace(line)
	return line == "..." || line == "…"
}

// matches reports whether the output is what the page shows.
func matches(shown, got []string) bool {
	var pattern, text strings.Builder
	for _, line := range shown {
		if elided(line) {
			pattern.WriteString(`(?:.*\n)*`)
		} else {
			pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(timing.ReplaceAllString(line, "0s")), "…", ".*") + `\n`)
		}
	}
	for _, line := range got {
		text.WriteString(timing.ReplaceAllString(line, "0s") + "\n")
	}
	return regexp.MustCompile(`^` + pattern.String() + `$`).MatchString(text.String())
}

// refresh returns the output, elided as the page elides it. Each run of lines
// between elisions keeps its length, and is taken from where it fits best.
func refresh(shown, got []string) (fresh []string) {
	if !slices.ContainsFunc(shown, elided) {
		return keep(shown, got)
	}
	for i := 0; i < len(shown); {
		if elided(shown[i]) {
			fresh, i = append(fresh, shown[i]), i+1
			continue
		}
		run := shown[i:]
		if end := slices.IndexFunc(run, elided); end >= 0 {
			run = run[:end]
		}
		n, at := min(len(run), len(got)), 0
		switch {
		case i == 0:
		case i+len(run) == len(shown):
			at = len(got) - n
		default:
			at = bestFit(run[:n], got)
		}
		fresh, got, i = append(fresh, keep(run, got[at:at+n])...), got[at+n:], i+len(run)
	}
	return fresh
}

// bestFit returns the index in got from which most lines of the run match.
func bestFit(run, got []string) (best int) {
	most := 0
	for at := range len(got) - len(run) + 1 {
		same := 0
		for i := range run {
			if matches(run[i:i+1], got[at+i:at+i+1]) {
				same++
			}
		}
		if same > most {
			best, most = at, same
		}
	}
	return best
}

// keep returns got, but with the page's line, and so its timings and ellipses, wherever that still matches.
func keep(shown, got []string) []string {
	got = slices.Clone(got)
	for i := range min(len(shown), len(got)) {
		if matches(shown[i:i+1], got[i:i+1]) {
			got[i] = shown[i]
		}
	}
	return got
}
