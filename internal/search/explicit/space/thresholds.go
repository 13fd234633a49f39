package space

import "context"

// Thresholds are the sizes at which the search changes its method. None of them changes a
// verdict or a count of states. Tests lower them, so that small models take every path.
type Thresholds struct {
	// Of the search.
	TidyStates         int // so many first states are expanded one at a time
	BlockStates        int // a worker takes so many at once; a multiple of Batch
	ParallelCandidates int // for fewer successors, waking the other workers takes longer than admitting them
	FirstPrefix        int // cycles are first sought among so many states
	RecoveryStretch    int // recovery settles so many blocks at a time

	// Of the layout.
	WordBits    int    // a field joins others in a word if they then have at most so many bits
	ControlBits int    // the control's field grows by so many
	ExactRange  uint64 // a range of up to so many integers has no spare values
	FewBits     int    // a table may take so many bits without showing that they pay
	SetsPerSlot int    // and beyond that, if it has so many distinct contents for each slot
	MostSlots   int    // with more, it is a tree
	MostListed  int    // but it is a list if no state has more than so many of its facts
	ListPercent int    // and that takes at most this share of the bits
	FirstReview int    // at so many states, and at each fourfold, a tree may become a table again

	// Of what is remembered.
	TuningWork  int64 // the space may tune itself after so many nanoseconds
	MemberCalls int64 // a goal or event gets a table for one more row of arguments after so many calls
	MemoWork    int64 // results are remembered once a call takes so many nanoseconds
	MemoMisses  int64 // and until about so many more calls have missed than hit
	MemoWords   int   // its tables are cleared once their keys have so many words
	SliceSteps  int   // a goal that takes more steps to slice depends on all that it reads

	// Of the evaluation.
	GroundingWork  int64 // a goal is grounded once its joins have taken so many nanoseconds
	GroundingBias  int64 // a grounding is used unless it costs so many times as much as the joins
	LinearSteps    int   // a goal is not unrolled beyond so many steps
	CircuitWires   int   // nor given a circuit with more wires
	CircuitCosts   int64 // a circuit is preferred to the unrolled goal unless it costs so many times as much
	ManySolutions  int   // an event with more in one state takes only some if they outgrow the layout
	HandlerFuel    int   // a compiled handler gives up after so many steps
	NarrowNodes    int   // a template is learnt for any values once its points have had more nodes learnt
	StatesPerPoint int   // and point by point again once there are so many states for each
	BoxPoints      int   // points are put in boxes once there are so many, for fewer are quick to find and have denser numbers
	Remembered     int   // a worker forgets the program points that it has learnt beyond about so many

	// Of the machine code.
	AuditWork      int64 // the first audit comes after so many nanoseconds
	AuditShare     int64 // and each later one after so many times the work of the last
	CompilingShare int64 // the code is compiled once it might have saved so many times what that takes
	CompilingBias  int64 // it is used unless its counted work is so many times that of the other ways, which take longer for theirs
	MostEffort     int   // that it is compiled with
	NativeSize     int   // what would make a function larger is left out
	NativeWork     int64 // one call leaves its lanes after so many nanoseconds
	NativeResults  int   // and has room for so many results
}

var usual = Thresholds{
	TidyStates: 256, BlockStates: 8 * Batch, ParallelCandidates: 1 << 11, FirstPrefix: 1 << 15, RecoveryStretch: 64,
	WordBits: 64, ControlBits: 6, ExactRange: 16, FewBits: 128, SetsPerSlot: 8, MostSlots: 1024, MostListed: 32, ListPercent: 50, FirstReview: 1 << 12,
	TuningWork: 50_000, MemberCalls: 32, MemoWork: 60, MemoMisses: 1 << 12, MemoWords: 1 << 18, SliceSteps: 1 << 12,
	GroundingWork: 200_000, GroundingBias: 1, LinearSteps: 1 << 14, CircuitWires: 1 << 20, CircuitCosts: 1,
	ManySolutions: 1 << 12, HandlerFuel: 2048, NarrowNodes: 128, StatesPerPoint: 1024, BoxPoints: 1 << 12, Remembered: 1 << 15,
	AuditWork: 2e6, AuditShare: 192, CompilingShare: 1, CompilingBias: 2, MostEffort: 2,
	NativeSize: 1 << 15, NativeWork: 1 << 22, NativeResults: 1 << 12,
}

type thresholdsKey struct{}

// WithThresholds returns a context in which searches take the usual thresholds as change leaves them.
func WithThresholds(ctx context.Context, change func(*Thresholds)) context.Context {
	t := usual
	change(&t)
	return context.WithValue(ctx, thresholdsKey{}, &t)
}

// ThresholdsOf returns the thresholds for a search in ctx, which must not be changed.
func ThresholdsOf(ctx context.Context) *Thresholds {
	if t, ok := ctx.Value(thresholdsKey{}).(*Thresholds); ok {
		return t
	}
	return &usual
}
