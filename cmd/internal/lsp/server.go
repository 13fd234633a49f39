// Package lsp is a language server for models: errors while typing, definitions,
// hover, completion, formatting, and a limited check on save.
package lsp

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/semantics"
)

// Options say how models are loaded and checked.
type Options struct {
	Version   string
	Printed   bool
	Timeout   time.Duration // for each load, check and request
	MaxMemory int64
	Log       io.Writer // for faults in the protocol
}

// ErrNoShutdown means that the editor left without asking for a shutdown first.
var ErrNoShutdown = errors.New("the editor left without a shutdown request")

// Requests are answered in order, from the syntax alone. Loading and checking
// happen on one other goroutine, whose work is cancelled by the next edit.
type server struct {
	Options
	conn     *jsonrpc2.Conn
	started  bool
	shutDown atomic.Bool
	exit     chan struct{}

	mu     sync.Mutex
	open   map[string]*file
	saved  map[string]bool // the files whose models are still to be checked
	opened map[string]bool // the URIs whose diagnostics the editor has dropped, since it has opened them anew
	cancel context.CancelFunc
	wake   chan struct{}
}

// Serve talks to one editor until it leaves or ctx ends.
func Serve(ctx context.Context, in io.Reader, out io.Writer, opts Options) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &server{
		Options: opts, exit: make(chan struct{}, 1),
		open: map[string]*file{}, saved: map[string]bool{}, opened: map[string]bool{}, cancel: func() {}, wake: make(chan struct{}, 1),
	}
	s.conn = jsonrpc2.NewConn(ctx, newStream(in, out),
		jsonrpc2.HandlerWithError(s.handle).SuppressErrClosed(), jsonrpc2.SetLogger(log.New(opts.Log, "coda lsp: ", 0)))
	go s.diagnose(ctx)
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-s.exit:
	case <-s.conn.DisconnectNotify():
	}
	if !s.shutDown.Load() {
		return ErrNoShutdown
	}
	return nil
}

const codeNotInitialized = -32002

// handle returns any, as JSON-RPC has it.
func (s *server) handle(ctx context.Context, _ *jsonrpc2.Conn, req *jsonrpc2.Request) (any, error) {
	switch {
	case req.Method == protocol.MethodExit:
		select {
		case s.exit <- struct{}{}:
		default:
		}
		return nil, nil
	case req.Method == protocol.MethodInitialize && s.started:
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "initialize comes only once"}
	case req.Method == protocol.MethodInitialize:
		s.started = true
		return s.capabilities(), nil
	case !s.started:
		return nil, &jsonrpc2.Error{Code: codeNotInitialized, Message: "initialize comes first"}
	case s.shutDown.Load():
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the server has shut down"}
	}
	switch req.Method {
	case protocol.MethodShutdown:
		s.shutDown.Store(true)
		return nil, nil
	case protocol.MethodTextDocumentDidOpen, protocol.MethodTextDocumentDidChange,
		protocol.MethodTextDocumentDidSave, protocol.MethodTextDocumentDidClose:
		return nil, s.update(req)
	case protocol.MethodTextDocumentDefinition:
		return answer(ctx, s, req, (*question).definition)
	case protocol.MethodTextDocumentHover:
		return answer(ctx, s, req, (*question).hover)
	case protocol.MethodTextDocumentCompletion:
		return answer(ctx, s, req, (*question).completion)
	case protocol.MethodTextDocumentFormatting:
		return answer(ctx, s, req, (*question).formatting)
	}
	if req.Notif {
		return nil, nil
	}
	return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: "coda lsp does not offer " + req.Method}
}

func (s *server) capabilities() protocol.InitializeResult {
	return protocol.InitializeResult{
		ServerInfo: &protocol.InitializeResultServerInfo{Name: "coda", Version: &s.Version},
		Capabilities: protocol.ServerCapabilities{
			TextDocumentSync: protocol.TextDocumentSyncOptions{
				OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: protocol.SaveOptions{IncludeText: new(false)},
			},
			DefinitionProvider: true, HoverProvider: true, DocumentFormattingProvider: true,
			CompletionProvider: &protocol.CompletionOptions{TriggerCharacters: []string{"~"}},
		},
	}
}

// params has what any of the messages that we take says.
type params struct {
	TextDocument   protocol.TextDocumentItem
	Position       protocol.Position
	ContentChanges []protocol.TextDocumentContentChangeEventWhole
}

func paramsOf(req *jsonrpc2.Request) (p params, err error) {
	if req.Params == nil || json.Unmarshal(*req.Params, &p) != nil || p.TextDocument.URI == "" {
		return p, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: "bad parameters for " + req.Method}
	}
	return p, nil
}

func (s *server) update(req *jsonrpc2.Request) error {
	p, err := paramsOf(req)
	if err != nil {
		return err
	}
	uri, path := p.TextDocument.URI, pathOf(p.TextDocument.URI)
	s.mu.Lock()
	defer s.mu.Unlock()
	switch req.Method {
	case protocol.MethodTextDocumentDidOpen:
		s.open[path] = &file{newText(p.TextDocument.Text), path, uri}
		s.opened[uri] = true
	case protocol.MethodTextDocumentDidChange:
		if n := len(p.ContentChanges); n > 0 {
			s.open[path] = &file{newText(p.ContentChanges[n-1].Text), path, uri}
		}
	case protocol.MethodTextDocumentDidSave:
		s.saved[path] = true
	default:
		delete(s.open, path)
	}
	s.cancel()
	select {
	case s.wake <- struct{}{}:
	default:
	}
	return nil
}

// snapshot returns the files as they are now. The caller holds the lock.
func (s *server) snapshot(ctx context.Context) *workspace {
	return &workspace{ctx: ctx, open: maps.Clone(s.open), disk: map[string]*file{}, stamps: map[string]stamp{}, tables: map[string]bool{},
		bytes: map[string][]byte{}, parsed: map[string]*unit{}}
}

func (o Options) limited(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stopWatch := budget.Watch(ctx, o.MaxMemory)
	ctx, stopTimer := context.WithTimeoutCause(ctx, o.Timeout, &budget.Exceeded{Limit: o.Timeout.String() + " of time"})
	return ctx, func() {
		stopTimer()
		stopWatch()
	}
}

func (o Options) load(ctx context.Context, w *workspace, path string) (*semantics.Model, error) {
	return semantics.Load(ctx, path, semantics.Options{Printed: o.Printed, ReadFile: w.read})
}

// answer puts a question about an open file. About any other there is nothing to say.
func answer[T any](ctx context.Context, s *server, req *jsonrpc2.Request, ask func(*question) T) (none T, _ error) {
	p, err := paramsOf(req)
	if err != nil {
		return none, err
	}
	ctx, cancel := context.WithTimeout(ctx, max(s.Timeout, time.Second))
	defer cancel()
	s.mu.Lock()
	w := s.snapshot(ctx)
	s.mu.Unlock()
	f := w.open[pathOf(p.TextDocument.URI)]
	if f == nil {
		return none, nil
	}
	return ask(newQuestion(w, f, f.offset(p.Position))), nil
}
