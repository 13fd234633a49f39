package main

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"runtime/debug"
	"strings"
)

// version is set for a release, with -ldflags "-X main.version=v1.2.3".
var version string

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// exactVersion is the same only for builds that give the same results. One that
// no release or commit names is known by a checksum of its own file.
func exactVersion() string {
	name := buildVersion()
	if name != "(devel)" && !strings.HasSuffix(name, "+dirty") {
		return name
	}
	path, err := os.Executable()
	if err != nil {
		return name
	}
	file, err := os.Open(path)
	if err != nil {
		return name
	}
	defer file.Close() //nolint:errcheck // it is only read
	sum := crc32.NewIEEE()
	if _, err := io.Copy(sum, file); err != nil {
		return name
	}
	return fmt.Sprintf("%s %08x", name, sum.Sum32())
}
