package resolve

// A scope has the local variables. A variable's level is its index in names.
type scope struct {
	names  []string
	levels map[string][]int // of each name, innermost last
}

// level returns the level that the next variable gets.
func (s *scope) level() int { return len(s.names) }

// bind adds variables. One without a name to be called by still takes its level.
func (s *scope) bind(names ...string) {
	if s.levels == nil {
		s.levels = map[string][]int{}
	}
	for _, name := range names {
		s.levels[name] = append(s.levels[name], len(s.names))
		s.names = append(s.names, name)
	}
}

// leave drops the variables from level on.
func (s *scope) leave(level int) {
	for _, name := range s.names[level:] {
		s.levels[name] = s.levels[name][:len(s.levels[name])-1]
	}
	s.names = s.names[:level]
}

func (s *scope) lookup(name string) (level int, ok bool) {
	levels := s.levels[name]
	if len(levels) == 0 || name == "_" {
		return 0, false
	}
	return levels[len(levels)-1], true
}
