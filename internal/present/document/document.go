// Package document defines the JSON that coda prints and reads back. Its fields
// are promises: add to them, but change or remove one only with a new Version.
package document

import (
	"encoding/json"
	"go/token"
	"io"

	"github.com/codacheck/coda/internal/search/result"
)

// Version is that of every document here.
const Version = 1

// Write writes a document, indented or on one line.
func Write[T any](w io.Writer, doc T, indent bool) error {
	encoder := json.NewEncoder(plain{w})
	encoder.SetEscapeHTML(false)
	if indent {
		encoder.SetIndent("", "  ")
	}
	return encoder.Encode(doc)
}

// A Place is a position in a source file. All of it may be absent.
type Place struct {
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`
	Column int    `json:"column,omitempty"`
}

// PlaceOf returns pos as a Place.
func PlaceOf(pos token.Position) Place { return Place{pos.Filename, pos.Line, pos.Column} }

// A Message is a warning or an error.
type Message struct {
	Place
	Message string `json:"message"`
}

// A Search says what was searched, how, and how far.
type Search struct {
	Version     int               `json:"version"`
	Model       string            `json:"model"`
	Rules       string            `json:"rules,omitempty"`  // default or printed
	Reduce      string            `json:"reduce,omitempty"` // all or none
	Engine      string            `json:"engine,omitempty"` // explicit or symbolic
	Consts      map[string]string `json:"consts,omitempty"` // after -D, as source text
	Complete    bool              `json:"complete"`
	States      result.Count      `json:"states"`
	Transitions result.Count      `json:"transitions"`
	Stopped     string            `json:"stopped,omitempty"`
	Growth      string            `json:"growth,omitempty"`
	Depth       *int              `json:"depth,omitempty"` // if Stopped: every run with at most so many events was seen
}

// A Check is what `coda check` says of one model.
type Check struct {
	Search
	Settings   map[string]string `json:"settings,omitempty"` // the values that --each gave this combination
	Contexts   result.Count      `json:"contexts,omitzero"`  // from the symbolic engine
	Status     string            `json:"status"`             // passed, failed, undecided or error
	Properties []Property        `json:"properties"`
	Warnings   []Message         `json:"warnings,omitempty"`
	Advice     string            `json:"advice,omitempty"`
	Errors     []Message         `json:"errors,omitempty"` // why the model was not checked
}

// A Property is a verdict. Its own Finding is the first; without any, Events and Trace are empty.
type Property struct {
	Name     string `json:"name"`
	Kind     string `json:"kind"` // built-in, never, always, reachable or property
	Verdict  string `json:"verdict"`
	Expected bool   `json:"expected,omitempty"` // to be violated
	// ViolatedWhen holds of the settings with which a sweep found it violated, unless they are none or all.
	ViolatedWhen string `json:"violatedWhen,omitempty"`
	Finding
	Further []Finding `json:"further,omitempty"`
}

// A Finding is a counterexample or a witness.
type Finding struct {
	Message string `json:"message,omitempty"`
	Place
	Run
	Mend     string   `json:"mend,omitempty"` // of an adaptation failure: mendable, permanent or unknown
	MendedBy []string `json:"mendedBy,omitempty"`
	// NoReturn is the index in Trace of the step after which there is no way back, or -1 for the start.
	NoReturn  *int     `json:"noReturn,omitempty"`
	NeverHome bool     `json:"neverHome,omitempty"`
	Solution  string   `json:"solution,omitempty"` // of the goal of a `property … for`
	Notes     []string `json:"notes,omitempty"`
	Why       []Reason `json:"why,omitempty"`
	Repairs   []Repair `json:"repairs,omitempty"`
	NoRepair  string   `json:"noRepair,omitempty"`
}

// A Run is a run of the reference rules.
type Run struct {
	// Start has the `maybe` and `oneof` facts that are stored at the start.
	Start []string `json:"start,omitzero"`
	// Without has the `maybe` facts that are not.
	Without []string `json:"without,omitempty"`
	Events  []string `json:"events"`
	Trace   []Step   `json:"trace"`
	// Loop is the index from which Trace repeats for ever. If it is its length, the last state repeats.
	Loop *int `json:"loop,omitempty"`
}

// A Step is one use of a rule of the master system.
type Step struct {
	Rule  string `json:"rule"`
	Axiom string `json:"axiom,omitempty"`
	Event string `json:"event,omitempty"`
	Place
	// Goal is that of the case, or the guard of the event, with its Bindings put in.
	Goal      string            `json:"goal,omitempty"`
	Bindings  map[string]string `json:"bindings,omitempty"`
	Depth     int               `json:"depth,omitempty"` // of the case; the outermost is 1
	Told      []string          `json:"told,omitempty"`  // only facts that were not there
	Retracted []string          `json:"retracted,omitempty"`
	Folded    int               `json:"folded,omitempty"` // further pure steps that this one stands for
	Error     string            `json:"error,omitempty"`
	Value     string            `json:"value,omitempty"` // that main returns at this step
	State     string            `json:"state,omitempty"` // ⟨q, ρ, C, p⟩ after it, with --verbose
}

// A Reason is a line of an explanation.
type Reason struct {
	Text string `json:"text"`
	Place
	Because []Reason `json:"because,omitempty"`
}

// A Repair is a change that was checked again.
type Repair struct {
	Kind    string `json:"kind"` // program or world
	Summary string `json:"summary"`
	Edits   []Edit `json:"edits"`
}

// An Edit replaces source text. Old is empty for an insertion.
type Edit struct {
	Place
	Old string `json:"old"`
	New string `json:"new"`
}

// An Exploration is what `coda explore` says of a model.
type Exploration struct {
	Search
	Queue    int                     `json:"queue,omitempty"`
	Initial  result.Count            `json:"initial"`
	ByRule   map[string]result.Count `json:"byRule"`
	ByAxiom  map[string]result.Count `json:"byAxiom"`
	Contexts result.Count            `json:"contexts"`
	Outcomes []string                `json:"outcomes"`
	// Shortest has a way to each of the Outcomes, in their order.
	Shortest      []Way          `json:"shortest"`
	Interleavings []Interleaving `json:"interleavings,omitzero"`
	// MoreInterleavings means that the list may not be whole.
	MoreInterleavings bool `json:"moreInterleavings,omitempty"`
}

// A Way leads to an outcome with the fewest events.
type Way struct {
	Outcome string   `json:"outcome"`
	Start   []string `json:"start"`
	Events  []string `json:"events"`
}

// An Interleaving is one way for events to fall between the steps of the application.
type Interleaving struct {
	Start    []string `json:"start"`
	Events   []string `json:"events"`
	Schedule string   `json:"schedule"` // as `coda run --events` takes it
	Story    []string `json:"story"`
	End      string   `json:"end"`
}
