// Package grid is what a member offers besides operations on partitions:
// listeners, executors, distributed objects and schemas, across the cluster.
// The client protocol and the Go API are both thin layers over it.
//
// A [Grid] may be used from any goroutine. Its methods block only if they take a context.
package grid

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/services/clusterevent"
	"github.com/cobnut-grid/cobnut/internal/services/directory"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/services/executor"
	"github.com/cobnut-grid/cobnut/internal/services/handler"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// Config describes a Grid.
type Config struct {
	Engine        *invoke.Engine
	Cluster       *cluster.Cluster
	ClusterEvents *clusterevent.Publisher
	Events        *event.Stripes
	Handlers      []handler.Binding
	// Clients lists the clients that are connected to this member.
	Clients func() []uuid.UUID
	// Settings never changes.
	Settings *config.Config
	Logger   *slog.Logger
}

// Grid is one member's services.
type Grid struct {
	Hub      *listen.Hub
	Handlers *handler.Set
	// ObjectEvents tells of every distributed object that is created or destroyed.
	ObjectEvents event.Feed[ObjectEvent]

	cfg       Config
	directory *directory.Directory
	schemas   schemaCache
	executors *executor.Service
	destroyed destroyedMaps
	// caughtUp is a view under which the member has fetched the others' directories.
	caughtUp atomic.Pointer[replica.View]

	// Each signal starts a round of one of the goroutines.
	changed, rosterChanged signal
	ctx                    context.Context
	cancel                 context.CancelFunc
	running                sync.WaitGroup
}

type signal chan struct{}

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Start must come before the member joins its cluster.
func Start(cfg Config) (_ *Grid, err error) {
	g := &Grid{cfg: cfg, changed: make(signal, 1), rosterChanged: make(signal, 1)}
	g.Handlers, err = handler.NewSet(cfg.Handlers, g.knownSchema)
	if err != nil {
		return nil, err
	}
	g.Hub = listen.NewHub(cfg.Engine, cfg.Cluster, cfg.Events.Drop)
	g.directory = directory.New(cfg.Cluster, cfg.Engine.TimeOfDay)
	g.directory.Changes.Subscribe(g.onDirectoryChange)
	g.destroyed.added = make(signal, 1)
	g.Hub.Uncached.Subscribe(g.destroyed.add)
	g.executors = executor.New(cfg.Settings.ExecutorConfig)
	cfg.Cluster.Handle(cluster.ExecutorService, g.serveExecutor)
	cfg.Cluster.Handle(cluster.ClientService, cfg.Cluster.Slow(g.serveClients))
	cfg.Cluster.Handle(cluster.SequenceService, cfg.Cluster.Slow(g.serveSequences))

	var last *replica.View
	cfg.ClusterEvents.Views.Subscribe(func(view *replica.View) {
		if view == nil || last == nil || view.Roster != last.Roster {
			g.Hub.FollowView(view)
			g.changed.raise()
			g.rosterChanged.raise()
		}
		if view == nil { // the other side has told their callers that this member is gone
			g.executors.RejectQueued(fault.MemberLeft.New("the member was removed from its cluster before the task had started"))
		}
		last = view
	})
	g.ctx, g.cancel = context.WithCancel(context.Background())
	g.running.Go(g.keepOthersTold)
	g.running.Go(g.releaseAbandonedLocks)
	g.running.Go(g.forgetDestroyedMaps)
	return g, nil
}

// StopTasks refuses new tasks, and lets the others run until ctx ends.
func (g *Grid) StopTasks(ctx context.Context) { g.executors.Stop(ctx) }

// Stop is StopTasks, and ends the grid's goroutines.
func (g *Grid) Stop(ctx context.Context) {
	g.StopTasks(ctx)
	g.cancel()
	g.running.Wait()
}

// keepOthersTold sends the changes that no caller waits for, and warms each new identity up.
func (g *Grid) keepOthersTold() {
	const retryInterval = time.Second
	var warmed replica.Peers
	var mended partition.Version
	for {
		select {
		case <-g.changed:
		case <-g.ctx.Done():
			return
		}
		view, err := g.cfg.Cluster.View(g.ctx)
		if err == nil && view.Peers != warmed {
			err = g.warmUp(view)
			if err == nil {
				warmed = view.Peers
			}
		}
		if err == nil && view.FailedAt != mended && view.Roster.Members[0].Ordinal == view.Self {
			// A member that failed may have told only some. One exchange collects, and the next spreads.
			err = cmp.Or(g.directory.Exchange(g.ctx), g.directory.Exchange(g.ctx))
			if err == nil {
				mended = view.FailedAt
			}
		}
		if err == nil {
			err = g.Flush(g.ctx)
		}
		if err != nil && g.pause(retryInterval) {
			g.cfg.Logger.Warn("could not exchange listeners and schemas with the other members, and will try again", "error", err)
			g.changed.raise()
		}
	}
}

// Flush returns once every member knows of the subscriptions, objects and schemas that were added here.
func (g *Grid) Flush(ctx context.Context) error {
	if g.ctx.Err() != nil {
		return fault.Shutdown
	}
	if err := g.directory.Push(ctx); err != nil {
		return err
	}
	return g.Hub.Spread(ctx)
}

// warmUp comes before a newcomer is given partitions, so that no listener misses
// their events. Clients register with each member, a second or so after they
// hear of it, so it waits a while for them too.
func (g *Grid) warmUp(view *replica.View) error {
	const timeout, pollInterval = 5 * time.Second, 50 * time.Millisecond
	if err := g.catchUp(g.ctx); err != nil {
		return err
	}
	self := view.Roster.Member(view.Self)
	for deadline := time.Now().Add(timeout); ; {
		clientsBehind, err := g.Hub.Exchange(g.ctx)
		if err != nil {
			return err
		}
		if !clientsBehind || self.Lite || time.Now().After(deadline) || !g.pause(pollInterval) {
			break
		}
	}
	g.cfg.Cluster.Warm(view)
	return nil
}

// pause returns false if the grid stops first.
func (g *Grid) pause(d time.Duration) bool {
	select {
	case <-time.After(d):
		return g.ctx.Err() == nil
	case <-g.ctx.Done():
		return false
	}
}

// Subscribe is [listen.Hub.Subscribe]. Other members' events follow once Flush has returned.
func (g *Grid) Subscribe(m *store.Object, s listen.Subscription) (cancel func()) {
	unsubscribe := g.Hub.Subscribe(m, s)
	return func() {
		unsubscribe()
		g.changed.raise()
	}
}
