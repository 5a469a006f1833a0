package nearcache

// Stats returns each open cache's statistics, by the name of its map.
func (s *Set) Stats() map[string]Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := make(map[string]Stats, len(s.caches))
	for name, c := range s.caches {
		all[name] = c.Stats()
	}
	return all
}
