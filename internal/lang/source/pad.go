package source

import "strings"

// Pad adds spaces after text until it takes the given number of terminal cells.
func Pad(text string, cells int) string { return text + strings.Repeat(" ", max(cells-Width(text), 0)) }
