package source

import (
	"net/url"
	"path/filepath"
	"strings"
)

// Identity is the same for all the paths to one file.
func Identity(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// Beside returns the path of a file that the file at importer imports by name.
func Beside(importer, name string) string {
	path := filepath.FromSlash(name)
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(importer), path)
}

// FileURI returns the URI of an absolute path with slashes: /a, C:/a or the share //host/a.
func FileURI(path string) string {
	u := url.URL{Scheme: "file"}
	if share, ok := strings.CutPrefix(path, "//"); ok {
		u.Host, path, _ = strings.Cut(share, "/")
	}
	u.Path = "/" + strings.TrimPrefix(path, "/")
	return u.String()
}
