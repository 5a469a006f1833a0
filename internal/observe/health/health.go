// Package health answers Hazelcast's health URLs on the member's port.
package health

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"
)

// Server serves the URLs until it is closed.
type Server struct {
	http    http.Server
	running sync.WaitGroup
}

// Serve answers on listener, which it takes over. status is called from any goroutine.
func Serve(listener net.Listener, status func() Status, log *slog.Logger) *Server {
	const timeout = 10 * time.Second
	s := &Server{}
	s.http = http.Server{
		Handler:        routes(status),
		ReadTimeout:    timeout,
		WriteTimeout:   timeout,
		IdleTimeout:    timeout,
		MaxHeaderBytes: 16 << 10,
		ErrorLog:       slog.NewLogLogger(log.Handler(), slog.LevelWarn),
		// Close does not wait for the connections' goroutines, so count them.
		ConnContext: func(ctx context.Context, _ net.Conn) context.Context {
			s.running.Add(1)
			return ctx
		},
		ConnState: func(_ net.Conn, state http.ConnState) {
			if state == http.StateClosed {
				s.running.Done()
			}
		},
	}
	s.running.Go(func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("the health URLs stopped answering", "error", err)
		}
	})
	return s
}

// Close closes the listener and every connection, and waits for them.
func (s *Server) Close() {
	s.http.Close()
	s.running.Wait()
}
