package bdd

import (
	"errors"
	"testing"
)

// mirror is a set whose diagram is exponential: each bit of its first half equals one of its second.
func mirror(m *Manager, half int) Node {
	set := True
	for i := range half {
		set = m.And(set, m.Iff(m.Bit(i), m.Bit(half+i)))
	}
	return set
}

func TestLimitsReachIntoAnOperationAndSpoilNothing(t *testing.T) {
	full, stopping := errors.New("full"), true
	refuse := func(int) error {
		if stopping {
			return full
		}
		return nil
	}
	for name, limit := range map[string]func(*Limits){
		"work":   func(l *Limits) { l.Spend = refuse },
		"memory": func(l *Limits) { l.Reserve = refuse },
	} {
		m := unlimited(1 << 20)
		limit(&m.limits)
		small := mirror(m, 3)
		if stopping = true; !errors.Is(Catch(func() { mirror(m, 40) }), full) {
			t.Errorf("%s did not stop it", name)
		}
		if stopping = false; small != mirror(m, 3) || m.NewCounter(24).Count(mirror(m, 12)).Int64() != 1<<12 {
			t.Errorf("after %s the diagrams are wrong", name)
		}
	}
}

func TestTryGivesUpOnlyWhatIsLong(t *testing.T) {
	m := unlimited(1 << 20)
	if m.Try(1<<12, func() { mirror(m, 40) }) || !m.Try(1<<12, func() { mirror(m, 5) }) {
		t.Error("Try is wrong")
	}
	if mirror(m, 14) == False { // and no limit is left behind
		t.Error("the set is empty")
	}
}

func TestOnlyWhatIsKeptOrPinnedStays(t *testing.T) {
	m := unlimited(16)
	scope := m.Scope()
	kept, pinned := mirror(m, 4), m.Pin(mirror(m, 5))
	mirror(m, 10)
	scope.Keep(kept)
	live := m.newMarks()
	if want := 1 + m.mark(live, kept) + m.mark(live, pinned); m.used != want {
		t.Errorf("%d vertices are left, want %d", m.used, want)
	}
	if kept != mirror(m, 4) || pinned != mirror(m, 5) {
		t.Error("a diagram was made twice")
	}
}
