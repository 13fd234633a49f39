package memo

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A Family has a member for each of the arguments that a goal or an event recurs with.
// It grows with its use. Where arguments hardly recur, it closes until it has been used four times as much.
type Family[M any] struct {
	Members []*M

	args          *rows.Set
	calls, reopen int64
	room          int // for new members
}

// Requests are what one worker has wanted of a family since its last review.
type Requests struct {
	Calls   int64
	unknown *rows.Set
	failed  int64
}

const mostMembers = 1 << 12

// Closed reports whether Find finds nothing for now.
func (f *Family[M]) Closed() bool { return f.calls < f.reopen }

// Find returns nil if there is no member yet. It counts no call.
func (f *Family[M]) Find(args []datalog.Const, r *Requests) *M {
	if f.Closed() {
		return nil
	}
	if f.args != nil {
		if i := f.args.Find(args); i >= 0 {
			return f.Members[i]
		}
	}
	if r.unknown == nil || r.unknown.Arity != len(args) {
		r.unknown = rows.New(len(args))
	}
	if r.failed++; r.unknown.N <= f.room { // with more, none will be added
		r.unknown.Add(args)
	}
	return nil
}

// Review adds the members that were wanted, in order, if there is room for them all. It reports whether it has added any.
func (f *Family[M]) Review(requests []*Requests, t *space.Thresholds, create func(args []datalog.Const) *M) bool {
	var wanted [][]datalog.Const
	var calls, failed int64
	for _, r := range requests {
		if calls, failed = calls+r.Calls, failed+r.failed; r.unknown != nil {
			wanted = slices.AppendSeq(wanted, r.unknown.All)
		}
	}
	slices.SortFunc(wanted, layout.Compare)
	wanted = slices.CompactFunc(wanted, slices.Equal)
	if f.calls += calls; len(wanted) > f.room {
		if wanted = nil; 2*failed > calls && f.room >= 64 {
			f.reopen = 4 * f.calls
		}
	}
	for _, args := range wanted {
		if f.args == nil {
			f.args = rows.New(len(args))
		}
		f.args.Add(args)
		f.Members = append(f.Members, create(slices.Clone(args)))
	}
	if wanted != nil {
		f.args.Freeze()
	}
	for _, r := range requests {
		if r.Calls, r.failed = 0, 0; r.unknown != nil {
			r.unknown.Reset()
		}
	}
	f.room = int(min(f.calls/t.MemberCalls, mostMembers)) - len(f.Members)
	return wanted != nil
}
