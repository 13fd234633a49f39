// Package models holds the example models that `coda examples` prints.
package models

import (
	"embed"
	"io/fs"
)

//go:embed *.coda *.csv *.dl
var files embed.FS

// Files returns the models, named like 03-museum.coda, and the files that they
// import. The first line of each model is a comment that says what it shows.
func Files() fs.FS { return files }
