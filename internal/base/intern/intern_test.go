package intern

import "testing"

type colliding int

func (c colliding) Hash() uint64           { return uint64(c % 2) }
func (c colliding) Equal(d colliding) bool { return c == d }

func TestValuesWithOneHashStayApart(t *testing.T) {
	var table Table[colliding]
	for round := range 2 {
		for v := range colliding(10) {
			if id, fresh := table.Add(v); id != uint32(v) || fresh != (round == 0) || table.At(id) != v {
				t.Errorf("round %d: %d has the number %d, fresh %v", round, v, id, fresh)
			}
		}
	}
}
