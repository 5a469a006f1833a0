package member

import (
	"context"
	"net/netip"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/logquota"
	"github.com/cobnut-grid/cobnut/internal/base/workers"
	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/cluster/gossip"
	"github.com/cobnut-grid/cobnut/internal/cluster/link"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/observe/health"
	"github.com/cobnut-grid/cobnut/internal/server"
	"github.com/cobnut-grid/cobnut/internal/server/port"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/netio"
)

func (m *Member) onStop(stop func(context.Context)) { m.stops = append(m.stops, stop) }

// draining bounds a stop that waits for others until its context ends.
func draining(stop func(context.Context)) func(context.Context) {
	return func(ctx context.Context) {
		ctx, cancel := context.WithTimeout(ctx, longestDrain)
		defer cancel()
		stop(ctx)
	}
}

func (m *Member) startEvents(context.Context) error {
	m.ClusterEvents.Logger = m.log
	m.ClusterEvents.FewestBackups, _ = backupRange(&m.cfg)
	m.ClusterEvents.Backups, m.ClusterEvents.QueueBackups = backupsByMap(&m.cfg), backupsByQueue(&m.cfg)
	m.Events = event.NewStripes(eventConfig(&m.cfg, m.log))
	m.onStop(draining(m.Events.Stop))
	return nil
}

func (m *Member) startMemory(context.Context) (err error) {
	const largestPoolBytes = 1 << 40
	if m.cfg.Limits.MemoryBytes == 0 {
		total, err := nativemem.SystemMemoryBytes()
		if err != nil {
			return err
		}
		m.cfg.Limits.MemoryBytes = min(total/10*7, largestPoolBytes)
	}
	m.memory, err = nativemem.NewPool(nativemem.Config{LimitBytes: m.cfg.Limits.MemoryBytes})
	if err != nil {
		return err
	}
	stopTrimming := workers.Every(time.Second, m.memory.Trim)
	m.onStop(func(context.Context) {
		stopTrimming()
		if err := m.memory.Close(); err != nil {
			m.log.Error("could not unmap the store", "error", err)
		}
	})
	return nil
}

func (m *Member) startNetwork(context.Context) (err error) {
	m.network, err = netio.Start(networkConfig(&m.cfg, m.log))
	if err != nil {
		return err
	}
	m.onStop(draining(m.network.Stop))
	m.onStop(func(context.Context) {
		if m.clients != nil {
			m.clients.SendWithheld()
		}
	})
	return nil
}

func (m *Member) startEngine(context.Context) (err error) {
	m.Engine, err = invoke.Start(m.engineConfig())
	if err != nil {
		return err
	}
	m.onStop(func(context.Context) { m.Engine.Stop() })
	return nil
}

func (m *Member) startServices(context.Context) (err error) {
	m.Cluster = cluster.New(m.clusterConfig())
	m.Grid, err = grid.Start(m.gridConfig())
	if err != nil {
		return err
	}
	m.clients = server.New(m.serverConfig())
	m.onStop(draining(func(ctx context.Context) {
		m.clients.Stop()
		m.Grid.Stop(ctx)
	}))
	return nil
}

func (m *Member) startPort(ctx context.Context) error {
	locator := newLocator(ctx, thisHost(), &m.cfg.Network)
	bind, err := locator.bindAddr(ctx)
	if err != nil {
		return err
	}

	const maxStreams = 256
	web, gossipStreams := port.NewStreams(maxStreams), port.NewStreams(maxStreams)
	probes := health.Serve(web, m.status, m.log)
	m.onStop(func(context.Context) {
		probes.Close()
		gossipStreams.Close()
	})

	tries := 1
	if m.cfg.Network.AutoIncrement && m.cfg.Network.Port != 0 {
		tries = m.cfg.Network.PortCount
	}
	http := port.Route{Open: web.Open, KeepPreamble: true}
	listener, err := port.Listen(m.network, port.Config{
		Addr:  netip.AddrPortFrom(bind, uint16(m.cfg.Network.Port)),
		Tries: tries,
		Routes: map[string]port.Route{
			protocol.Preamble: {Open: m.clients.Open},
			link.Preamble:     {Open: m.Cluster.Open},
			gossip.Preamble:   {Open: gossipStreams.Open},
			"GET":             http,
			"HEA":             http,
			"POS":             http,
		},
		Also: func(addr netip.AddrPort) (err error) {
			m.place.Gossip, err = gossip.Listen(addr, gossipStreams, m.log)
			return err
		},
		HandshakeTimeout: m.cfg.Limits.HandshakeTimeout,
		Logger:           logquota.Limit(m.log),
	})
	if err != nil {
		return err
	}
	m.onStop(func(context.Context) {
		listener.Close()
		m.place.Gossip.Close()
	})
	m.warnIfOpen(bind)
	m.warnIfUnreachable(bind)
	m.port = listener.Addr().Port()
	if err := locator.locate(ctx, listener.Addr(), &m.place); err != nil {
		return err
	}
	m.Addr = m.place.Addr
	m.place.Group, err = groupOf(&m.cfg.Cluster, m.place.Resolved.Addr())
	return err
}

func (m *Member) join(ctx context.Context) error {
	m.onStop(func(context.Context) { m.Cluster.Stop() })
	m.onStop(draining(m.Grid.StopTasks))
	return m.Cluster.Join(ctx, m.place)
}
