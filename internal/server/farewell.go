package server

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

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

// Farewell gets the clients of a member that has handed its partitions over to
// where its connections can close without leaving a write in doubt.
//
// They first get a moment to take up the last partition table. Then drain makes
// the member answer "try again", and clients back off. Farewell returns in a lull.
func (s *Server) Farewell(ctx context.Context, drain func(context.Context) error) error {
	const tablePause, lull = 5 * viewDelay, 100 * time.Millisecond
	s.pause(ctx, tablePause)
	s.leaving.Store(true)
	err := drain(ctx)
	for s.refused.Store(true); s.refused.Swap(false) && ctx.Err() == nil; {
		s.pause(ctx, lull)
	}
	return err
}

func (s *Server) pause(ctx context.Context, d time.Duration) {
	if s.Sessions() > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
}
