package netio

import "slices"

// flushSetScanned is how many connections a FlushSet searches before it uses its map.
const flushSetScanned = 16

// A FlushSet collects the connections that one thread queued output for during a
// batch, so that each is written once. The zero value is ready.
type FlushSet struct {
	conns []*Conn
	index map[*Conn]struct{} // holds conns[flushSetScanned:]
}

// Add puts c in the set.
func (s *FlushSet) Add(c *Conn) {
	if n := len(s.conns); n == 0 || s.conns[n-1] != c {
		s.add(c)
	}
}

func (s *FlushSet) add(c *Conn) {
	if slices.Contains(s.conns[:min(len(s.conns), flushSetScanned)], c) {
		return
	}
	if len(s.conns) >= flushSetScanned {
		if _, ok := s.index[c]; ok {
			return
		}
		if s.index == nil {
			s.index = map[*Conn]struct{}{}
		}
		s.index[c] = struct{}{}
	}
	s.conns = append(s.conns, c)
}

// Flush flushes each connection once and empties the set.
func (s *FlushSet) Flush() {
	for _, c := range s.conns {
		c.Flush()
	}
	s.reset()
}

func (s *FlushSet) reset() {
	if len(s.conns) == 0 {
		return
	}
	clear(s.conns)
	clear(s.index)
	s.conns = s.conns[:0]
}

// Postpone empties s, and leaves its connections for c's read loop to flush once
// it has served the others that are ready now. A connection that many write to
// then takes one system call for all of them. Only c's OnData may call it.
func (c *Conn) Postpone(s *FlushSet) {
	postponed := &c.reader.Load().postponed
	for _, conn := range s.conns {
		postponed.Add(conn)
	}
	s.reset()
}
