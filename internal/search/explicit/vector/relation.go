package vector

// A Relation has a set of tuples for each lane.
type Relation struct{ Rows []*Row }

// A Row is one tuple in each of some lanes.
type Row struct {
	Lanes lanes
	Cells []*Register
}

// Append appends the tuple of a lane.
func (r *Row) Append(tuple []value, lane int) []value {
	for _, cell := range r.Cells {
		tuple = append(tuple, cell.at(uint8(lane)))
	}
	return tuple
}

// A row is compared with all before it, so large relations are better left to package join.
const mostRows = 256

// A column is an argument of an atom, with its register.
type column struct {
	index    int
	register *Register
}

func (r *Relation) reset() { r.Rows = r.Rows[:0] }

// append adds tuples that are known to be new. It returns the lanes that it leaves.
func (m *Machine) append(r *Relation, cells []*Register, in lanes) lanes {
	n := len(r.Rows)
	if n == mostRows {
		return m.leave(in)
	}
	if n == cap(r.Rows) || r.Rows[:n+1][n] == nil {
		r.Rows = append(r.Rows, &Row{Cells: registers(len(cells))})
	}
	r.Rows = r.Rows[:n+1]
	row := r.Rows[n]
	row.Lanes = m.charge(in)
	for k, cell := range cells {
		m.assign(row.Cells[k], cell)
	}
	return 0
}

// add is append for tuples that may be there.
func (m *Machine) add(r *Relation, cells []*Register, in lanes) lanes {
	m.scalar.Work += 3 * int64(len(r.Rows))
	for _, row := range r.Rows {
		same := row.Lanes & in
		for k := 0; k < len(cells) && same != 0; k++ {
			same = m.equal(row.Cells[k], cells[k], same)
		}
		if in &^= same; in == 0 {
			return 0
		}
	}
	return m.append(r, cells, in)
}

// matching returns those of the lanes in which a row has some values.
func (m *Machine) matching(row *Row, known []column, in lanes) lanes {
	in &= row.Lanes
	for k := 0; k < len(known) && in != 0; k++ {
		in = m.equal(row.Cells[known[k].index], known[k].register, in)
	}
	return in
}

// scanRows goes on with each of the rows that matches an atom.
func (m *Machine) scanRows(rows []*Row, a *atom, in lanes) (done lanes) {
	for _, row := range rows {
		if m.spent() {
			return done | m.leave(in&^done)
		}
		if match := m.matching(row, a.known, in&^done); match != 0 {
			for _, b := range a.binds {
				m.assign(b.register, row.Cells[b.index])
			}
			done |= a.next(match)
		}
	}
	return done
}
