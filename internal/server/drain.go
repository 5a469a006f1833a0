package server

import (
	"context"
	"maps"
	"slices"
	"time"
)

const (
	// tablePause lets clients take up the last partition table.
	tablePause = 5 * viewDelay
	// quietPeriod is how long clients must have sent nothing, to count as waiting or gone elsewhere.
	quietPeriod = 100 * time.Millisecond
	// longestReroute covers a smart client's next try to connect to a newcomer, which comes every second.
	longestReroute = 1500 * time.Millisecond
)

// DrainClients gets the clients of a member that has handed its partitions over to
// where its connections can close without leaving a write in doubt. A client
// fails each write that it believes to be under way on a connection that closes.
//
//  1. The member goes on forwarding, until smart clients send their calls elsewhere.
//  2. It withholds its replies from the clients that [takesLastReplies] names,
//     so that their callers wait, and send no more. [Server.SendWithheld] ends that.
//  3. drain makes it answer "try again", and the other clients back off.
//
// DrainClients returns in a quiet period.
func (s *Server) DrainClients(ctx context.Context, drain func(context.Context) error) error {
	s.pause(ctx, tablePause)
	s.leaving.Store(true)
	s.awaitReroute(ctx)
	if s.withhold() {
		s.pause(ctx, quietPeriod)
	}
	err := drain(ctx)
	s.refused.Store(slices.ContainsFunc(s.allSessions(), func(session *session) bool { return session.withheld.Load() == nil }))
	for s.refused.Swap(false) && ctx.Err() == nil {
		s.pause(ctx, quietPeriod)
	}
	return err
}

// awaitReroute waits for a quiet period on the connections whose replies cannot be
// withheld, though their clients take a refusal badly. Such a client hears of the
// member's removal from another, and would close the connection before the replies came.
func (s *Server) awaitReroute(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, longestReroute)
	defer cancel()
	for ctx.Err() == nil {
		awaited := slices.DeleteFunc(s.allSessions(), func(session *session) bool {
			return !session.takesLastReplies || s.isWatcher(session)
		})
		if len(awaited) == 0 {
			return
		}
		for _, session := range awaited {
			session.called.Store(false)
		}
		s.pause(ctx, quietPeriod)
		if !slices.ContainsFunc(awaited, func(session *session) bool { return session.called.Load() }) {
			return
		}
	}
}

func (s *Server) isWatcher(session *session) bool {
	s.watchers.mu.Lock()
	defer s.watchers.mu.Unlock()
	_, watches := s.watchers.sessions[session]
	return watches
}

func (s *Server) allSessions() []*session {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Keys(s.sessions))
}

func (s *Server) pause(ctx context.Context, d time.Duration) {
	if s.Sessions() > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
}
