package logs

import (
	"context"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// A vocabulary has the words of a model. A device prints STA_GOT_IP where the model
// says staGotIp, so a value that is none of them stands for the only one that it resembles.
type vocabulary struct {
	model  *core.Model
	exact  map[string]bool
	folded map[string]string // "" where two words fold alike
}

func newVocabulary(ctx context.Context, m *core.Model) *vocabulary {
	v := &vocabulary{model: m, exact: map[string]bool{}, folded: map[string]string{}}
	constants := func(all ...datalog.Const) {
		for _, c := range all {
			if text, ok := c.Symbol(); ok {
				v.add(text)
			}
		}
	}
	for _, f := range m.Datalog.Facts(datalog.Context{}) {
		constants(f.Args()...)
	}
	for _, c := range m.Consts {
		constants(c)
	}
	for name, text := range m.Sources {
		if name != m.Path && !strings.EqualFold(filepath.Ext(name), ".coda") {
			continue
		}
		file, err := syntax.Parse(ctx, source.NewFile(name, text))
		if err != nil { // it has parsed before, so ctx has ended
			continue
		}
		for span := range file.Tokens() {
			word := source.Plain(text[span.Start:span.End])
			if first, _ := utf8.DecodeRuneInString(word); first == '"' || first == '\'' {
				v.add(word[1 : len(word)-1])
			} else if unicode.IsLetter(first) && !unicode.IsUpper(first) {
				v.add(word)
			}
		}
	}
	return v
}

func (v *vocabulary) add(word string) {
	if v.exact[word] {
		return
	}
	key := fold(word)
	if _, taken := v.folded[key]; taken {
		v.folded[key] = ""
	} else {
		v.folded[key] = word
	}
	v.exact[word] = true
}

// fold drops case, and the signs that part words.
func fold(word string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || r == ' ' {
			return -1
		}
		return unicode.ToLower(r)
	}, word)
}

// spelling returns the word of the model that a value stands for, or else the value.
func (v *vocabulary) spelling(value string) string {
	if !v.exact[value] {
		if word := v.folded[fold(value)]; word != "" {
			return word
		}
	}
	return value
}

// event returns a name as source text. Of the model's words, only its events count.
func (v *vocabulary) event(value string) string {
	name, alike, key := value, 0, fold(value)
	for _, e := range v.model.Events {
		if e.Name == value {
			return value
		}
	}
	for _, e := range v.model.Events {
		if fold(e.Name) == key {
			name, alike = e.Name, alike+1
		}
	}
	if alike > 1 {
		name = value
	}
	return datalog.Symbol(name).String()
}

// constant returns a value as source text. It is always one constant, and never names a const.
func (v *vocabulary) constant(value string) string {
	value = strings.TrimSpace(value)
	n, err := strconv.ParseInt(value, 10, 64)
	switch written := strconv.FormatInt(n, 10); {
	case err == nil && (written == value || !v.exact[value]):
		return written
	case strings.EqualFold(value, "true"), strings.EqualFold(value, "false"):
		return strings.ToLower(value)
	}
	word := v.spelling(value)
	if _, isConst := v.model.Consts[word]; isConst || !v.exact[word] {
		return strconv.Quote(word) // a Symbol would be kept for good
	}
	return datalog.Symbol(word).String()
}
