package render_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image/color"
	"image/png"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/codacheck/coda/reports/render"
)

func TestPNGFillsNodesAndNotCurves(t *testing.T) {
	t.Parallel()
	const dot = `digraph { node [shape=box, style="rounded,filled", fillcolor="#00ff00", color="#0000ff"]; a -> b -> c -> d; a -> d [color="#ff0000"] }`
	var out bytes.Buffer
	if err := render.Draw(t.Context(), &out, []byte(dot), render.PNG); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&out)
	if err != nil {
		t.Fatal(err)
	}
	count, size := map[color.Color]int{}, picture.Bounds().Size()
	for i := range size.X * size.Y {
		count[color.RGBAModel.Convert(picture.At(i%size.X, i/size.X))]++
	}
	red, green, blue := count[color.RGBA{255, 0, 0, 255}], count[color.RGBA{0, 255, 0, 255}], count[color.RGBA{0, 0, 255, 255}]
	if green < 10_000 || blue < 200 || red < 100 || red > 2000 {
		t.Errorf("%d pixels of fill, %d of outline and %d of the curve", green, blue, red)
	}
}

func TestALayoutEndsWithItsContextAndSparesTheNext(t *testing.T) {
	t.Parallel()
	var dot, out bytes.Buffer
	for i := range 4000 { // hours of work
		fmt.Fprintf(&dot, "%d -> %d [label=x];", i%400, i*i%397)
	}
	cause := errors.New("enough")
	ctx, cancel := context.WithTimeoutCause(t.Context(), 500*time.Millisecond, cause)
	defer cancel()
	if err := render.Draw(ctx, &out, []byte("digraph {"+dot.String()+"}"), render.SVG); !errors.Is(err, cause) || out.Len() > 0 {
		t.Errorf("got %v and %d bytes", err, out.Len())
	}
	if err := render.Draw(t.Context(), &out, []byte("digraph { next }"), render.SVG); err != nil || !strings.Contains(out.String(), ">next</text>") {
		t.Errorf("got %v\n%s", err, &out)
	}
}

func TestBadDOTIsAnError(t *testing.T) {
	t.Parallel()
	for _, dot := range []string{"digraph { a -> }", ""} {
		var out bytes.Buffer
		if err := render.Draw(t.Context(), &out, []byte(dot), render.SVG); err == nil || out.Len() > 0 {
			t.Errorf("%q: got %v and %d bytes", dot, err, out.Len())
		}
	}
}

func TestADamagedCacheIsNoObstacle(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only here does XDG_CACHE_HOME move the cache")
	}
	cache := t.TempDir()
	t.Setenv("XDG_CACHE_HOME", cache)
	draw := func() {
		t.Helper()
		if err := render.Draw(t.Context(), new(bytes.Buffer), []byte("digraph { a }"), render.SVG); err != nil {
			t.Fatal(err)
		}
	}
	draw()
	damaged := 0
	err := filepath.WalkDir(cache, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		damaged++
		return os.Truncate(path, 1000)
	})
	if err != nil || damaged == 0 {
		t.Fatalf("damaged %d files: %v", damaged, err)
	}
	draw()
	draw()
	sound, _ := filepath.Glob(filepath.Join(cache, "coda", "*", "*", "*"))
	for _, path := range sound {
		if info, err := os.Stat(path); err != nil || info.Size() == 1000 {
			t.Errorf("%s is still damaged: %v", path, err)
		}
	}
	if len(sound) == 0 {
		t.Error("the cache was not filled again")
	}
}

func TestTheEnvironmentCannotTakeAProgramOver(t *testing.T) {
	t.Parallel()
	self := exec.CommandContext(t.Context(), os.Args[0], "-test.list=TestTheEnvironment")
	self.Env = append(os.Environ(), "CODA_RENDER_CHILD=1") // which once did
	if out, err := self.CombinedOutput(); err != nil || !strings.Contains(string(out), t.Name()) {
		t.Errorf("the program did not reach main: %v, %s", err, out)
	}
}
