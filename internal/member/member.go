// Package member puts a member together from its parts, and takes it apart.
package member

import (
	"cmp"
	"context"
	"log/slog"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/health"
	"github.com/cobnut-grid/cobnut/internal/invoke"
	"github.com/cobnut-grid/cobnut/internal/port"
	"github.com/cobnut-grid/cobnut/internal/protocol"
	"github.com/cobnut-grid/cobnut/internal/server"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/netio"
)

// Member is a running member. Its methods may be called from any goroutine.
type Member struct {
	Engine *invoke.Engine
	// Addr is where clients reach the member.
	Addr netip.AddrPort

	cfg     config.Config
	log     *slog.Logger
	memory  *nativemem.Pool
	network *netio.Engine
	clients *server.Server
	ready   atomic.Bool

	stops    []func(context.Context) // run in reverse
	stopOnce sync.Once
}

// Start returns once the member serves. ctx bounds only the start.
func Start(ctx context.Context, cfg config.Config) (*Member, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	m := &Member{cfg: cfg, log: cmp.Or(cfg.Logger, slog.Default())}
	// Stopping runs backwards: the port closes, the threads finish the calls that
	// they have, the loops send the replies, and only then does memory go.
	for _, start := range []func(context.Context) error{m.startMemory, m.startNetwork, m.startEngine, m.startPort} {
		err := ctx.Err()
		if err == nil {
			err = start(ctx)
		}
		if err != nil {
			m.Stop(ctx)
			return nil, err
		}
	}
	m.ready.Store(true)
	m.logStart()
	return m, nil
}

// Stop finishes the calls in flight and releases everything. Once ctx has
// ended it no longer waits for clients to take their replies.
func (m *Member) Stop(ctx context.Context) {
	m.stopOnce.Do(func() {
		wasReady := m.ready.Swap(false)
		for _, stop := range slices.Backward(m.stops) {
			stop(ctx)
		}
		if wasReady {
			m.log.Info("the member has stopped", "address", m.Addr.String())
		}
	})
}

func (m *Member) onStop(stop func(context.Context)) { m.stops = append(m.stops, stop) }

func (m *Member) startMemory(context.Context) (err error) {
	const largestPoolBytes = 1 << 40
	if m.cfg.Limits.MemoryBytes == 0 {
		total, err := nativemem.SystemMemoryBytes()
		if err != nil {
			return err
		}
		m.cfg.Limits.MemoryBytes = min(total/10*7, largestPoolBytes)
	}
	if m.memory, err = nativemem.NewPool(nativemem.Config{LimitBytes: m.cfg.Limits.MemoryBytes}); err != nil {
		return err
	}
	stopTrimming := every(time.Second, m.memory.Trim)
	m.onStop(func(context.Context) {
		stopTrimming()
		if err := m.memory.Close(); err != nil {
			m.log.Error("could not unmap the store", "error", err)
		}
	})
	return nil
}

func (m *Member) startNetwork(context.Context) (err error) {
	if m.network, err = netio.Start(networkConfig(&m.cfg, m.log)); err != nil {
		return err
	}
	m.onStop(func(ctx context.Context) {
		const longestDrain = 5 * time.Second
		ctx, cancel := context.WithTimeout(ctx, longestDrain)
		defer cancel()
		m.network.Stop(ctx)
	})
	return nil
}

func (m *Member) startEngine(context.Context) (err error) {
	if m.Engine, err = invoke.Start(engineConfig(&m.cfg, m.memory, m.log)); err != nil {
		return err
	}
	m.onStop(func(context.Context) { m.Engine.Stop() })
	return nil
}

func (m *Member) startPort(ctx context.Context) error {
	bind, err := bindAddr(ctx, m.cfg.Network.Bind)
	if err != nil {
		return err
	}
	m.clients = server.New(serverConfig(&m.cfg, m.Engine, m.network.ReadLoops(), m.log))
	const maxHTTPConns = 256
	web := port.NewStreams(maxHTTPConns)
	probes := health.Serve(web, m.ready.Load, m.log)
	m.onStop(func(context.Context) { probes.Close() })

	tries := 1
	if m.cfg.Network.AutoIncrement && m.cfg.Network.Port != 0 {
		tries = m.cfg.Network.PortCount
	}
	http := port.Route{Open: web.Open, KeepPreamble: true}
	listener, err := port.Listen(m.network, port.Config{
		Addr:             netip.AddrPortFrom(bind, uint16(m.cfg.Network.Port)),
		Tries:            tries,
		Routes:           map[string]port.Route{protocol.Preamble: {Open: m.clients.Open}, "GET": http, "HEA": http},
		HandshakeTimeout: m.cfg.Limits.HandshakeTimeout,
		Logger:           m.log,
	})
	if err != nil {
		return err
	}
	m.onStop(func(context.Context) { listener.Close() })

	m.Addr = netip.AddrPortFrom(reachableAddr(bind), listener.Addr().Port())
	self := server.Member{UUID: uuid.New(), Host: m.Addr.Addr().String(), Port: int(m.Addr.Port())}
	for p := range m.cfg.PartitionCount {
		self.Partitions = append(self.Partitions, int32(p))
	}
	m.clients.SetView(&server.View{ClusterID: uuid.New(), Self: self, MembersVersion: 1, OwnersVersion: 1, Members: []server.Member{self}})
	return nil
}

// every calls f at intervals until stop, which waits for a call under way.
func every(interval time.Duration, f func()) (stop func()) {
	quit := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				f()
			case <-quit:
				return
			}
		}
	})
	return func() {
		close(quit)
		running.Wait()
	}
}
