package main

import (
	"context"
	"go/token"
	"io"
	"io/fs"
	"iter"
	"testing"

	"gonum.org/v1/gonum/graph"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/models"
	"github.com/codacheck/coda/reports"
	"github.com/codacheck/coda/reports/render"
	"github.com/codacheck/coda/semantics"
)

// Every exported name of the first release, with its type. If this file does not compile,
// a change has broken programs that use the library: mend the change, not the file.

func is[T any](T) bool             { return true }
func compares[T comparable]() bool { return true }

// Package datalog.
var _ = []bool{
	is[string](datalog.Atom{}.Name),
	is[[]datalog.Term](datalog.Atom{}.Args),
	is[func(datalog.Atom) datalog.Predicate](datalog.Atom.Predicate),
	is[func(datalog.Atom, func(name string) (datalog.Const, bool)) (datalog.Atom, error)](datalog.Atom.Bind),
	is[func(datalog.Atom) string](datalog.Atom.String),
	is[func(bool) datalog.Const](datalog.Bool),
	is[func(*datalog.Circuit) [][]datalog.Const]((*datalog.Circuit).Solutions),
	is[func(*datalog.Circuit) int]((*datalog.Circuit).Size),
	is[func(*datalog.Circuit, []uint64, *[]uint64) []uint64]((*datalog.Circuit).Run),
	compares[datalog.Const](),
	is[func(datalog.Const) (int64, bool)](datalog.Const.Int),
	is[func(datalog.Const) (bool, bool)](datalog.Const.Bool),
	is[func(datalog.Const) (string, bool)](datalog.Const.Symbol),
	is[func(datalog.Const, datalog.Const) int](datalog.Const.Compare),
	is[func(datalog.Const) uint64](datalog.Const.Hash),
	is[func(datalog.Const) string](datalog.Const.String),
	is[func(datalog.Context, *datalog.Fact) bool](datalog.Context.Has),
	is[func(datalog.Context, ...*datalog.Fact) datalog.Context](datalog.Context.Flip),
	is[func(datalog.Context, datalog.Context) []*datalog.Fact](datalog.Context.Diff),
	is[func(datalog.Context, datalog.Context) bool](datalog.Context.Equal),
	is[func(datalog.Context) uint64](datalog.Context.Hash),
	is[error](datalog.ErrNotGroundable),
	compares[datalog.Error](),
	is[token.Position](datalog.Error{}.Pos),
	is[string](datalog.Error{}.Message),
	is[func(*datalog.Error) string]((*datalog.Error).Error),
	is[func(*datalog.Fact) datalog.Predicate]((*datalog.Fact).Predicate),
	is[func(*datalog.Fact) []datalog.Const]((*datalog.Fact).Args),
	is[func(*datalog.Fact) string]((*datalog.Fact).String),
	is[func(*datalog.Fact, *datalog.Fact) int]((*datalog.Fact).Compare),
	is[func(*datalog.Fact, datalog.Atom) bool]((*datalog.Fact).Matches),
	is[func(*datalog.Goal) []string]((*datalog.Goal).Vars),
	is[func(*datalog.Goal) []datalog.Predicate]((*datalog.Goal).Reads),
	is[func(*datalog.Goal) *datalog.Goal]((*datalog.Goal).Exists),
	is[func(*datalog.Goal, context.Context, datalog.Context, []datalog.Const) ([][]datalog.Const, error)]((*datalog.Goal).Solve),
	is[func(*datalog.Goal, context.Context, datalog.Context, []*datalog.Fact, []datalog.Const, int) (*datalog.Circuit, error)]((*datalog.Goal).Ground),
	compares[datalog.GrowthError](),
	is[datalog.Predicate](datalog.GrowthError{}.Predicate),
	is[int](datalog.GrowthError{}.Facts),
	is[func(*datalog.GrowthError) string]((*datalog.GrowthError).Error),
	is[func(*datalog.GrowthError) error]((*datalog.GrowthError).Unwrap),
	is[func(int64) datalog.Const](datalog.Int),
	is[token.Position](datalog.Literal{}.Pos),
	is[datalog.Op](datalog.Literal{}.Op),
	is[datalog.Atom](datalog.Literal{}.Atom),
	is[func(datalog.Literal) string](datalog.Literal.String),
	is[func([]datalog.Rule, iter.Seq2[string, []datalog.Const]) (*datalog.Program, error)](datalog.NewProgram),
	compares[datalog.Op](),
	is[func(datalog.Op) string](datalog.Op.String),
	is[func(datalog.Op, datalog.Const, datalog.Const) (datalog.Const, error)](datalog.Op.Apply),
	compares[datalog.Predicate](),
	is[string](datalog.Predicate{}.Name),
	is[int](datalog.Predicate{}.Arity),
	is[func(datalog.Predicate) string](datalog.Predicate.String),
	is[func(*datalog.Program, string, ...datalog.Const) *datalog.Fact]((*datalog.Program).Fact),
	is[func(*datalog.Program, datalog.Context, datalog.Atom) []*datalog.Fact]((*datalog.Program).Stored),
	is[func(*datalog.Program, datalog.Context) []*datalog.Fact]((*datalog.Program).Facts),
	is[func(*datalog.Program, []datalog.Literal, []string) (*datalog.Goal, error)]((*datalog.Program).Compile),
	is[func(*datalog.Program) []token.Position]((*datalog.Program).Overflows),
	is[token.Position](datalog.Rule{}.Pos),
	is[datalog.Atom](datalog.Rule{}.Head),
	is[[]datalog.Literal](datalog.Rule{}.Body),
	is[func(string) datalog.Const](datalog.Symbol),
	is[datalog.Op](datalog.Term{}.Op),
	is[[]datalog.Term](datalog.Term{}.Args),
	is[string](datalog.Term{}.Var),
	is[datalog.Const](datalog.Term{}.Const),
	is[func(datalog.Term) string](datalog.Term.String),
}

