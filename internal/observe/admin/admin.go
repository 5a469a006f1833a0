// Package admin serves the admin port: the status page, its API, Prometheus
// metrics and, on request, Go's profiles. Nothing here changes the member.
package admin

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"github.com/cobnut-grid/cobnut/internal/observe/monitor"
)

// Further connections wait in the kernel's backlog.
const maxConnections = 64

// Config describes a Server.
type Config struct {
	Monitor *monitor.Monitor
	// MemberAddr is where clients reach the member.
	MemberAddr string
	// Host is the name that the port was asked to listen on, if any.
	Host string
	// Admits checks a user's credentials. If it is nil, none are asked for.
	Admits    func(user, password string) bool
	Profiling bool
	Logger    *slog.Logger
}

// Server is a running admin port.
type Server struct {
	http    http.Server
	cancel  context.CancelFunc
	running sync.WaitGroup // the accepting goroutine, and each connection's
}

// Serve takes over the listener, until Close.
func Serve(listener *net.TCPListener, cfg Config) *Server {
	ctx, cancel := context.WithCancel(context.Background())
	loopback := listener.Addr().(*net.TCPAddr).IP.IsLoopback()
	// Most members are never asked, so they do not pay for the routes as they start.
	handler := sync.OnceValue(func() http.Handler { return guard(&cfg, loopback, routes(&cfg)) })
	s := &Server{cancel: cancel}
	s.http = http.Server{
		Handler:        http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handler().ServeHTTP(w, r) }),
		BaseContext:    func(net.Listener) context.Context { return ctx },
		ConnState:      s.track,
		ReadTimeout:    10 * time.Second,
		WriteTimeout:   writeTimeout,
		IdleTimeout:    time.Minute,
		MaxHeaderBytes: 256 << 10, // room for the largest key, escaped
		ErrorLog:       slog.NewLogLogger(cfg.Logger.Handler(), slog.LevelWarn),
	}
	s.running.Go(func() {
		if err := s.http.Serve(netutil.LimitListener(listener, maxConnections)); ctx.Err() == nil {
			cfg.Logger.Error("the admin port has stopped", "error", err)
		}
	})
	return s
}

const writeTimeout = 30 * time.Second

func (s *Server) track(_ net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		s.running.Add(1)
	case http.StateClosed:
		s.running.Done()
	default:
	}
}

// Close ends every connection, and returns when no request is being served.
func (s *Server) Close() {
	s.cancel()
	_ = s.http.Close() // nothing is left to do about a listener that will not close
	s.running.Wait()
}
