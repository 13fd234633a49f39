package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/textproto"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// An editor speaks to a real `coda lsp`, with none of the server's libraries.
type editor struct {
	*testing.T
	dir    string
	server *exec.Cmd
	in     io.Writer
	out    *textproto.Reader
	shown  map[string]string // the latest diagnostics, by URI
}

// hung is the time after which a server that does not answer is killed, to fail its test.
const hung = time.Minute

func startEditor(t *testing.T, flags ...string) *editor {
	ctx, cancel := context.WithTimeout(t.Context(), hung)
	t.Cleanup(cancel)
	e := &editor{T: t, dir: filepath.Join(t.TempDir(), "my modèls"), shown: map[string]string{}}
	e.check(os.Mkdir(e.dir, 0o777))
	e.server = exec.CommandContext(ctx, "coda", append([]string{"lsp"}, flags...)...)
	in, err := e.server.StdinPipe()
	e.check(err)
	out, err := e.server.StdoutPipe()
	e.check(err)
	e.in, e.out = in, textproto.NewReader(bufio.NewReader(out))
	e.check(e.server.Start())
	e.call("initialize", `{"capabilities": {}}`, `"hoverProvider":true`)
	return e
}

func (e *editor) check(err error) {
	e.Helper()
	if err != nil {
		e.Fatalf("%v\nshown: %v", err, e.shown)
	}
}

func (e *editor) uri(name string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(filepath.Join(e.dir, name)), "/")}).String()
}

func (e *editor) send(fields string) {
	body := `{"jsonrpc": "2.0", ` + fields + "}"
	_, err := fmt.Fprintf(e.in, "Content-Length: %d\r\n\r\n%s", len(body), body)
	e.check(err)
}

func (e *editor) notify(method, name, text string) {
	e.send(fmt.Sprintf(`"method": "textDocument/%s", "params": {"textDocument": {"uri": %q, "text": %q}, "contentChanges": [{"text": %[3]q}]}`,
		method, e.uri(name), text))
}

// receive returns a response, or "" after taking note of diagnostics.
func (e *editor) receive() string {
	e.Helper()
	header, err := e.out.ReadMIMEHeader()
	e.check(err)
	size, err := strconv.Atoi(header.Get("Content-Length"))
	e.check(err)
	body := make([]byte, size)
	_, err = io.ReadFull(e.out.R, body)
	e.check(err)
	var message struct {
		Method string
		Params struct {
			URI         string
			Diagnostics []struct {
				Range    struct{ Start, End struct{ Line, Character int } }
				Severity int
				Message  string
			}
		}
	}
	if e.check(json.Unmarshal(body, &message)); message.Method == "" {
		return string(body)
	}
	e.shown[message.Params.URI] = fmt.Sprint(message.Params.Diagnostics)
	return ""
}

func (e *editor) call(method, params, want string) {
	e.Helper()
	e.send(fmt.Sprintf(`"id": 1, "method": %q, "params": %s`, method, params))
	got := ""
	for got == "" {
		got = e.receive()
	}
	if !strings.Contains(got, want) {
		e.Errorf("%s: got %s, want %s", method, got, want)
	}
}

func (e *editor) at(name string, line, column int) string {
	return fmt.Sprintf(`{"textDocument": {"uri": %q}, "position": {"line": %d, "character": %d}}`, e.uri(name), line, column)
}

func (e *editor) await(name, want string) {
	e.Helper()
	for !strings.Contains(e.shown[e.uri(name)], want) {
		e.receive()
	}
}

func (e *editor) leave() {
	e.call("shutdown", "null", `"result":null`)
	e.send(`"method": "exit"`)
	e.check(e.server.Wait())
}

