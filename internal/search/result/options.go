package result

// The engines, as the command line and JSON spell them.
const (
	Auto     = "auto"
	Explicit = "explicit"
	Symbolic = "symbolic"
)

// Options say how to search. The public explore.Options documents them, and converts to this type.
type Options struct {
	Literal    bool
	Queue      int
	Workers    int
	MaxStates  int
	MaxMemory  int64
	Only, Skip []string
	FailFast   bool
	Progress   func(states int)
	Engine     string
}
