package semantics_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/semantics"
)

// The configurations of the paper's section 2, rule by rule.
func TestTheMuseumFollowsThePaper(t *testing.T) {
	m, err := semantics.Load(t.Context(), "../models/03-museum.coda", semantics.Options{})
	if err != nil {
		t.Fatal(err)
	}
	starts := slices.Collect(m.Initial())
	s := starts[slices.IndexFunc(starts, func(s semantics.State) bool { return strings.Contains(s.String(), "wifi_in_range") })]

	const (
		buy     = `#((usr_id){ <- payByWeb. let c = getPage () in sendData c "full" usr_id <- payByText. let c = getNumber () in sendText c "full" usr_id }, 42)`
		sending = `⟦sendText 5550100 "full" 42 | payByText⟧`
		handler = `if holds(wifi_in_range) then tell(wifi_on) else ()`
	)
	for _, c := range []struct{ rules, queue, facts, running, program string }{
		{"Dlet1, Dlet1, Dlet1, Dynvar, Brk2, App3, Let2, App3", "[]", "phone_on", "", buy},
		{"VaApp3, App3, Let2", "[]", "phone_on", "", sending},
		{"Enew signalLost", "[signalLost]", "phone_on", "", sending},
		{"Eman signalLost", "[]", "", "[" + handler + "] ", sending},
		{"Holds, If2, Tell2", "[]", "wifi_on", "[()] ", sending},
		{"Ehdr2", "[]", "wifi_on", "", sending},
		{"Brk4", "[]", "wifi_on", "", buy},
		{"VaApp3, App3, Let2", "[]", "wifi_on", "", `⟦sendData "museum.example" "full" 42 | payByWeb⟧`},
		{"App3, App3, App3, Tell2, Brk2", "[]", "paid(web, full, 42) wifi_on", "", "()"},
	} {
		s = take(t, s, c.rules)
		var facts []string
		for _, f := range s.Facts() {
			if slices.Contains([]string{"phone_on", "wifi_on", "paid"}, f.Predicate().Name) {
				facts = append(facts, f.String())
			}
		}
		state := core.Open(s)
		got := fmt.Sprintln(state.Queue, strings.Join(facts, " "), state.Program())
		if want := fmt.Sprintln(c.queue, c.facts, c.running+"⌈⌈⌈"+c.program+"⌉⌉⌉"); got != want {
			t.Fatalf("after %s:\n got %swant %s", c.rules, got, want)
		}
	}
	if value, finished := take(t, s, "Dlet3, Dlet3, Dlet3").Result(); !finished || value != "()" {
		t.Errorf("main returns %q", value)
	}
}