func TestLSPFollowsBuffersAndImports(t *testing.T) {
	t.Parallel()
	e := startEditor(t)
	e.check(os.WriteFile(filepath.Join(e.dir, "lib.coda"), []byte("\nfun send x = x + size\n"), 0o666))
	const model = "import \"lib.coda\"\nconst size = 1\nmain = \"😀\"; send 1\n"
	e.notify("didOpen", "m.coda", strings.Replace(model, "send", "sned", 1))
	e.await("m.coda", "{{{2 13} {2 17}} 1 sned is not defined; did you mean send?}")
	e.notify("didChange", "m.coda", model)
	e.await("m.coda", "[]")

	e.call("textDocument/definition", e.at("m.coda", 2, 14), `lib.coda","range":{"start":{"line":1,"character":4}`)
	e.call("textDocument/definition", e.at("m.coda", 0, 9), e.uri("lib.coda"))
	e.call("textDocument/hover", e.at("m.coda", 2, 14), "fun send x = x + size")
	e.call("textDocument/completion", e.at("m.coda", 2, 14), `"label":"send"`)
	e.call("textDocument/hover", e.at("m.coda", 99, 99), `"result":null`)
	e.call("textDocument/hover", e.at("closed.coda", 0, 0), `"result":null`)
	e.call("textDocument/hover", "[1]", "-32602")
	e.call("textDocument/rename", e.at("m.coda", 0, 0), "-32601")

	// The unsaved text of an import counts, and it may use what its importer declares.
	e.notify("didOpen", "lib.coda", "fun send x = y+size\n")
	e.await("lib.coda", "[{{{0 13} {0 14}} 1 y is not defined")
	e.await("m.coda", "an import has an error")
	e.call("textDocument/formatting", e.at("lib.coda", 0, 0), `"newText":"fun send x = y + size"`)
	e.notify("didClose", "lib.coda", "")
	e.await("lib.coda", "[]")
	e.await("m.coda", "[]")
	e.leave()
}

func TestLSPKeepsToTheProtocol(t *testing.T) {
	t.Parallel()
	e := startEditor(t)
	e.call("initialize", "{}", "-32600")
	for fields, code := range map[string]string{`"id": 1, "method": `: "-32700", `"id": 1`: "-32600"} {
		if e.send(fields); !strings.Contains(e.receive(), `"id":null,"error":{"code":`+code) {
			t.Errorf("no error %s for %s", code, fields)
		}
	}

	// Neovim's :edit closes and opens at once, and drops what it had shown.
	e.notify("didOpen", "m.coda", "main = x")
	e.await("m.coda", "x is not defined")
	e.notify("didClose", "m.coda", "")
	e.notify("didOpen", "m.coda", "main = x")
	clear(e.shown)
	e.await("m.coda", "x is not defined")

	// A table is mended by another program, or in a buffer.
	table := filepath.Join(e.dir, "t.csv")
	e.check(os.WriteFile(table, []byte("name,floor\npump,1.5\n"), 0o666))
	e.notify("didChange", "m.coda", `import "t.csv" as dev`)
	e.await("t.csv", "fraction")
	e.check(os.WriteFile(table, []byte("name,floor\npump,1\n"), 0o666))
	e.await("t.csv", "[]")
	e.await("m.coda", "[]")
	e.notify("didOpen", "t.csv", "name,floor\npump,2.5\n")
	e.await("t.csv", "2.5 is a fraction")
	e.notify("didChange", "t.csv", "name,floor\npump,2\n")
	e.await("t.csv", "[]")
	e.leave()
}

func TestLSPChecksOnSave(t *testing.T) {
	t.Parallel()
	e := startEditor(t, "--timeout", "1m")
	const model = "context { up. }\nevent down limit 1 { retract(up) }\nmain = adapt { <- up. 1 }\nexpect errors\n"
	e.notify("didOpen", "m.coda", model)
	e.notify("didSave", "m.coda", "")
	e.await("m.coda", "{{{2 7} {2 12}} 1 adaptation is violated: ")
	e.await("m.coda", "Events: down")
	e.await("m.coda", "retracted")
	e.await("m.coda", "{{{3 0} {3 6}} 1 errors is expected to be violated, but it holds}")
	e.notify("didChange", "m.coda", model+"\n")
	e.await("m.coda", "[]")
	e.leave()
}

func TestLSPSaysWhenALimitEndsTheCheck(t *testing.T) {
	t.Parallel()
	e := startEditor(t, "--timeout", "2s")
	e.notify("didOpen", "m.coda", "context { n(0). }\nevent tick when n(X) { retract(n(X)); tell(n(X + 1)) }\n")
	e.notify("didSave", "m.coda", "")
	e.await("m.coda", "2 no verdict on adaptation")
	e.leave()
}

func TestLSPInNeovim(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("nvim"); err != nil {
		t.Skip("nvim is not installed")
	}
	dir := t.TempDir()
	ctx, cancel := context.WithTimeout(t.Context(), hung)
	defer cancel()
	nvim := exec.CommandContext(ctx, "nvim", "--headless", "-n", "-i", "NONE", "-u", "../../editors/neovim/coda.lua",
		filepath.Join(dir, "m.coda"), "-c", "luafile testdata/neovim.lua")
	for _, kind := range []string{"CONFIG", "CACHE", "DATA", "STATE"} {
		nvim.Env = append(nvim.Environ(), "XDG_"+kind+"_HOME="+dir)
	}
	if out, err := nvim.CombinedOutput(); err != nil || !strings.Contains(string(out), "all steps passed") {
		t.Fatalf("%v\n%s", err, out)
	}
}
