package solve

// simulate is problem AII: what the given plan, or the default one, achieves.
func (s *solver) simulate() error {
	v, err := s.assess(s.start)
	if err != nil {
		return err
	}
	if err := s.state(v); err != nil {
		return err
	}
	return s.explain(v)
}