// Package semantics.
var _ = []bool{
	is[func(context.Context, string, semantics.Options) (*semantics.Model, error)](semantics.Load),
	compares[semantics.Model](),
	is[func(*semantics.Model) iter.Seq[semantics.State]]((*semantics.Model).Initial),
	is[map[string]string](semantics.Options{}.Defines),
	is[bool](semantics.Options{}.Printed),
	is[func(path string) ([]byte, error)](semantics.Options{}.ReadFile),
	compares[semantics.State](),
	is[func(semantics.State, context.Context, int) ([]semantics.Step, error)](semantics.State.Next),
	is[func(semantics.State) bool](semantics.State.Stable),
	is[func(semantics.State) (string, bool)](semantics.State.Result),
	is[func(semantics.State) []*datalog.Fact](semantics.State.Facts),
	is[func(semantics.State, semantics.State) bool](semantics.State.Equal),
	is[func(semantics.State) string](semantics.State.String),
	compares[semantics.Step](),
	is[func(semantics.Step) string](semantics.Step.Rule),
	is[func(semantics.Step) string](semantics.Step.Axiom),
	is[func(semantics.Step) string](semantics.Step.Event),
	is[func(semantics.Step) token.Position](semantics.Step.Pos),
	is[func(semantics.Step) semantics.State](semantics.Step.From),
	is[func(semantics.Step) semantics.State](semantics.Step.To),
}

// Package explore.
var _ = []bool{
	is[func(context.Context, *semantics.Model, explore.Options) (*explore.Report, error)](explore.Check),
	is[func(context.Context, *semantics.Model, explore.Options) (*explore.Graph, error)](explore.Explore),
	compares[explore.Graph](),
	is[func(*explore.Graph, int64) graph.Node]((*explore.Graph).Node),
	is[func(*explore.Graph) graph.Nodes]((*explore.Graph).Nodes),
	is[func(*explore.Graph, int64) graph.Nodes]((*explore.Graph).From),
	is[func(*explore.Graph, int64) graph.Nodes]((*explore.Graph).To),
	is[func(*explore.Graph, int64, int64) graph.Lines]((*explore.Graph).Lines),
	is[func(*explore.Graph, int64, int64) graph.Edge]((*explore.Graph).Edge),
	is[func(*explore.Graph, int64, int64) bool]((*explore.Graph).HasEdgeFromTo),
	is[func(*explore.Graph, int64, int64) bool]((*explore.Graph).HasEdgeBetween),
	is[func(*explore.Graph) int]((*explore.Graph).Len),
	is[func(*explore.Graph) error]((*explore.Graph).Stopped),
	is[func(*explore.Graph, int64) semantics.State]((*explore.Graph).State),
	is[func(*explore.Graph, int64) explore.Marks]((*explore.Graph).Marks),
	is[func(*explore.Graph, int64) iter.Seq[explore.Line]]((*explore.Graph).Out),
	is[func(*explore.Graph, context.Context, int64) (*explore.Trace, error)]((*explore.Graph).Path),
	is[func(*explore.Graph, context.Context, int64, []explore.Line) (*explore.Trace, error)]((*explore.Graph).Follow),
	compares[explore.Line](),
	is[func(explore.Line) graph.Node](explore.Line.From),
	is[func(explore.Line) graph.Node](explore.Line.To),
	is[func(explore.Line) int64](explore.Line.ID),
	is[func(explore.Line) graph.Line](explore.Line.ReversedLine),
	is[func(explore.Line) string](explore.Line.Rule),
	is[func(explore.Line) string](explore.Line.Axiom),
	is[func(explore.Line) string](explore.Line.Event),
	is[func(explore.Line) token.Position](explore.Line.Pos),
	compares[explore.Marks](),
	is[bool](explore.Options{}.Literal),
	is[int](explore.Options{}.Queue),
	is[int](explore.Options{}.Workers),
	is[int](explore.Options{}.MaxStates),
	is[int64](explore.Options{}.MaxMemory),
	is[[]string](explore.Options{}.Only),
	is[[]string](explore.Options{}.Skip),
	is[bool](explore.Options{}.FailFast),
	is[func(states int)](explore.Options{}.Progress),
	compares[explore.Report](),
	is[func(*explore.Report) bool]((*explore.Report).OK),
	is[func(*explore.Report) bool]((*explore.Report).Complete),
	is[func(*explore.Report) error]((*explore.Report).Stopped),
	is[func(*explore.Report) int]((*explore.Report).States),
	is[func(*explore.Report) []string]((*explore.Report).Properties),
	is[func(*explore.Report, string) explore.Verdict]((*explore.Report).Verdict),
	is[func(*explore.Report, string) *explore.Trace]((*explore.Report).Trace),
	compares[explore.Trace](),
	is[func(*explore.Trace) semantics.State]((*explore.Trace).Start),
	is[func(*explore.Trace) []semantics.Step]((*explore.Trace).Steps),
	is[func(*explore.Trace) (int, bool)]((*explore.Trace).Loop),
	is[func(*explore.Trace) []string]((*explore.Trace).Events),
	compares[explore.Verdict](),
}

