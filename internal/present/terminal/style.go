// Package terminal has what differs when a person is watching: colour and progress.
package terminal

import (
	"io"
	"os"

	"golang.org/x/term"
)

// A Style colours text. The zero Style leaves it plain.
type Style struct{ Color bool }

// StyleFor returns a style with colour if w is a terminal and NO_COLOR is not set.
func StyleFor(w io.Writer) Style {
	return Style{Color: os.Getenv("NO_COLOR") == "" && Is(w)}
}

// Is reports whether w is a terminal that understands escape sequences.
func Is(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && os.Getenv("TERM") != "dumb" && term.IsTerminal(int(f.Fd())) && enableEscapes(f)
}

func (s Style) paint(code, text string) string {
	if !s.Color || text == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// Bold is for headings.
func (s Style) Bold(text string) string { return s.paint("1", text) }

// Dim is for places and routine.
func (s Style) Dim(text string) string { return s.paint("2", text) }

// Red is for what has gone wrong or has gone.
func (s Style) Red(text string) string { return s.paint("31", text) }

// Green is for what holds or is new.
func (s Style) Green(text string) string { return s.paint("32", text) }

// Yellow is for what is in doubt.
func (s Style) Yellow(text string) string { return s.paint("33", text) }

// Cyan is for events.
func (s Style) Cyan(text string) string { return s.paint("36", text) }
