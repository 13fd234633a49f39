package source

import (
	"bytes"
	"cmp"
	"fmt"
	"go/token"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// Encoding returns the encoding with a name that browsers or the IANA know, or nil.
func Encoding(name string) encoding.Encoding {
	windows := map[string]string{"cp874": "windows-874", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}
	name = cmp.Or(windows[strings.ToLower(name)], name)
	if e, err := htmlindex.Get(name); err == nil && e != encoding.Replacement {
		return e
	}
	e, _ := ianaindex.IANA.Encoding(name) // nil if it is unknown
	return e
}

// HasMark reports whether data starts with a byte-order mark, which settles its encoding.
func HasMark(data []byte) bool {
	head := string(data[:min(len(data), 4)])
	return strings.HasPrefix(head, byteOrderMark) || strings.HasPrefix(head, "\xff\xfe") || strings.HasPrefix(head, "\xfe\xff") || head == "\x00\x00\xfe\xff"
}

// DecodeFileAs is DecodeFile for a file whose encoding is known by name. A byte that
// the encoding does not have is an error.
func DecodeFileAs(name string, data []byte, encodingName string) (*File, error) {
	if HasMark(data) || len(data) > MaxSize {
		return DecodeFile(name, data)
	}
	decoded, err := Encoding(encodingName).NewDecoder().Bytes(data)
	if err != nil {
		return nil, Diagnostics{{Pos: token.Position{Filename: name}, Message: err.Error()}}
	}
	f, err := DecodeFile(name, decoded)
	if err != nil || bytes.Contains(data, []byte(string(utf8.RuneError))) {
		return f, err
	}
	if i := strings.IndexRune(f.Text, utf8.RuneError); i >= 0 {
		return nil, Diagnostics{f.Errorf(i, "this is no character in the encoding %s", encodingName)}
	}
	return f, nil
}

// IsUnicode reports whether Decode reads data as UTF-8, UTF-16 or UTF-32.
func IsUnicode(data []byte) bool { return detect(data) != charmap.Windows1252 }

// signs stand where other code pages have letters.
const signs = `³¹¼½¾£¤¥¦§¨©ª¬¯±¶¸÷‚„†‡ˆ‰‹›˜ƒ”`

// foreign matches what is valid Windows-1252, as nearly all bytes are, but no Western language.
var foreign = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(strings.Join([]string{
		// Bytes that it does not have.
		`\x{FFFD}|[\x{80}-\x{9F}]`,
		// Other scripts lie wholly above ASCII.
		`[^\x00-\x7F\x{A0}“”‘’„«»…–—]{3}`, `(?m:^|[\s,;"'(])[À-ÖØ-öø-ÿ]{2}(?m:$|[\s,;"')])`,
		// Signs and capitals inside words are the letters of Central Europe, DOS and the classic Macintosh.
		`\pL[¿¡™` + signs + `]+\p{Ll}`, `[` + signs + `]\pL[` + signs + `]`, `(?m:^|[\s,;"'])[³¹]\p{Ll}{2}`, `\pL[ŠŽŸ]\p{Ll}`,
	}, "|"))
})

// EncodingDoubt says why a file that Decode has read as Windows-1252 seems to be
// in another encoding, and where. The reason is empty if nothing suggests so.
func EncodingDoubt(f *File, data []byte) (offset int, reason string) {
	if IsUnicode(data) {
		return 0, ""
	}
	if line := strayLine(data); line > 0 {
		return f.LineStart(line), "this line is not UTF-8, so the whole file is read as Windows-1252, which garbles the accents of the others"
	}
	has := func(letters string) bool { return strings.ContainsAny(f.Text, letters) }
	switch found := foreign().FindStringIndex(f.Text); {
	case found != nil:
		offset = found[0] + strings.IndexFunc(f.Text[found[0]:], func(r rune) bool { return r >= utf8.RuneSelf })
	case has("ýþðÝÞ") && !has("áéíóúæÁÉÍÓÚÆ"): // Turkish, and not Icelandic
		offset = strings.IndexAny(f.Text, "ýþðÝÞ")
	case has("ìøèùòØÈ") && has("ýšžŠŽ") && !has("ðþ"): // Czech, Slovak, Croatian
		offset = strings.IndexAny(f.Text, "ìøèùòØÈ")
	default:
		return 0, ""
	}
	return offset, fmt.Sprintf("this file is not UTF-8 and is read as Windows-1252, but %q suggests another encoding", wordAround(f.Text, offset))
}

func wordAround(text string, offset int) string {
	const ends = " \t\n,;|()\"'"
	word := text[strings.LastIndexAny(text[:offset], ends)+1:]
	if end := strings.IndexAny(word, ends); end >= 0 {
		word = word[:end]
	}
	return fmt.Sprintf("%.20s", word)
}
