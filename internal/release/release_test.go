package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
)

const host = runtime.GOOS + "/" + runtime.GOARCH

// standIn returns a release of a repository whose program only prints its version.
func standIn(t *testing.T) release {
	t.Helper()
	r := release{root: t.TempDir(), dist: t.TempDir(), version: "v1.2.3", targets: []string{host}}
	must(t, os.CopyFS(r.root, fstest.MapFS{
		"go.mod":           {Data: []byte("module standin\ngo 1.26\nrequire lib v0.0.0\nreplace lib => ./lib\n")},
		"cmd/coda/main.go": {Data: []byte("package main\nimport _ \"lib\"\nvar version string\nfunc main() { print(version) }\n")},
		"lib/go.mod":       {Data: []byte("module lib\n")},
		"lib/lib.go":       {Data: []byte("package lib\n")},
		"lib/LICENSE":      {Data: []byte("terms")},
		"docs/page.md":     {Data: []byte("page")},
		"docs/.page.swp":   {},
	}))
	return r
}

func TestHostArchive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the archive for Windows is no tar file")
	}
	folder := "coda_v1.2.3_" + runtime.GOOS + "_" + runtime.GOARCH
	first, second := standIn(t), standIn(t)
	must(t, first.run(t.Context(), io.Discard))
	must(t, second.run(t.Context(), io.Discard))
	data := read(t, first.dist, folder+".tar.gz")
	if !bytes.Equal(data, read(t, second.dist, folder+".tar.gz")) {
		t.Error("the same source in two folders gives different archives")
	}
	if got, want := string(read(t, first.dist, "SHA256SUMS")), fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(data), folder); got != want {
		t.Errorf("checksums %q, want %q", got, want)
	}

	dir := filepath.Join(unpack(t, data), folder)
	if out, err := exec.Command(filepath.Join(dir, "coda")).CombinedOutput(); err != nil || string(out) != "v1.2.3" {
		t.Errorf("the program prints %q (%v), want its version", out, err)
	}
	if string(read(t, dir, "docs/page.md")) != "page" || string(read(t, dir, "licenses/lib/LICENSE")) != "terms" {
		t.Error("a file was changed")
	}
	if !bytes.HasPrefix(read(t, dir, "licenses/graphviz/LICENSE"), []byte("Eclipse Public License - v 1.0")) {
		t.Error("Graphviz has no licence")
	}
	if _, err := os.Stat(filepath.Join(dir, "docs/.page.swp")); err == nil {
		t.Error("a hidden file was packed")
	}
}

func TestTheNoticeIsOfTheGraphvizThatIsBuiltIn(t *testing.T) {
	dir, err := release{root: "."}.command(t.Context(), nil, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/goccy/go-graphviz")
	must(t, err)
	version := strings.TrimSpace(string(read(t, dir, "graphviz.version")))
	if !bytes.Contains(read(t, ".", "licenses/graphviz/NOTICE"), []byte("Graphviz "+version+",")) {
		t.Errorf("Graphviz is now %s: bring licenses/graphviz up to date", version)
	}
}

func TestZip(t *testing.T) {
	files := contents{"coda.exe": {[]byte("program"), 0o755}, "docs/a.md": {[]byte("a"), 0o644}, "docs/b.md": {nil, 0o644}}
	data, err := packZip("top", files)
	must(t, err)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	must(t, err)
	for name, want := range files {
		if got, err := fs.ReadFile(archive, "top/"+name); err != nil || !bytes.Equal(got, want.data) {
			t.Errorf("%s is %q (%v), want %q", name, got, err, want.data)
		}
	}
	for range 10 {
		if again, _ := packZip("top", files); !bytes.Equal(data, again) {
			t.Fatal("the same files give different archives")
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*release){
		"may have only":    func(r *release) { r.version = "1 beta" },
		"must be like":     func(r *release) { r.targets = []string{"linux"} },
		"go build failed":  func(r *release) { r.targets = []string{"linux/nothing"} },
		"from the root of": func(r *release) { r.root = r.dist },
	} {
		r := standIn(t)
		change(&r)
		if err := r.run(t.Context(), io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if left, _ := os.ReadDir(r.dist); len(left) > 0 {
			t.Errorf("%q leaves %v", want, left)
		}
	}
}

func unpack(t *testing.T, data []byte) (dir string) {
	t.Helper()
	stream, err := gzip.NewReader(bytes.NewReader(data))
	must(t, err)
	tree := fstest.MapFS{}
	for archive := tar.NewReader(stream); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		text, err := io.ReadAll(archive)
		must(t, err)
		tree[header.Name] = &fstest.MapFile{Data: text, Mode: header.FileInfo().Mode()}
	}
	dir = t.TempDir()
	must(t, os.CopyFS(dir, tree))
	return dir
}

func read(t *testing.T, dir, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	must(t, err)
	return data
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
