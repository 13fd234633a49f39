package main

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
)

const program = "./cmd/coda"

// embedded has the licences of the C libraries inside go-graphviz, which that module leaves out.
// The texts are those of Debian's copyright files for them.
//
//go:embed licenses
var embedded embed.FS

// contents maps the paths in an archive to its files.
type contents map[string]file

type file struct {
	data []byte
	mode fs.FileMode
}

// archive builds the program for a target and packs it with its manual.
func (r release) archive(ctx context.Context, target string) (name string, data []byte, err error) {
	system, arch, _ := strings.Cut(target, "/")
	// These override whatever the builder has set for their own work.
	env := []string{"GOOS=" + system, "GOARCH=" + arch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0", "GOFLAGS=-mod=readonly", "GOWORK=off"}
	binary, extension, pack := "coda", ".tar.gz", packTar
	if system == "windows" {
		binary, extension, pack = "coda.exe", ".zip", packZip
	}
	built, err := r.build(ctx, env)
	if err != nil {
		return "", nil, err
	}
	files := contents{binary: {built, 0o755}}
	if err := files.add("", os.DirFS(r.root), "README.md", "LICENSE*", "docs/*", "docs/*/*", "models/*.coda", "models/*.csv", "models/*.dl"); err != nil {
		return "", nil, err
	}
	if err := r.addLicenses(ctx, env, files); err != nil {
		return "", nil, err
	}
	folder := strings.Join([]string{"coda", r.version, system, arch}, "_")
	data, err = pack(folder, files)
	return folder + extension, data, err
}

func (r release) build(ctx context.Context, env []string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "coda-release-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	binary := filepath.Join(dir, "coda")
	_, err = r.command(ctx, env, "go", "build", "-trimpath", "-buildvcs=false",
		"-ldflags=-s -w -X main.version="+r.version, "-o", binary, program)
	if err != nil {
		return nil, err
	}
	return os.ReadFile(binary)
}

// addLicenses adds those of the modules linked into the program, which ask to travel with it.
func (r release) addLicenses(ctx context.Context, env []string, files contents) error {
	list, err := r.command(ctx, env, "go", "list", "-deps", "-f", `{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}`, program)
	if err != nil {
		return err
	}
	goroot, err := r.command(ctx, env, "go", "env", "GOROOT")
	if err != nil {
		return err
	}
	for _, m := range regexp.MustCompile(`(?m)^(\S+) (.+)$`).FindAllStringSubmatch("go "+goroot+"\n"+list, -1) {
		if err := files.add(path.Join("licenses", m[1]), os.DirFS(m[2]), "LICEN[CS]E*", "Licen[cs]e*", "COPYING*", "NOTICE*"); err != nil {
			return err
		}
	}
	return files.add("", embedded, "licenses/*/*")
}

// add puts under prefix the files of a tree that match a pattern. It leaves out hidden ones.
func (c contents) add(prefix string, tree fs.FS, patterns ...string) error {
	for _, pattern := range patterns {
		names, err := fs.Glob(tree, pattern)
		if err != nil {
			return err
		}
		for _, name := range names {
			if info, err := fs.Stat(tree, name); err == nil && info.IsDir() || strings.Contains(name, "/.") {
				continue
			}
			data, err := fs.ReadFile(tree, name)
			if err != nil {
				return err
			}
			c[path.Join(prefix, name)] = file{data, 0o644}
		}
	}
	return nil
}

// command runs a tool in the repository and returns its output.
func (r release) command(ctx context.Context, env []string, name string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Env, cmd.Stderr = r.root, append(os.Environ(), env...), &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s failed: %w\n%s", name, args[0], err, strings.TrimSpace(stderr.String()))
	}
	return strings.TrimSpace(string(out)), nil
}
