package document

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// The documents of `coda run`, `step` and `tests`, which `coda replay` reads back.

// A Head says what a saved file is, and which model it came from.
type Head struct {
	Version int               `json:"version"`
	Kind    string            `json:"kind"` // run, tests or replay
	Model   string            `json:"model"`
	Rules   string            `json:"rules,omitempty"`
	Consts  map[string]string `json:"consts,omitempty"`
}

// HeadOf returns the head of a document of the given kind.
func HeadOf(kind string, m *core.Model) Head {
	s := SearchOf(result.Search{Model: m})
	return Head{s.Version, kind, s.Model, s.Rules, s.Consts}
}

// A Path is one run, as `coda run` prints it and `coda step` saves it.
type Path struct {
	Head
	Run
	Schedule string   `json:"schedule"` // the events with their moments, as `coda run --events` takes them
	End      End      `json:"end"`
	Violated []string `json:"violated,omitempty"` // the properties that some state of the run breaks
	Stopped  string   `json:"stopped,omitempty"`  // the limit that cut it off
}

// An End is how the program stands after the last step.
type End struct {
	State string `json:"state"`           // finished, waiting, failed, error or running
	Value string `json:"value,omitempty"` // of main, if finished
	Place
	Message string `json:"message"`
}

// Tests is what `coda tests` prints.
type Tests struct {
	Head
	Complete  bool     `json:"complete"` // no run covers what is Uncovered
	Stopped   string   `json:"stopped,omitempty"`
	Watched   []string `json:"watched"` // the facts that any test starts with or changes
	Tests     []Test   `json:"tests"`
	Uncovered []Target `json:"uncovered"`
}

// A Test is a sequence of events, with what to expect before, between and after them.
type Test struct {
	Name     string     `json:"name"`
	Covers   []Target   `json:"covers"`
	Start    []string   `json:"start"`
	Without  []string   `json:"without,omitempty"`
	Events   []string   `json:"events"`
	Schedule string     `json:"schedule"`
	Steps    []TestStep `json:"steps"`
	End      End        `json:"end"`
	Facts    []string   `json:"facts"` // those of the Watched that are stored at the end
}

// A TestStep is an event to send, or something to see.
type TestStep struct {
	Kind  string `json:"kind"`  // event, choose, restart, complete or change
	Actor string `json:"actor"` // world, handler or app
	Event string `json:"event,omitempty"`
	Goal  string `json:"goal,omitempty"` // of the case, with its values put in
	Place
	Told      []string `json:"told,omitempty"`
	Retracted []string `json:"retracted,omitempty"`
}

// A Target is a case to choose or restart, or an event to handle.
type Target struct {
	Kind string `json:"kind"` // case, restart or event
	Name string `json:"name"` // the case's goal as written, or the event's name
	Place
	Why string `json:"why,omitempty"` // it is not covered
}
