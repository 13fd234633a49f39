package diagram

import (
	"bufio"
	"bytes"
	"iter"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/view"
)

type jsonHead struct {
	Version  int       `json:"version"`
	Model    string    `json:"model"`
	View     view.Kind `json:"view"`
	Property string    `json:"property,omitempty"`
	Show     []string  `json:"show,omitempty"`
	Complete bool      `json:"complete"`
	Judged   bool      `json:"judged"`
	Stopped  string    `json:"stopped,omitempty"`
}

type jsonNode struct {
	ID       int      `json:"id"`
	Marks    []string `json:"marks"`
	Violates []string `json:"violates,omitempty"`
	Text     string   `json:"place,omitempty"`
	document.Place
	Facts   []string `json:"facts"`
	Given   []string `json:"given,omitempty"`
	Notes   []string `json:"notes,omitempty"`
	More    int      `json:"more,omitempty"`
	OnTrace bool     `json:"onTrace,omitempty"`
}

type jsonEdge struct {
	From    int       `json:"from"`
	To      int       `json:"to"`
	Role    view.Role `json:"role"`
	Rule    core.Rule `json:"rule"`
	Axiom   core.Rule `json:"axiom,omitempty"`
	Subject string    `json:"subject,omitempty"`
	Label   string    `json:"label"`
	document.Place
	Order []int `json:"order,omitempty"`
	Loop  bool  `json:"loop,omitempty"`
}

func writeJSON(w *bufio.Writer, v *view.View) error {
	head := jsonHead{Version: document.Version, Model: v.Model.Path, View: v.Kind, Property: v.Property, Show: v.Show, Complete: !v.Cut, Judged: v.Judged}
	if v.Search.Stopped != nil {
		head.Stopped = story.Worded(v.Search.Stopped).Error()
	}
	var text bytes.Buffer
	if err := document.Write(&text, head, false); err != nil {
		return err
	}
	w.WriteString(string(bytes.TrimSuffix(text.Bytes(), []byte("}\n"))) + ",\n\"nodes\":")
	err := writeList(w, v.Nodes(), func(n view.Node) jsonNode {
		return jsonNode{n.ID, view.MarkNames(n.Marks), n.Violates, n.Place, document.PlaceOf(n.Pos), append([]string{}, n.Facts...), n.Given, n.Notes, n.More, n.OnTrace}
	})
	if err != nil {
		return err
	}
	w.WriteString(",\n\"edges\":")
	err = writeList(w, v.Edges(), func(e view.Edge) jsonEdge {
		return jsonEdge{e.From, e.To, e.Role, e.Rule, e.Axiom, e.Subject, e.Label, document.PlaceOf(e.Pos), e.Order, e.Loop}
	})
	w.WriteString("}\n")
	return err
}

// writeList writes a JSON array with an item on each line.
func writeList[T, J any](w *bufio.Writer, items iter.Seq[T], convert func(T) J) error {
	var text bytes.Buffer
	w.WriteByte('[')
	separator := "\n"
	for item := range items {
		text.Reset()
		text.WriteString(separator)
		if err := document.Write(&text, convert(item), false); err != nil {
			return err
		}
		if _, err := w.Write(text.Bytes()[:text.Len()-1]); err != nil {
			return err
		}
		separator = ",\n"
	}
	_, err := w.WriteString("\n]")
	return err
}
