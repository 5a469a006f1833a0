// Package server speaks Hazelcast's client protocol: it authenticates
// connections, turns their requests into calls and sends the results back.
//
// A session's input is handled on its read loop. Its replies are queued by
// whichever thread finishes the call. [Server] may be used from any thread.
package server

import (
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/invoke"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/internal/protocol"
	"github.com/cobnut-grid/cobnut/internal/serial"
)

// Config describes a Server.
type Config struct {
	ClusterName    string
	Engine         *invoke.Engine
	ReadLoops      int
	MessageBytes   int
	HandshakeBytes int
	// ClientSilence is how long a client may send nothing.
	ClientSilence time.Duration
	Logger        *slog.Logger
}

// Server is the client side of a member's port.
type Server struct {
	cfg   Config
	loops []*loop // by read loop
	view  atomic.Pointer[View]

	// mu guards watchers, and orders the view events sent to each.
	mu       sync.Mutex
	watchers map[*session]int64 // the correlation id of each registration
}

// loop is what one read loop uses for all its sessions.
type loop struct {
	*invoke.Caller
	maps  maps.Cache
	batch []*call.Call
	ends  []int // where each request of the batch ends in the input
	// Scratch for the lists in requests.
	keys    []serial.Data
	entries []protocol.Entry
}

// New returns a server, which refuses clients until it has a view.
func New(cfg Config) *Server {
	s := &Server{cfg: cfg, watchers: map[*session]int64{}}
	for range cfg.ReadLoops {
		s.loops = append(s.loops, &loop{Caller: cfg.Engine.NewCaller()})
	}
	return s
}
