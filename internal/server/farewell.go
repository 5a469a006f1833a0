package server

import (
	"context"
	"time"
)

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
