package syntax

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/codacheck/coda/datalog"
)

// A Token is the kind of a word or sign. Keywords are names: whether one is
// reserved depends on where it stands.
type Token uint8

const (
	eof     Token = iota
	illegal       // its text is the error message
	name
	variable
	integer
	quoted

	lparen
	rparen
	lbrace
	rbrace
	comma
	semicolon
	colon
	dot
	dots
	hash
	tilde
	from    // <-
	arrow   // =>
	implies // ->
	not

	// Or, And and Append are the binary operators that Datalog lacks.
	Or
	And
	Append
	equal
	unequal
	less
	atMost
	greater
	atLeast
	plus
	minus
	times
	divide
	mod
)

// String returns the usual spelling of a sign.
func (t Token) String() string {
	return [...]string{
		lparen: "(", rparen: ")", lbrace: "{", rbrace: "}", comma: ",", semicolon: ";", colon: ":", dot: ".", dots: "..",
		hash: "#", tilde: "~", from: "<-", arrow: "=>", implies: "->", not: "not", Or: "||", And: "&&", Append: "++",
		equal: "=", unequal: "!=", less: "<", atMost: "<=", greater: ">", atLeast: ">=",
		plus: "+", minus: "-", times: "*", divide: "/", mod: "mod",
	}[t]
}

// Op returns the Datalog operator of a binary operator, or 0 if it has none.
func (t Token) Op() datalog.Op {
	return [...]datalog.Op{
		equal: datalog.Eq, unequal: datalog.Ne, less: datalog.Lt, atMost: datalog.Le, greater: datalog.Gt, atLeast: datalog.Ge,
		plus: datalog.Add, minus: datalog.Sub, times: datalog.Mul, divide: datalog.Div, mod: datalog.Mod,
	}[t]
}

// The levels of precedence, from loosest to tightest.
const (
	orLevel = iota + 1
	andLevel
	notLevel
	compareLevel
	appendLevel
	sumLevel
	productLevel
	unaryLevel
)

// Precedence is higher for a binary operator that binds tighter, and 0 for other tokens.
func (t Token) Precedence() int {
	switch t {
	case Or:
		return orLevel
	case And:
		return andLevel
	case equal, unequal, less, atMost, greater, atLeast:
		return compareLevel
	case Append:
		return appendLevel
	case plus, minus:
		return sumLevel
	case times, divide, mod:
		return productLevel
	}
	return 0
}

type sign struct {
	text  string
	token Token
}

// signs has the commonest first, and each sign before those that it starts with.
var signs = [...]sign{
	{"(", lparen}, {")", rparen}, {",", comma}, {"..", dots}, {".", dot}, {"{", lbrace}, {"}", rbrace}, {";", semicolon},
	{"<-", from}, {":-", from}, {"←", from}, {":", colon}, {"#", hash}, {"~", tilde},
	{"=>", arrow}, {"⇒", arrow}, {"->", implies}, {"→", implies}, {`\+`, not}, {"¬", not},
	{"||", Or}, {"&&", And}, {"++", Append}, {"∪", Append},
	{"=:=", equal}, {`=\=`, unequal}, {"==", equal}, {"=<", atMost}, {"=", equal},
	{"!=", unequal}, {`\==`, unequal}, {`\=`, unequal}, {"≠", unequal},
	{"<=", atMost}, {"≤", atMost}, {"<", less}, {">=", atLeast}, {"≥", atLeast}, {">", greater},
	{"+", plus}, {"-", minus}, {"−", minus}, {"*", times}, {"/", divide},
}

var (
	declarationWords = []string{
		"const", "context", "import", "event", "on", "fun", "val", "main",
		"never", "always", "reachable", "property", "recover", "assume", "expect",
	}
	expressionWords = []string{
		"let", "fn", "if", "dlet", "fact", "adapt", "tell", "retract", "holds", "wait", "assert",
		"when", "in", "then", "else", "undo", "true", "false", "not", "mod",
	}
)

// Reserved returns the words that cannot name a variable or function.
func Reserved() []string { return slices.Concat(declarationWords, expressionWords) }

func isReserved(word string) bool {
	return slices.Contains(declarationWords, word) || slices.Contains(expressionWords, word)
}

func namesPredicate(word string) bool {
	switch word {
	case "", "not", "true", "false", "in", "mod", "maybe", "oneof":
		return false
	}
	return true
}

// IsVariable reports whether a word is a Var: it starts with a capital or "_".
func IsVariable(word string) bool {
	r, _ := utf8.DecodeRuneInString(word)
	return r == '_' || unicode.IsUpper(r)
}

// inWord also takes marks and joiners, without which many scripts cannot be written.
func inWord(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' ||
		r >= utf8.RuneSelf && unicode.In(r, unicode.M, unicode.Join_Control)
}
