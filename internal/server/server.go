// Package server speaks Hazelcast's client protocol: it authenticates
// connections, turns their requests into calls and sends the results back.
//
// A session's input is handled on its read loop. Its replies are queued by
// whichever thread finishes the call. [Server] may be used from any thread.
package server

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/access"
	"github.com/cobnut-grid/cobnut/internal/base/workers"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/services/clusterevent"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// Config describes a Server.
type Config struct {
	ClusterName    string
	Users          access.Users
	Engine         *invoke.Engine
	ReadLoops      int
	MessageBytes   int
	HandshakeBytes int
	// ClientSilence is how long a client may send nothing.
	ClientSilence time.Duration
	// TableInterval is how often clients are sent the partitions' owners though they have not changed.
	TableInterval time.Duration
	// EventBytes bounds the events that wait for one client.
	EventBytes    int
	CallTimeout   time.Duration
	Invalidation  config.Invalidation
	Grid          *grid.Grid
	ClusterEvents *clusterevent.Publisher
	// Promote makes a lite member hold data. It must not block.
	Promote func()
	// StoodStill reports whether the member has just woken from a pause.
	StoodStill func() bool
	Logger     *slog.Logger
}

// Server is the client side of a member's port.
type Server struct {
	cfg      Config
	loops    []*loop // by read loop
	hasLane  bool
	watchers watchers
	// leaving turns new clients away. refused is set by each call that fails for that reason.
	leaving, refused atomic.Bool

	mu       sync.Mutex
	sessions map[*session]uuid.UUID // the authenticated ones, with their clients

	slow          *workers.Group
	stopTablePush func()
	ctx           context.Context
	cancel        context.CancelFunc
}

// loop is what one read loop uses for all its sessions.
type loop struct {
	*invoke.Lane
	direct  directBatch
	objects store.Cache
	batch   []*call.Call
	ends    []int // where each request of the batch ends in the input
	// Scratch for the lists in requests.
	items   []serial.Data
	entries []protocol.Entry
}

// New returns a server, which refuses clients until the member is in a cluster.
func New(cfg Config) *Server {
	s := &Server{cfg: cfg, hasLane: cfg.Engine.HasLane(), sessions: map[*session]uuid.UUID{}, slow: workers.NewGroup(maxSlowRequests)}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	s.watchers.sessions = map[*session]watcher{}
	cfg.ClusterEvents.Views.Subscribe(s.onView)
	for range cfg.ReadLoops {
		s.loops = append(s.loops, &loop{Lane: cfg.Engine.NewLane()})
	}
	s.stopTablePush = workers.Every(cfg.TableInterval, s.tellOwners)
	return s
}

// Stop ends the requests that wait for other members.
func (s *Server) Stop() {
	s.cancel()
	s.slow.Stop()
	s.stopTablePush()
}
