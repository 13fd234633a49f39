package models_test

import (
	"testing"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/semantics"
)

// The two large systems are checked in slices, which keeps the test quick.
func TestRealSystems(t *testing.T) {
	for _, c := range []struct {
		model   string
		defines map[string]string
		want    findings
	}{
		{"failover", nil, findings{
			"recovery": `deadline staGotIp`, "stuck_reconnecting": `deadline staDown staGotIp`,
			"portal_left_open": `apStarted deadline ethGotIp`, "portal_while_wired": `apStarted deadline ethGotIp`,
		}},
		{"failsafe", map[string]string{"flags": "3"}, nil},
		{"failsafe", map[string]string{"flags": "3", "bug": "true"}, findings{"hold_for_nothing": `fail\(low_time\)`}},
		{"cabin", map[string]string{"only": "alarm", "restarts": "false", "alarm_delay": "6"}, findings{
			"armed_unpowered":   `arm arm disarm (tick ){6}timeout\(a37\) timeout\(a38\)`,
			"watching_disarmed": `arm disarm (tick ){6}timeout\(a37\) timeout\(a38\)`,
		}},
		{"cabin", map[string]string{"only": "bath"}, findings{"heater_untimed": `press\(left\) restart`, "fan_untimed": `\S+ restart`}},
	} {
		t.Run(c.model, func(t *testing.T) {
			model, err := semantics.Load(t.Context(), "real/"+c.model+".coda", semantics.Options{Defines: c.defines})
			if err != nil {
				t.Fatal(err)
			}
			compare(t, check(t, model), c.want)
		})
	}
}

// The failsafe's number of contexts is that of a search written separately, in C++ on BuDDy.
func TestRealSystemsAtTheirRealSize(t *testing.T) {
	const delayed = `(\S+ )*(tick ){60}timeout\(a37\) timeout\(a38\)`
	for _, c := range []struct {
		model    string
		defines  map[string]string
		contexts string
		want     findings
	}{
		{"failsafe", nil, "15,564,165,120", nil},
		{"failsafe", map[string]string{"bug": "true"}, "15,564,199,872", findings{"hold_for_nothing": `fail\(low_time\)`}},
		{"cabin", map[string]string{"restarts": "false"}, "", findings{"armed_unpowered": delayed, "watching_disarmed": delayed}},
	} {
		t.Run(c.model, func(t *testing.T) {
			model, err := semantics.Load(t.Context(), "real/"+c.model+".coda", semantics.Options{Defines: c.defines})
			if err != nil {
				t.Fatal(err)
			}
			report, err := explore.Check(t.Context(), model, explore.Options{Engine: explore.Symbolic})
			if err != nil {
				t.Fatal(err)
			}
			compare(t, report, c.want)
			if got := core.Open(*report).Contexts.String(); c.contexts != "" && got != c.contexts {
				t.Errorf("%s contexts, want %s", got, c.contexts)
			}
		})
	}
}
