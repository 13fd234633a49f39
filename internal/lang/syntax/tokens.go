package syntax

import "iter"

// Tokens yields the place of each token of a file that has no errors, in order.
// With a sign comes its usual spelling, and with any other token "".
func (f *File) Tokens() iter.Seq2[Span, string] {
	// Only the parser can tell `//` the comment from `//` the operator, and it has.
	text := []byte(f.Text)
	for _, c := range f.Comments {
		for i := c.Start; i < c.End; i++ {
			text[i] = ' '
		}
	}
	return func(yield func(Span, string) bool) {
		s := scanner{src: string(text), bare: f.Bare, prolog: f.Bare && IsProlog(f.Name), slashes: true}
		for s.scan(); s.tok != eof && yield(s.at, s.tok.String()); {
			s.scan()
		}
	}
}
