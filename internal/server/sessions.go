package server

import (
	"errors"
	"maps"
	"slices"

	"github.com/google/uuid"
)

var errMerging = errors.New("the member is joining the other side of a split")

func (s *Server) addSession(session *session, client uuid.UUID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sessions[session] = client
}

func (s *Server) removeSession(session *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.sessions, session)
}

func (s *Server) closeSessions(cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for session := range s.sessions {
		session.withdrawCalls()
		session.conn.Close(cause)
	}
}

// Clients lists the client of each authenticated connection.
func (s *Server) Clients() []uuid.UUID {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.sessions))
}

// Sessions counts the authenticated connections.
func (s *Server) Sessions() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.sessions)
}
