package models_test

import (
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/format"
	"github.com/codacheck/coda/models"
	"github.com/codacheck/coda/semantics"
)

// findings maps each violated property to a pattern for the events of its
// counterexample, sorted so that equally short orders all match. Every other property holds.
type findings map[string]string

// none is the pattern for a `reachable`, whose violation has no counterexample.
const none = "no trace"

func expectedFindings() map[string]findings {
	const flapping = `(wifiBack )+wifiLost( wifiLost)*`
	return map[string]findings{
		"01-kettle.coda":             {"boils_dry": `pour switchOn`},
		"02-download.coda":           {"starvation": flapping, "livelock": flapping},
		"03-museum.coda":             {"adaptation": `signalLost`, "recovery": `signalLost`},
		"04-museum-mended.coda":      {},
		"05-access-point.coda":       {},
		"06-printed-flag.coda":       {},
		"07-printed-goal.coda":       {},
		"08-printed-parameters.coda": {},
		"09-printed-last-step.coda":  {},
		"10-checkout.coda":           {"errors": `leave`, "handlers": `askCopy\(card\)`, "recovery": `leave|askCopy\(card\)`},
		"11-crossing.coda":           {"cyclist_crosses": `arrive\(cyclist\)( timeout)+`},
		"12-inventory.coda":          {"till_offline": `cut\(bar, garden\)`},
		"13-smart-home.coda":         {"trapped": `smokeAlarm`, "recovery": `smokeAlarm`},
		"14-hospital.coda":           {"harmed": `liftSticks`},
		"15-drone.coda":              {"recovery": `flyOut windRises`},
		"17-stairwell.coda":          {"timed": `powerCut press`},
		"18-philosophers.coda":       {"stuck": `(left\(\d\) ){4}sit\(1\) sit\(2\) sit\(3\) sit\(4\)`, "fed": `.*`},
		"16-phone-adapter.coda": {
			"syncs":            none,
			"settles":          `rise\(crowd\) rise\(ended\) rise\((officePC|otherOfficePC)\) rise\(started\)`,
			"clash_in_general": `rise\((homePC|officePC|otherOfficePC)\) rise\((officePC|otherOfficePC|valid)\)`,
			"clash_in_outdoor": `rise\((atHome|atOffice)\) rise\(over5\) rise\(valid\)`,
		},
	}
}

func TestFindings(t *testing.T) {
	all := expectedFindings()
	names, _ := fs.Glob(models.Files(), "*.coda")
	if len(names) != len(all) {
		t.Errorf("%d models, and findings for %d", len(names), len(all))
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			want, listed := all[name]
			if !listed {
				t.Fatal("its findings are not listed")
			}
			report := check(t, load(t, name, read(t, name), semantics.Options{}))
			compare(t, report, want)
			if !report.OK() {
				t.Error("its `expect` lines do not match its findings")
			}
			for _, w := range core.Open(*report).Warnings {
				t.Errorf("%s: warning: %s", w.Pos, w.Message)
			}
		})
	}
}

// The comments in the models say what each of these changes does.
func TestVariants(t *testing.T) {
	printed := semantics.Options{Printed: true}
	define := func(name, value string) semantics.Options {
		return semantics.Options{Defines: map[string]string{name: value}}
	}
	const twoLost = `disconnect\(1\) disconnect\(2\)`
	for _, v := range []struct {
		model    string
		opts     semantics.Options
		old, new string
		want     findings
	}{
		{model: "01-kettle.coda", old: "retract(hot)", new: "retract(hot); retract(heating)"},
		{model: "02-download.coda", old: "main =", new: "assume calm main ="},
		{model: "02-download.coda", old: "event wifiBack", new: "event wifiBack limit 3"},
		{model: "03-museum.coda", old: "maybe wifi_in_range", new: "wifi_in_range"},
		{model: "05-access-point.coda", opts: define("points", "2"), want: findings{"adaptation": twoLost, "recovery": twoLost, "delivers": twoLost}},
		{model: "06-printed-flag.coda", opts: printed, want: findings{"runs_in_broken_case": `doorOpens`}},
		{model: "07-printed-goal.coda", opts: printed, want: findings{"uses_lost_printer": `jam\(\w+\)`}},
		{model: "08-printed-parameters.coda", opts: printed, want: findings{"binding_leaks": `unplug`}},
		{model: "09-printed-last-step.coda", opts: printed, want: findings{"ordered_twice": `disconnect`}},
		{model: "11-crossing.coda", old: "weakly fair ride", new: "fair ride"},
		{model: "12-inventory.coda", opts: define("cuts", "2"), want: findings{"till_offline": `cut\(bar, garden\)`, "bar_online": `cut\(bar, office\) cut\(\w+, \w+\)`}},
		{model: "13-smart-home.coda", opts: define("router_battery", "true")},
		{model: "15-drone.coda", opts: define("planned", "2")},
		{model: "17-stairwell.coda", old: "retract(timer(_, _))", new: "retract(timer(_, _)); retract(on(_))"},
		{model: "18-philosophers.coda", opts: define("seats", "3")},
	} {
		t.Run(v.model, func(t *testing.T) {
			text := strings.Replace(read(t, v.model), v.old, v.new, 1)
			compare(t, check(t, load(t, v.model, text, v.opts)), v.want)
		})
	}
}