// Package reports.
var _ = []bool{
	compares[reports.Format](),
	is[func() []reports.Format](reports.Formats),
	compares[reports.GraphFormat](),
	compares[reports.Options](),
	is[bool](reports.Options{}.Verbose),
	is[bool](reports.Options{}.Brief),
	is[bool](reports.Options{}.Strict),
	is[bool](reports.Options{}.Color),
	compares[reports.Result](),
	is[string](reports.Result{}.Path),
	is[*explore.Report](reports.Result{}.Report),
	is[error](reports.Result{}.Err),
	is[func(context.Context, io.Writer, reports.Format, reports.Options, ...reports.Result) error](reports.Write),
	is[func(context.Context, io.Writer, reports.GraphFormat, *explore.Graph) error](reports.WriteGraph),
}

// Package reports/render.
var _ = []bool{
	is[func(context.Context, io.Writer, []byte, render.Format) error](render.Draw),
	compares[render.Format](),
}

// Package models.
var _ = []bool{
	is[func() fs.FS](models.Files),
}

func TestReleasedConstantsKeepTheirValues(t *testing.T) {
	for name, kept := range map[string]bool{
		"datalog.Add":            datalog.Add == datalog.Op(1),
		"datalog.Div":            datalog.Div == datalog.Op(4),
		"datalog.Eq":             datalog.Eq == datalog.Op(7),
		"datalog.Ge":             datalog.Ge == datalog.Op(12),
		"datalog.Gt":             datalog.Gt == datalog.Op(11),
		"datalog.Le":             datalog.Le == datalog.Op(10),
		"datalog.Lt":             datalog.Lt == datalog.Op(9),
		"datalog.Mod":            datalog.Mod == datalog.Op(5),
		"datalog.Mul":            datalog.Mul == datalog.Op(3),
		"datalog.Ne":             datalog.Ne == datalog.Op(8),
		"datalog.Neg":            datalog.Neg == datalog.Op(6),
		"datalog.Not":            datalog.Not == datalog.Op(13),
		"datalog.Sub":            datalog.Sub == datalog.Op(2),
		"explore.Cut":            explore.Cut == explore.Marks(32),
		"explore.Failed":         explore.Failed == explore.Marks(4),
		"explore.Finished":       explore.Finished == explore.Marks(2),
		"explore.Holds":          explore.Holds == explore.Verdict("holds"),
		"explore.Initial":        explore.Initial == explore.Marks(1),
		"explore.Skipped":        explore.Skipped == explore.Verdict("skipped"),
		"explore.Starving":       explore.Starving == explore.Marks(8),
		"explore.Unknown":        explore.Unknown == explore.Verdict("unknown"),
		"explore.Unrecoverable":  explore.Unrecoverable == explore.Marks(16),
		"explore.Violated":       explore.Violated == explore.Verdict("violated"),
		"reports.GitHub":         reports.GitHub == reports.Format("github"),
		"reports.GraphAldebaran": reports.GraphAldebaran == reports.GraphFormat("aut"),
		"reports.GraphDOT":       reports.GraphDOT == reports.GraphFormat("dot"),
		"reports.GraphJSON":      reports.GraphJSON == reports.GraphFormat("json"),
		"reports.GraphMermaid":   reports.GraphMermaid == reports.GraphFormat("mermaid"),
		"reports.HTML":           reports.HTML == reports.Format("html"),
		"reports.JSON":           reports.JSON == reports.Format("json"),
		"reports.JUnit":          reports.JUnit == reports.Format("junit"),
		"reports.SARIF":          reports.SARIF == reports.Format("sarif"),
		"reports.Summary":        reports.Summary == reports.Format("summary"),
		"reports.Text":           reports.Text == reports.Format("text"),
		"render.PNG":             render.PNG == render.Format("png"),
		"render.SVG":             render.SVG == render.Format("svg"),
	} {
		if !kept {
			t.Errorf("%s has changed its value", name)
		}
	}
}
