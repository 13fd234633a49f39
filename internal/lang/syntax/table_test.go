package syntax

import (
	"fmt"
	"strings"
	"testing"

	"github.com/codacheck/coda/internal/lang/source"
)

func TestTables(t *testing.T) {
	const clean = `[[lamp 1] ["Big fan" -2]]`
	for _, c := range []struct{ name, form, text, rows, message string }{
		{"comma", "", "name,floor\nlamp,1\nBig fan,-2\n", clean, ""},
		{"semicolon", "", "name;floor\nlamp;1,0\nBig fan;-2", clean, ""},
		{"tab", "", "name\tfloor\nlamp\t1\nBig\u00a0fan\t−2\n", clean, ""},
		{"full-width digits", "", "name,floor\nlamp,１\nBig fan,－２\n", clean, ""},
		{"sep line", "", "sep=;\nname;floor\nlamp;1\nBig fan;-2\n", clean, ""},
		{"no header", "", "lamp,1\nBig fan,-2\n", clean, ""},
		{"title and gaps", "", "Devices,\n,\n\nname,floor\nlamp,1\n,\nBig fan,-2\n", clean, ""},
		{"title with a comma", "", "Devices, 2024\nname;floor\nlamp;1\nBig fan;-2\n", clean, ""},
		{"margins and spaces", "", ",name, floor,\n,lamp , 1,\n, \"Big fan\",-2,\n", clean, ""},
		{"repeated header", "", "name,floor\nlamp,1\nname,floor\nBig fan,-2\n", clean, ""},
		{"curly quotes", "", "“name”,“floor”\n“lamp”,“1”\n“Big fan”,“-2”", clean, ""},
		{"named columns", `(name, "floor no")`, "Stock,2024,\nFloor no.,Price,Name\n1,2.5,lamp\n-2,3.5,Big fan\n", clean, ""},
		{"kinds of cell", "", "a,b,c,d,e\n007,TRUE,,27\" wide,10.0.0.1\n", `[["007" true "" "27\" wide" "10.0.0.1"]]`, ""},
		{"one column", "", "floor\n1\n2\n", "[[1] [2]]", ""},
		{"said to have no header", " without header", "lamp,hall\nfan,attic\n", "[[lamp hall] [fan attic]]", ""},

		{"separators at the end", "", "name,floor\nlamp,1,\nBig fan,-2,\n", clean, ""},
		{"labels above", "", "Date:,today\nname,floor,x\nlamp,1,2\nfan,2,3\nbell,3,4\n", "[[lamp 1 2] [fan 2 3] [bell 3 4]]", ""},
		{"exact heading", `("temp-", "Used %", used)`, "temp+,temp-,Used %,Used\n1,2,3,4\n", "[[2 3 4]]", ""},
		{"as text", "(v as text, id as text)", "id,v\n99999999999999999999,1.10\n7,TRUE\n", `[["1.10" "99999999999999999999"] ["TRUE" "7"]]`, ""},
		{"as text by place", "(name, v as text) without header", "a,1.0\n", `[[a "1.0"]]`, ""},
		{"plus", "(phone)", "phone\n+441230000\n", `[["+441230000"]]`, ""},
		{"code in the first row", "", "pump,2024-01-05\nfan,2024-01-06\n", `[[pump "2024-01-05"] [fan "2024-01-06"]]`, ""},
		{"cell of two lines", "", "n,to\n1,\"Main St,\nTown\"\n", `[[1 "Main St,\nTown"]]`, ""},

		{"zero in the first row", "", "pump,0101\nfan,1102\n", `[[pump "0101"] [fan 1102]]`, "is not an integer"},
		{"gap in the first row", "", "pump,n/a\nfan,1\n", "[[fan 1]]", "could be a header or a fact"},
		{"word in the first row", "", "dev1,high\ndev2,1\n", "[[dev2 1]]", "could be a header or a fact"},
		{"rows above a named header", "(a, c)", "a,b\n1,2\na,b,c\n3,4,5\n", "[[3 5]]", "1:1: this row is above the header on line 3"},
		{"two stray quotes", "", "n,x\n1,\"a\n2,b\"\n", `[[1 "a\n2,b"]]`, "so 2 rows are one"},
		{"repeated row", "", "a,n\nx,1\nx,1\n", "[[x 1] [x 1]]", "3:1: this row repeats line 2"},
		{"one value written in two ways", "", "a,n\nx,1.0\nx,1.00\n", "[[x 1] [x 1]]", "only in how a value is written"},
		{"one word written in two ways", "", "a,n\nhall,1\nHall,2\n", `[[hall 1] ["Hall" 2]]`, "are different symbols"},
		{"no rows", "(a)", "a,n\n", "[]", "no row below its header"},
		{"two tables", "", "a,b\nx,1\ny,2\na,b,c\nz,3,u\nw,4,v\n", "", "too many for a title"},
		{"quote that runs on", "", "n,x\n1,27\" wide\n2,\"Big\" desk\n3,chair\n", "", "3:1: a quoted cell"},
		{"another sign", `("temp-")`, "temp+\n1\n", "", "no column is headed temp-"},
		{"two headings fit", "(temp, n)", "temp+,temp-,n\n1,2,3\n", "", "two columns"},

		{"only words", "", "name,room\nlamp,hall\n", "[[lamp hall]]", "1:1: this row could be a header or a fact"},
		{"words that recur", "", "lamp,hall\nfan,hall\n", "[[lamp hall] [fan hall]]", "taken for a fact"},
		{"title or short fact", "", "radio,\nlamp,1\nBig fan,-2\n", clean, "taken for a title"},
		{"total", "", "n,watts\na,1\nb,2\nTotal:,3\n", `[[a 1] [b 2] ["Total:" 3]]`, "4:1: this row looks like a total"},
		{"word among numbers", "", "n,floor\na,1\nb,2\nc,n/a\n", `[[a 1] [b 2] [c "n/a"]]`, `4:3: "n/a" is not an integer`},

		{"empty", "", ",\n", "", "empty"},
		{"two separators", "", "a;b,c\nd;e,f\n", "", "either could be the separator"},
		{"fraction", "", "name;heat\nlamp;21,5\nfan;3\n", "", "2:6: 21,5 is a fraction"},
		{"thousand or one", "", "name,watts\nlamp,1.000\n", "", "digits grouped"},
		{"huge", "", "name,serial\nlamp,99999999999999999999\n", "", "64-bit"},
		{"short row", "", "name,floor\nlamp,1\nfan,2\nThat is all\n", "", "4:1: this row has 1 cell, but line 1 has 2"},
		{"long row", "", "name,floor\nlamp,1\nfan,2\nbig,fan,3\n", "", "4:1: this row has 3 cells"},
		{"open quote", "", "name,floor\n\"lamp,1\nfan,2\n", "", "2:1: a quoted cell"},
		{"unknown column", "(name, flor)", "name,floor\nlamp,1\n", "", "did you mean floor?"},
	} {
		t.Run(c.name, func(t *testing.T) {
			decl := parse(t, `import "d.csv" as device`+c.form).Decls[0].(*Import)
			table, err := ParseTable(t.Context(), source.NewFile("d.csv", c.text), decl)
			var rows, message string
			if err != nil {
				message = err.Error()
			} else {
				rows, message = fmt.Sprint(table.Rows), table.Warnings.Error()
			}
			if rows != c.rows || !strings.Contains(message, c.message) || c.message == "" && message != "" {
				t.Errorf("got %s %q, want %s %q", rows, message, c.rows, c.message)
			}
		})
	}
}
