package logs_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/codacheck/coda/cmd/internal/logs"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

const model = `
const retries = 3
context { state(idle). temp(hall, 0). id("007"). maybe lit. % IDLE
  mode(aB). mode(ab). }
event gotIp
event ms
event move(R, N) when temp(R, N)`

// read has a line for each entry of a log, or the error.
func read(t testing.TB, m *core.Model, name, text, fields, patterns string) string {
	opts := logs.Options{Fields: fields}
	if patterns != "" {
		var err error
		if opts.Patterns, err = logs.ParsePatterns("p", []byte(patterns)); err != nil {
			return err.Error()
		}
	}
	log, err := logs.New(t.Context(), logs.FromBytes(name, []byte(text)), m, opts)
	if err != nil {
		return err.Error()
	}
	var all []string
	for e := range log.Entries() {
		switch {
		case e.Err != nil:
			all = append(all, log.Fault(e, e.Err).Error())
		case e.Skipped():
			all = append(all, fmt.Sprint(e.Line, " -"))
		default:
			all = append(all, strings.TrimSuffix(fmt.Sprintf("%d %s{%s}", e.Line, e.Event, e.Facts), "{}"))
		}
	}
	return strings.Join(all, "; ")
}

func load(t testing.TB) *core.Model { return core.Open(*modeltest.Load(t, model, semantics.Options{})) }

func TestStamps(t *testing.T) {
	m := load(t)
	for _, stamp := range []string{
		"2024-03-01 10:15:02 +0100", "2024-03-01 10:15:02 -0800", "2024-03-01 10:15:02 UTC", "2024-03-01T10:15:02.5+01:00", "Mar  1 10:15:02",
		"3/1/2024 10:15:02 PM", "10:15 pm", "01-Mar-2024 10:15:02", "01/Mar/2024:10:15:02 +0000", "Fri, 01 Mar 2024 10:15:02 GMT",
		"Friday March 1 10:15:02 CET 2024", "10:15:02 UTC+1", "[ 12.345678]", "(1234)", "<13>Mar 1 10:15:02", "+12ms", "12 s:", "10:15 INFO |", "1-Oct-2024 Tue",
	} {
		for _, event := range []string{"gotIp", "ms", "ms {lit}"} {
			if got, want := read(t, m, "f", stamp+" "+event, "", ""), "1 "+strings.ReplaceAll(event, " ", ""); got != want {
				t.Errorf("%s %s: got %s", stamp, event, got)
			}
		}
	}
	// A word that is no stamp stays, to be refused.
	if got := read(t, m, "f", "10:15 RESET {lit}", "", ""); got != "1 RESET{lit}" {
		t.Errorf("got %s", got)
	}
}

