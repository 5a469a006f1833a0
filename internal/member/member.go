// Package member puts a member together from its parts, and takes it apart.
package member

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/nearcache"
	"github.com/cobnut-grid/cobnut/internal/observe/health"
	"github.com/cobnut-grid/cobnut/internal/server"
	"github.com/cobnut-grid/cobnut/internal/services/clusterevent"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/handler"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/netio"
)

// Member is a running member. Its methods may be called from any goroutine.
type Member struct {
	Engine        *invoke.Engine
	Cluster       *cluster.Cluster
	Grid          *grid.Grid
	ClusterEvents clusterevent.Publisher
	Events        *event.Stripes
	NearCaches    *nearcache.Set
	// Addr is the host:port at which others reach the member.
	Addr string
	// AdminAddr is empty if there is no admin port.
	AdminAddr string
	// WallClock, if set before Start, is read instead of the host's.
	WallClock func() time.Time

	cfg      config.Config
	handlers []handler.Binding
	log      *slog.Logger
	memory   *nativemem.Pool
	network  *netio.Engine
	clients  *server.Server
	place    cluster.Place
	port     uint16 // the one it listens on, which need not be that of Addr
	// started is set once Start has succeeded, and stopping once Stop has begun.
	started, stopping atomic.Bool

	stops    []func(context.Context) // run in reverse
	stopOnce sync.Once
	stopErr  error
	// stopCtx ends with the context of any call of Stop.
	stopCtx    context.Context
	cancelStop context.CancelCauseFunc
}

// Start starts the zero Member, and returns once it is in a cluster and serves.
// A handler may run before that. ctx bounds only the start.
func (m *Member) Start(ctx context.Context, cfg config.Config, handlers []handler.Binding) error {
	if err := cfg.Validate(); err != nil {
		return err
	}
	m.cfg, m.handlers, m.log = cfg.Clone(), handlers, cmp.Or(cfg.Logger, slog.Default())
	m.stopCtx, m.cancelStop = context.WithCancelCause(context.Background())
	m.NearCaches = nearcache.NewSet(m.cfg.NearCacheUpkeep, m.log)
	// Stopping runs backwards: the links and the port close, the threads finish the
	// calls that they have, the loops send the replies, and only then does memory go.
	for _, start := range []func(context.Context) error{m.startEvents, m.startMemory, m.startNetwork, m.startEngine, m.startServices, m.startPort, m.startWatching, m.join} {
		err := ctx.Err()
		if err == nil {
			err = start(ctx)
		}
		if err != nil {
			return errors.Join(err, m.Stop(ctx))
		}
	}
	m.started.Store(true)
	m.logStart()
	return nil
}

// Stop hands the member's partitions over, finishes the calls in flight and
// releases everything. Once ctx has ended it waits for nobody, even if an earlier
// call is doing the work. An error means that the hand-over was cut short.
func (m *Member) Stop(ctx context.Context) error {
	cancel := func() { m.cancelStop(ctx.Err()) }
	if ctx.Err() != nil {
		cancel()
	}
	defer context.AfterFunc(ctx, cancel)()
	m.stopOnce.Do(func() {
		ctx := m.stopCtx
		m.stopping.Store(true)
		m.NearCaches.Close()
		if m.started.Load() {
			defer m.log.Info("the member has stopped", "address", m.Addr)
			if ctx.Err() == nil {
				m.stopErr = m.leave(ctx)
			}
		}
		for _, stop := range slices.Backward(m.stops) {
			stop(ctx)
		}
	})
	return m.stopErr
}

// MapConfig returns the settings of the map of that name.
func (m *Member) MapConfig(name string) (config.Map, error) { return m.cfg.MapConfig(name) }

// leave takes the member out of its cluster, so that nothing is lost and no call is left in doubt.
func (m *Member) leave(ctx context.Context) error {
	if view := m.Engine.View(); view != nil && len(view.Roster.Members) == 1 {
		return nil
	}
	// A newcomer that had to take partitions before it was warm would have no listeners for them.
	_ = within(ctx, min(longestDrain, m.cfg.Cluster.ShutdownWait), m.Cluster.AwaitWarm)
	if err := within(ctx, m.cfg.Cluster.ShutdownWait, m.Cluster.HandOver); err != nil {
		return fmt.Errorf("the member stopped before it had handed over every partition (hazelcast.graceful.shutdown.max.wait): %w", cmp.Or(context.Cause(ctx), err))
	}
	// Nothing is lost if these run out of time. The others see a crash of a member that holds nothing.
	draining(m.Grid.StopTasks)(ctx)
	_ = within(ctx, longestDrain, m.Grid.Flush)
	_ = within(ctx, longestDrain, func(ctx context.Context) error { return m.clients.DrainClients(ctx, m.Cluster.Drain) })
	_ = within(ctx, longestDrain, m.Cluster.Leave)
	return nil
}

// longestDrain bounds each wait of a stopping member for somebody else, save the hand-over.
const longestDrain = 5 * time.Second

func within(ctx context.Context, limit time.Duration, f func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	return f(ctx)
}

// View returns the cluster as the member knows it. During a merge that is the side that it left.
func (m *Member) View() *replica.View { return cmp.Or(m.Engine.View(), m.ClusterEvents.Latest()) }

func (m *Member) status() health.Status {
	s := health.Status{NodeState: health.Starting, ClusterState: health.Active, ClusterSafe: m.Cluster.Safe()}
	if view := m.Engine.View(); view != nil {
		s.NodeState, s.MigrationQueueSize, s.ClusterSize = health.Active, view.Rebalance.Pending, len(view.Roster.Members)
	}
	if m.stopping.Load() {
		s.NodeState = health.Passive
	}
	return s
}
