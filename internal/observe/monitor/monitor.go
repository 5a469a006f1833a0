// Package monitor watches a running member: it runs the slow-operation detector
// and the health monitor, and gathers the status of the member and its cluster.
// Apart from those two, it works only when it is asked.
//
// A [Monitor] may be used from any goroutine. Nothing that it returns waits long
// for a stuck thread or a silent member.
package monitor

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/nearcache"
	"github.com/cobnut-grid/cobnut/internal/services/clusterevent"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/netio"
	"github.com/cobnut-grid/cobnut/opthread"
)

// Config is the parts of a member.
type Config struct {
	Settings      *config.Config
	Engine        *invoke.Engine
	Cluster       *cluster.Cluster
	Network       *netio.Engine
	Memory        *nativemem.Pool
	Events        *event.Stripes
	ClusterEvents *clusterevent.Publisher
	NearCaches    *nearcache.Set
	Clients       func() int
	Logger        *slog.Logger
}

// Monitor watches one member.
type Monitor struct {
	cfg         Config
	started     time.Time
	detector    *opthread.Detector // nil if it is off
	sizeCounter sizeCounter
	moved       atomic.Int64

	cancel  context.CancelFunc
	running sync.WaitGroup
}

// Start must come before the member joins its cluster.
func Start(cfg Config) *Monitor {
	ctx, cancel := context.WithCancel(context.Background())
	m := &Monitor{cfg: cfg, started: time.Now(), cancel: cancel}
	m.sizeCounter.init(cfg.Engine)
	cfg.Cluster.Handle(cluster.StatusService, cfg.Cluster.Slow(m.serveAccount))
	cfg.ClusterEvents.Migrations.Subscribe(func(e clusterevent.Migration) {
		if e.Phase == clusterevent.Moved {
			m.moved.Add(1)
		}
	})
	if slow := cfg.Settings.SlowOperations; slow.Enabled {
		m.detector = opthread.StartDetector(opthread.DetectorConfig{
			Threshold: slow.Threshold, Retention: slow.Retention, PurgeInterval: slow.PurgeInterval, LogStacks: slow.LogStacks,
			Hint:    "the status page has the stack; hazelcast.slow.operation.detector.stacktrace.logging.enabled=true logs it",
			Logger:  cfg.Logger,
			Watches: cfg.Engine.Watches(), Describe: cfg.Engine.Describe,
		})
	}
	if cfg.Settings.HealthMonitor.Level != config.HealthOff {
		m.running.Go(func() { m.watchHealth(ctx) })
	}
	return m
}

// Stop comes after the engine's, so that an operation which holds that up is still reported.
func (m *Monitor) Stop() {
	m.cancel()
	m.running.Wait()
	m.sizeCounter.counting.Stop()
	if m.detector != nil {
		m.detector.Stop()
	}
}