func TestFormats(t *testing.T) {
	m := load(t)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("event,n\r\ngotIp,é\r\n")
	long := strings.Repeat("x", 3<<20)
	for _, c := range []struct{ name, text, fields, patterns, want string }{
		{"f", "a\r\r\nb\rc\r\n\nd", "", "", "1 a; 2 b; 3 c; 5 d"},
		{"f", "a(caf\xe9)\n\xef\xbb\xbfb", "", "", "1 a(café); 2 b"},
		{"f", "a\x00\n" + long + "\nb", "", "", "f:1: this is not a text file (it holds NUL bytes); save it as UTF-8 text; f:2: the line is longer than the limit of 1 MiB; 3 b"},
		{"f.csv", "2024-03-01,gotIp\n2024-03-02,ms", "", "", "1 gotIp; 2 ms"},
		{"f.csv", "gotIp,\nms,", "", "", "1 gotIp; 2 ms"},

		{"f", `{"event": "move", "args": ["HALL", 7], "facts": "not lit"}` + "\n\n{}\n" + `{"event": "move(hall, retries)"}`, "", "", "1 move(hall, 7){not lit}; 3 -; 4 move(hall, retries)"},
		{"f", `{"s": ["IDLE", "retries", "007", "08", "AB", "ab", "x), lit, y(", true, 1.5]}`, "state=s", "",
			`1 {state(idle), state("retries"), state("007"), state(8), state("AB"), state(ab), state("x), lit, y("), state(true), state("1.5")}`},
		{"f", `{"a": {"t": -3, "on": "OFF"}, "lit": null}`, "temp(hall, _)=a.t, lit=a.on, lit", "", "1 {temp(hall, -3), not lit}"},
		{"f", `{"MESSAGE": "got ip"}` + "\n" + `{"MESSAGE": "hello"}`, "text=MESSAGE", "got ip => gotIp", "1 gotIp; 2 -"},
		{"f", `{"event": "ms"}` + "\n" + `{"event": "m` + "\nboot\n{}{}", "", "",
			"1 ms; f:2: the JSON ends too early: an object must be on one line; f:3: the line is no JSON object, as the first one is; f:4: the line goes on after its JSON object"},
		{"f", `{"lit": "dim"}`, "lit", "", `f:1: lit is "dim", but it says whether lit holds: true or false, 1 or 0, yes or no, on or off`},
		{"f", `{"temp": 1}`, "temp", "", "f:1: temp has 1 value, and temp(_, _) takes 2"},
		{"f", `{"a": 1}`, "stat=a", "", `--fields: stat is not event, args, facts, text or a predicate of the model; did you mean state?`},

		{"f", wide, "", "", "2 gotIp"},
		{"f", "# exported\ntime\tEvent\troom\tn\n1\tmove\thall\t2\n2\tGOT_IP\thall\t\n3\t\t\t", "event,args=room+n", "", "3 move(hall, 2); 4 gotIp; 5 -"},
		{"f", "event,note\nms,\"two\nlines\"\nms,a,b", "", "", "2 ms; f:4: the row has 3 cells, and the header 2; a cell with a separator in it must be quoted"},
		{"f", "event,note\nms,\"open\nms,x\n", "", "", `f:2: extraneous or missing " in quoted-field`},
		{"f.csv", "time,what\n1,ms", "", "", "2 -; f.csv: no record has a field named event or facts: say which to read, as in --fields event=NAME (the first has time, what)"},

		{"f", "\xff\x00junk\n\x1b[32mI (5) A => IDLE\x1b[0m\n" + long + "\nev GOT-IP\nev tick\nT hall=4", "",
			"# comment\n\\w => (\\w+)$ => { state(\"$1\") }\ntick =>\nev (\\S+) => $1\nT (?P<room>\\w+)=(\\d+) => move(${room}, $2) { temp($room, T), T > $2 }",
			"1 -; 2 {state(idle)}; 3 -; 4 gotIp; 5 -; 6 move(hall, 4){temp(hall, T), T > 4}"},
		{"f", "x", "", "a\n( => ms\n(a) => move($2, 1)\n(a) => { state(x$1) }", `p:1: a pattern is a regular expression, then " => ", then an event or facts in braces` +
			"\np:2: in the regular expression: missing closing ): `(`\np:3: the regular expression has no group for $2" +
			"\np:4: a group stands for a whole name or argument, and cannot be joined to other text"},
		{"f", "x", "", "a => gotIP\n(a) => move($1)", "p:1: the model has no event gotIP; did you mean gotIp?\np:2: move(0): the event is declared as move(R, N)"},
	} {
		if got := read(t, m, c.name, c.text, c.fields, c.patterns); got != c.want {
			t.Errorf("%.80q:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestALongStreamCanBeReadTwice(t *testing.T) {
	const lines = 300_000
	file, err := logs.Open(t.Context(), "-", strings.NewReader(strings.Repeat("gotIp\r\n", lines)))
	if err != nil {
		t.Fatal(err)
	}
	log, err := logs.New(t.Context(), file, load(t), logs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for range 2 {
		var last logs.Entry
		for last = range log.Entries() {
		}
		if last.Line != lines || last.Event != "gotIp" {
			t.Errorf("the last entry is %+v", last)
		}
	}
	if err := file.Close(); err != nil {
		t.Error(err)
	}
}

func FuzzEntries(f *testing.F) {
	m := load(f)
	f.Add("10:00 gotIp {lit}", "", "")
	f.Add(`{"a": [1, {"b": 2}]}`, "temp(hall,_)=a", "")
	f.Add("event;x\nmove;1", "event,args=x+x", "")
	f.Add("T 4", "", `T (\d) => move(hall, $1)`)
	f.Fuzz(func(t *testing.T, text, fields, patterns string) {
		if a, b := read(t, m, "f", text, fields, patterns), read(t, m, "f", text, fields, patterns); a != b {
			t.Errorf("two readings differ:\n%s\n%s", a, b)
		}
	})
}
