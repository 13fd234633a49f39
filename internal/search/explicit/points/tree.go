package points

// A Branch is a place in the tree of a template's steps: all its traces so far, joined where they have passed the same tests.
// It is what the searched states have shown, whoever traced them. Nobody may trace while it is read.
type Branch struct {
	Test
	Next [2]*Branch // if the test fails, and if it passes; nil until some point has gone that way
	End  *End       // unless nil, there is no test
}

// Way returns the index in Next for an outcome.
func Way(passed bool) int {
	if passed {
		return 1
	}
	return 0
}

func (t *Table) record(from *Template, trace Trace) {
	t.mu.Lock()
	defer t.mu.Unlock()
	place := &from.Steps
	grow := func(b Branch) {
		if *place == nil {
			*place = &b
			t.branches++
		}
	}
	for _, test := range trace.Tests {
		grow(Branch{Test: test})
		place = &(*place).Next[Way(test.Passed)]
	}
	if trace.End != nil {
		grow(Branch{End: trace.End})
		for _, m := range trace.Moves {
			m.To.target = true
		}
	}
}

// Branches returns how many the trees have.
func (t *Table) Branches() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.branches
}

// MostValues returns those of any template that has a tree, or that one leads to. Nobody may trace meanwhile.
func (t *Table) MostValues() (most int) {
	for i := range t.templates.n {
		if template := t.templates.from(i)[0]; template.Steps != nil || template.target {
			most = max(most, template.Arity)
		}
	}
	return most
}

// Traced yields the templates that have a tree.
func (t *Table) Traced(yield func(*Template) bool) {
	for i := range t.templates.n {
		if template := t.templates.from(i)[0]; template.Steps != nil && !yield(template) {
			return
		}
	}
}
