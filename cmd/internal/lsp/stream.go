package lsp

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/textproto"
	"strconv"

	"github.com/sourcegraph/jsonrpc2"
)

// A stream answers a message that cannot be read, as JSON-RPC asks. The library's own would hang up.
type stream struct {
	jsonrpc2.ObjectStream // for writing
	in                    *textproto.Reader
}

type pipes struct {
	io.Reader
	io.Writer
}

func (pipes) Close() error { return nil }

func newStream(in io.Reader, out io.Writer) stream {
	return stream{jsonrpc2.NewBufferedStream(pipes{in, out}, jsonrpc2.VSCodeObjectCodec{}), textproto.NewReader(bufio.NewReader(in))}
}

// A refusal is the response to a message whose id is not known.
type refusal struct {
	Version string         `json:"jsonrpc"`
	ID      *int           `json:"id"`
	Error   jsonrpc2.Error `json:"error"`
}

func (s stream) ReadObject(v any) error {
	for {
		header, err := s.in.ReadMIMEHeader()
		if err != nil {
			return err
		}
		size, err := strconv.ParseUint(header.Get("Content-Length"), 10, 31)
		if err != nil {
			return errors.New("a message has no Content-Length, so the next cannot be found")
		}
		var body bytes.Buffer
		if _, err := io.CopyN(&body, s.in.R, int64(size)); err != nil {
			return err
		}
		fault := jsonrpc2.Error{Code: jsonrpc2.CodeParseError, Message: "the message is not JSON"}
		if json.Valid(body.Bytes()) {
			if json.Unmarshal(body.Bytes(), v) == nil {
				return nil
			}
			fault = jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the message is no request, notification or response"}
		}
		if err := s.WriteObject(refusal{Version: "2.0", Error: fault}); err != nil {
			return err
		}
	}
}
