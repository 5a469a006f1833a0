package server

import (
	"context"
	"errors"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

const (
	// maxSlowRequests bounds the requests of all connections that have a goroutine each.
	maxSlowRequests = 4096
	goroutineBytes  = 16 << 10
)

// answerAsync answers m with what work returns, on a goroutine that is charged to the connection.
func (s *session) answerAsync(m protocol.Message, work func(context.Context) ([]byte, error)) error {
	server, id, charged := s.server, m.CorrelationID(), goroutineBytes+len(m)
	s.conn.Hold(charged)
	started := server.slow.TryGo(func() {
		defer s.conn.Release(charged)
		ctx, cancel := context.WithTimeout(s.ctx, server.cfg.CallTimeout)
		defer cancel()
		reply, err := work(ctx)
		switch {
		case errors.Is(err, context.DeadlineExceeded):
			err = fault.Timeout.New("another member did not answer in time (hazelcast.operation.call.timeout.millis)")
		case errors.Is(err, context.Canceled):
			err = fault.Shutdown
		}
		s.conn.Queue(server.answer(id, reply, err))
		s.conn.Flush()
	})
	if !started {
		s.conn.Release(charged)
		return server.rephrase(fault.Shutdown.New("the member is stopping, or too busy for this request just now"))
	}
	return nil
}

// answer returns the message for a request that has ended: its response, or else err.
func (s *Server) answer(correlationID int64, response []byte, err error) []byte {
	if err != nil {
		return appendError(nil, correlationID, s.rephrase(err))
	}
	return response
}

// rephrase keeps "not active" for a member whose connections are about to close, since a
// client may give its own up on hearing it. Any other refusal only asks for another try.
func (s *Server) rephrase(err error) error {
	if errors.Is(err, fault.Shutdown) && !s.leaving.Load() && s.ctx.Err() == nil {
		return fault.Kind(protocol.CodeRetryableHazelcast).New(err.Error())
	}
	return err
}

// slowly is [decoded] for a request that serve may take its time over.
func slowly[R any, P decodable[R]](s *session, m protocol.Message, serve func(context.Context, protocol.Message, P) ([]byte, error)) error {
	m = slices.Clone(m)
	return s.answerAsync(m, func(ctx context.Context) ([]byte, error) {
		return decoded(nil, m, func(_ []byte, m protocol.Message, request P) ([]byte, error) { return serve(ctx, m, request) })
	})
}
