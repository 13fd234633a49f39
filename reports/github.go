package reports

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
)

// writeGitHub writes a workflow command for each alert. Each is one line, so
// that no text from a model can begin a command of its own.
func writeGitHub(_ context.Context, w io.Writer, results []Result, opts Options) error {
	message := strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	property := strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
	for _, r := range results {
		for _, a := range alerts(r, opts) {
			place := fmt.Sprintf("file=%s,line=%d", property.Replace(source.Sanitize(portablePath(a.pos.Filename))), a.pos.Line)
			if a.pos.Column > 0 {
				place += fmt.Sprintf(",col=%d", a.pos.Column)
			}
			fmt.Fprintf(w, "::%s %s,title=%s::%s\n", a.level(), place, property.Replace(a.rule), message.Replace(a.text()))
		}
	}
	return nil
}
