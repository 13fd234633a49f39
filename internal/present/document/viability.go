package document

import (
	"github.com/codacheck/coda/internal/findings/condition"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// Viability is the document of `coda viability`. In a search that is not
// complete, what has not been seen to happen is null.
type Viability struct {
	Search
	Variations []Variation  `json:"variations"`
	Starts     result.Count `json:"starts"`
	AllStarts  bool         `json:"allStarts"`
	Safe       Starts       `json:"safe"`
	Unsafe     Starts       `json:"unsafe"`
}

// A Variation is the cases between one pair of braces, or the dlets of one parameter.
type Variation struct {
	Place
	Parameter string       `json:"parameter,omitempty"`
	Viable    *bool        `json:"viable"` // it neither fails nor restarts
	CanFail   *bool        `json:"canFail"`
	FailsAt   []Place      `json:"failsAt"`
	Cases     []CaseFuture `json:"cases"`
}

// A CaseFuture says what can happen to a case.
type CaseFuture struct {
	Place
	Goal        string  `json:"goal"`
	Chosen      *bool   `json:"chosen"`
	Restarted   *bool   `json:"restarted"`
	RestartedBy []Cause `json:"restartedBy"`
}

// A Cause breaks the goal of a running case.
type Cause struct {
	Kind  string `json:"kind"` // event, undo or application
	Event string `json:"event,omitempty"`
	Place
}

// Starts is a set of initial contexts.
type Starts struct {
	Count result.Count `json:"count"`
	When  *Condition   `json:"when,omitempty"`
}

// A Condition holds where all the literals of one of its terms do or, if it is negated, of none.
type Condition struct {
	Text    string     `json:"text"`
	Exact   bool       `json:"exact"` // or else it holds of only a part of the set
	Negated bool       `json:"negated"`
	Terms   [][]string `json:"terms"`
}

// ConditionOf returns c as a Condition.
func ConditionOf(c condition.Condition) *Condition {
	doc := &Condition{Text: c.String(), Exact: c.Exact, Negated: c.Negated, Terms: [][]string{}}
	for _, term := range c.Terms {
		doc.Terms = append(doc.Terms, story.Texts(term))
	}
	return doc
}

// Query is the document of `coda query`.
type Query struct {
	Version   int      `json:"version"`
	Model     string   `json:"model"`
	Goal      string   `json:"goal"`
	Variables []string `json:"variables"`
	After     []string `json:"after"`
	Starts    int      `json:"starts"`
	Holds     Starts   `json:"holds"`
	Answers   []Answer `json:"answers"`
	// OtherStarts have further answers in which the goal holds.
	OtherStarts int `json:"otherStarts,omitempty"`
}

// An Answer is what a goal gives in some of the starts.
type Answer struct {
	Starts    Starts              `json:"starts"`
	Holds     *bool               `json:"holds"` // null if the events cannot come
	Solutions []map[string]string `json:"solutions"`
	// Example is the first of those starts, which Missed and Why speak of.
	Example []string `json:"example"`
	Missed  string   `json:"missed,omitempty"`
	Why     []Reason `json:"why,omitempty"`
}
