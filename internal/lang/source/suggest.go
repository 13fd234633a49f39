package source

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// DidYouMean returns "; did you mean x?" for the candidate nearest to name, to
// end a message with, or "" if none is near.
func DidYouMean(name string, candidates []string) string {
	if best := Nearest(name, candidates); best != "" {
		return "; did you mean " + best + "?"
	}
	return ""
}

// Nearest returns the candidate that name most likely misspells, or "".
// The order of the candidates does not matter.
func Nearest(name string, candidates []string) string {
	const longest = 200 // the distance takes quadratic time
	if len(name) > longest {
		return ""
	}
	best, least := "", 0
	typed := fold(name)
	for _, candidate := range candidates {
		if candidate == name || len(candidate) > longest {
			continue
		}
		meant := fold(candidate)
		d := levenshtein.ComputeDistance(typed, meant)
		if d == 2 && sameLetters(typed, meant) {
			d = 1 // two letters swapped
		}
		size := max(utf8.RuneCountInString(typed), utf8.RuneCountInString(meant))
		alike := d <= 1 || 4*d <= size || typed != "" && strings.HasPrefix(meant, typed[:1]) // few slip on the first letter
		near := alike && 5*d <= 2*size || len(typed) >= 3 && strings.HasPrefix(meant, typed)
		if near && (best == "" || d < least || d == least && candidate < best) {
			best, least = candidate, d
		}
	}
	return best
}

// fold makes signal_lost and signalLost the same.
func fold(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

func sameLetters(a, b string) bool {
	x, y := []rune(a), []rune(b)
	slices.Sort(x)
	slices.Sort(y)
	return slices.Equal(x, y)
}
