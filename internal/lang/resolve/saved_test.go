package resolve

import (
	"strings"
	"testing"

	"github.com/codacheck/coda/internal/lang/source"
)

func TestCodePages(t *testing.T) {
	for _, c := range []struct{ encoding, rooms string }{
		{"windows-1251", "кухня спальня"}, {"koi8-r", "кухня зал"}, {"cp866", "кухня зал"}, {"windows-1253", "κουζίνα σαλόνι"},
		{"windows-1250", "łazienka pokój"}, {"windows-1250", "předsíň obývák"}, {"iso-8859-2", "książka pokój"}, {"windows-1254", "çalışma salon"},
		{"windows-1255", "מטבח סלון"}, {"cp850", "Küche Gäste"}, {"macintosh", "Küche Gäste"},
		{"shift_jis", "台所 寝室"}, {"cp936", "厨房 卧室"}, {"big5", "廚房 臥室"}, {"euc-kr", "부엌 침실"},
		{"windows-1252", "Küche Größe"}, {"windows-1252", "recepção ação à é"}, {"windows-1252", "l’été œuvre créée"},
		{"windows-1252", "þýska baðherbergi fjórir"}, {"windows-1252", "pää yö sø år"}, {"windows-1252", "m³ 20°C ¿qué? “café”"},
	} {
		rooms := strings.Fields(c.rooms)
		saved, err := source.Encoding(c.encoding).NewEncoder().String("room,floor\n" + strings.Join(rooms, ",1\n") + ",1\n")
		if err != nil {
			t.Fatal(err)
		}
		want := "suggests another encoding"
		if c.encoding == "windows-1252" {
			want = ""
		}
		wantSaid(t, c.encoding+" "+c.rooms, said(t, files{"m.coda": `import "t.csv" as dev`, "t.csv": saved}, nil), want)
		m := load(t, files{"m.coda": `import "t.csv" as dev encoding "` + c.encoding + `"`, "t.csv": saved})
		if got := stored(m); !strings.Contains(got, rooms[1]) || m.Warnings != nil {
			t.Errorf("told %s: %s %v", c.encoding, got, m.Warnings)
		}
	}
	for want, folder := range map[string]files{
		"valid UTF-8, so it is read as that":   {"m.coda": `import "t.csv" as dev encoding "cp1251"`, "t.csv": "room,n\nкухня,1\n"},
		"t.csv:2:1: this is no character":      {"m.coda": `import "t.csv" as dev encoding "utf-8"`, "t.csv": "room,n\n\xea\xf3,1\n"},
		"no encoding is named":                 {"m.coda": `import "t.csv" as dev encoding "cyrilic"`},
		"t.csv:1:1: this file is not UTF-8":    {"m.coda": `import "t.csv" as dev("зал")`, "t.csv": "\xe7\xe0\xeb\n1\n"},
		"m.coda:2:9: x is not defined":         {"m.coda": "% a\u2028event e\n\u2028main = x"},
		"m.coda:2:8: y is not defined":         {"m.coda": "% a\u2028main = y\n"},
		"so a total over dev takes the two as": {"m.coda": `import "t.csv" as dev(n) never a: sum(N : dev(N)) > 1`, "t.csv": "name,n\na,1\nb,1\n"},
	} {
		wantSaid(t, folder["m.coda"], said(t, folder, nil), want)
	}
}

func TestDatesAndCodes(t *testing.T) {
	for text, want := range map[string]string{
		"context { due(2024-11-15). }":         "2024-11-15 looks like a date",
		"context { due(15/11/2024). }":         "looks like a date",
		"main = 2024 - 01 - 05":                "looks like a date",
		"context { room(0101). }":              "0101 is an integer",
		"context { n(0). n(10 - 2 - 1..20). }": "",
	} {
		wantSaid(t, text, said(t, files{"m.coda": text}, nil), want)
	}
}

func TestDefinedValuesThatAreNoIntegers(t *testing.T) {
	folder := files{"m.coda": `const v = "1.0" const n = 1`}
	for _, c := range []struct{ name, text string }{{"n", "1.2.3"}, {"n", "10.0.0.1"}, {"n", "192.168.100.200"}, {"n", "2024-01-05"}, {"v", "1.2"}} {
		m, err := Load(t.Context(), "m.coda", Options{ReadFile: folder.read, Defines: map[string]string{c.name: c.text}})
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := m.Consts[c.name].Symbol(); got != c.text {
			t.Errorf("-D %s=%s gives %s", c.name, c.text, m.Consts[c.name])
		}
	}
	for text, want := range map[string]string{"1.5": "error", "1,000": "error", "007": "gives the integer 7"} {
		wantSaid(t, text, said(t, folder, map[string]string{"n": text}), want)
	}
}
