package stepper

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/token"
	"io"
	"os"
	"strings"

	"golang.org/x/term"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/codacheck/coda/internal/lang/source"
)

// A Limit bounds the work of one command.
type Limit func() (context.Context, context.CancelFunc)

func (s *Session) within(limit Limit, do func(context.Context) error) error {
	ctx, cancel := limit()
	defer cancel()
	return do(ctx)
}

const prompt = "> "

// Script obeys the lines of a pipe or a file, and echoes them. It stops at the
// first that it cannot obey, since those after it would mean something else.
func (s *Session) Script(ctx context.Context, in io.Reader, limit Limit) error {
	out := bufio.NewWriter(s.out.W)
	s.out.W = out
	lines := bufio.NewScanner(transform.NewReader(in, unicode.BOMOverride(encoding.Nop.NewDecoder())))
	lines.Split(anyLineEnd())
	lines.Buffer(nil, source.MaxSize)
	err := s.within(limit, s.open)
	for number := 1; err == nil; number++ {
		var line string
		if err = out.Flush(); err == nil {
			line, err = scan(ctx, lines)
		}
		if line = strings.TrimSpace(source.Plain(line)); err == nil && line != "" && line[0] != '%' && line[0] != '#' {
			s.say(prompt + line)
			err = s.within(limit, func(ctx context.Context) error { return s.do(ctx, line) })
		}
		if err != nil && !errors.Is(err, io.EOF) {
			err = fmt.Errorf("%s: %w", token.Position{Filename: "stdin", Line: number}, err)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return cmp.Or(out.Flush(), err)
}

// anyLineEnd splits at \n, \r\n and \r. It never waits to see what follows a \r.
func anyLineEnd() bufio.SplitFunc {
	afterReturn := false
	return func(data []byte, atEOF bool) (int, []byte, error) {
		skip := 0
		if afterReturn && len(data) > 0 && data[0] == '\n' {
			skip = 1
		}
		rest := data[skip:]
		if i := bytes.IndexAny(rest, "\r\n"); i >= 0 {
			afterReturn = rest[i] == '\r'
			return skip + i + 1, rest[:i], nil
		}
		if atEOF && len(rest) > 0 {
			return len(data), rest, nil
		}
		return 0, nil, nil
	}
}

// scan returns the next line, unless ctx ends first.
func scan(ctx context.Context, lines *bufio.Scanner) (string, error) {
	scanned := make(chan bool, 1)
	go func() { scanned <- lines.Scan() }()
	select {
	case <-ctx.Done():
		return "", context.Cause(ctx)
	case ok := <-scanned:
		if !ok {
			return "", cmp.Or(lines.Err(), io.EOF)
		}
		return source.Decode(lines.Bytes())
	}
}

// Talk obeys what is typed at a terminal, with line editing and history.
func (s *Session) Talk(ctx context.Context, in *os.File, limit Limit) error {
	editor := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{in, s.out.W}, prompt)
	s.say("Type a number to take a step, Enter to run past routine ones, or help.")
	err := s.within(limit, s.open)
	for ctx.Err() == nil && !errors.Is(err, io.EOF) {
		if err != nil {
			fmt.Fprintln(s.out.W, s.out.Style.Red(source.Sanitize(err.Error())))
		}
		var line string
		if line, err = edit(ctx, in, editor); errors.Is(err, io.EOF) {
			s.say("")
		} else if err != nil {
			return err
		} else {
			line = cmp.Or(strings.TrimSpace(source.Plain(line)), "next")
			err = s.within(limit, func(ctx context.Context) error { return s.do(ctx, line) })
		}
	}
	return context.Cause(ctx)
}

// edit reads one line. The terminal is raw only meanwhile, so that Ctrl-C reaches a command that runs.
func edit(ctx context.Context, in *os.File, editor *term.Terminal) (string, error) {
	fd := int(in.Fd())
	cooked, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(fd, cooked) }() // a terminal that has gone needs no restoring
	if width, height, err := term.GetSize(fd); err == nil && width > 0 {
		_ = editor.SetSize(width, height) // a failed write shows again below
	}
	type typed struct {
		line string
		err  error
	}
	done := make(chan typed, 1)
	go func() {
		line, err := editor.ReadLine()
		done <- typed{line, err}
	}()
	select {
	case <-ctx.Done():
		return "", context.Cause(ctx)
	case t := <-done:
		return t.line, t.err
	}
}