func TestMuseumFailsExactlyWithoutWiFi(t *testing.T) {
	const name = "03-museum.coda"
	graph, err := explore.Explore(t.Context(), load(t, name, read(t, name), semantics.Options{}), explore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	starts, failures := 0, 0
	for id := range int64(graph.Len()) {
		facts := factsOf(graph.State(id))
		wifi := slices.Contains(facts, "wifi_in_range")
		if graph.Marks(id)&explore.Initial != 0 && !wifi {
			starts++
		}
		if graph.Marks(id)&explore.Failed != 0 {
			failures++
			if wifi || slices.Contains(facts, "phone_on") {
				t.Errorf("fails with %v", facts)
			}
		}
	}
	if starts != 4 || failures < starts {
		t.Errorf("%d failures from %d starts without WiFi, want a failure for each of 4", failures, starts)
	}
}

func TestPhoneAdapterHas960SensorContexts(t *testing.T) {
	const name = "16-phone-adapter.coda"
	graph, err := explore.Explore(t.Context(), load(t, name, read(t, name), semantics.Options{}), explore.Options{})
	if err != nil || graph.Stopped() != nil {
		t.Fatal(err, graph.Stopped())
	}
	readings, profiles := map[string]bool{}, map[string]bool{}
	for id := range int64(graph.Len()) {
		var sensors []string
		for _, fact := range factsOf(graph.State(id)) {
			if strings.HasPrefix(fact, "reads(") {
				sensors = append(sensors, fact)
			} else if strings.HasPrefix(fact, "profile(") {
				profiles[fact] = true
			}
		}
		slices.Sort(sensors)
		readings[strings.Join(sensors, " ")] = true
	}
	if len(readings) != 960 {
		t.Errorf("%d sensor contexts, want 960", len(readings))
	}
	if len(profiles) != 8 || profiles["profile(sync)"] {
		t.Errorf("reaches %v, want all nine profiles but Sync", profiles)
	}
}

func TestFormatted(t *testing.T) {
	names, _ := fs.Glob(models.Files(), "*")
	for _, name := range names {
		if path.Ext(name) == ".csv" {
			continue
		}
		text := read(t, name)
		formatted, err := format.Source(name, []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(text, string(formatted)); diff != "" {
			t.Errorf("%s needs coda fmt -w:\n%s", name, diff)
		}
	}
}

func read(t *testing.T, name string) string {
	t.Helper()
	data, err := fs.ReadFile(models.Files(), name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// load loads text under the given name, with its imports from the embedded files.
func load(t *testing.T, name, text string, opts semantics.Options) *semantics.Model {
	t.Helper()
	opts.ReadFile = func(file string) ([]byte, error) {
		if file == name {
			return []byte(text), nil
		}
		return fs.ReadFile(models.Files(), file)
	}
	model, err := semantics.Load(t.Context(), name, opts)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func check(t *testing.T, model *semantics.Model) *explore.Report {
	t.Helper()
	report, err := explore.Check(t.Context(), model, explore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func compare(t *testing.T, report *explore.Report, want findings) {
	t.Helper()
	for name, pattern := range want {
		if got := report.Verdict(name); got != explore.Violated {
			t.Errorf("%s is %s, want violated", name, got)
			continue
		}
		events := none
		if trace := report.Trace(name); trace != nil {
			events = strings.Join(slices.Sorted(slices.Values(trace.Events())), " ")
		}
		if !regexp.MustCompile(`^(` + pattern + `)$`).MatchString(events) {
			t.Errorf("%s is violated after %q, want %s", name, events, pattern)
		}
	}
	for _, name := range report.Properties() {
		if _, violated := want[name]; !violated && report.Verdict(name) != explore.Holds {
			t.Errorf("%s is %s, want holds", name, report.Verdict(name))
		}
	}
}

func factsOf(s semantics.State) (facts []string) {
	for _, fact := range s.Facts() {
		facts = append(facts, fact.String())
	}
	return facts
}
