// Package client reaches a cluster through Hazelcast's client protocol. It runs
// the same calls as a member's engine does, as a [local.Starter].
//
// A call is an invocation. It goes through its partition's send queue, which keeps the
// order and holds what cannot be sent yet, to a connection, whose read loop
// finishes it. One goroutine maintains connections and listeners, and
// another sends what waits in the send queues.
//
// A [Client] may be used from any goroutine. The order of locks is Client.mu or
// sendQueue.mu, then conn.mu. No invocation is finished under any of them.
package client

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/cpuquota"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
	"github.com/cobnut-grid/cobnut/internal/types/topic"
	"github.com/cobnut-grid/cobnut/netio"
)

const callBytesProperty = "cobnut.client.calls.max.bytes"

var errShutdown = fault.Shutdown.New("the client is shut down")

// Client is one client of one cluster.
type Client struct {
	// Local runs operations on maps and topics.
	Local local.Pool
	// Events are the threads that call listeners.
	Events *event.Stripes
	// Memberships tells of members that join and leave.
	Memberships event.Feed[Membership]

	// Fixed before the first invocation.
	cfg        config.Client
	log        *slog.Logger
	id         uuid.UUID
	network    *netio.Engine
	responders *responders
	registry   *store.Registry
	queues     []sendQueue // one for each partition, and a last for calls that have none

	calls      call.Pool
	free       sync.Pool // of *invocation
	cursors    cursors
	objects    openObjects
	routes     atomic.Pointer[routes]
	lastID     atomic.Int64
	unfinished atomic.Int64 // invocations
	// Local bounds the operations. These count the bytes of tasks, and of all other requests.
	taskBytes, otherBytes atomic.Int64
	stopping              atomic.Bool

	life            context.Context // of the goroutines in running
	endLife         context.CancelFunc
	running         sync.WaitGroup
	flushers        sync.WaitGroup
	wakeMaintenance signal
	wakeSender      signal
	stopOnce        sync.Once

	mu        sync.Mutex
	cluster   view
	conns     map[uuid.UUID]*conn // by member
	dials     map[uuid.UUID]*dial
	listeners map[*listener]struct{}
	changed   chan struct{} // closed and replaced when any of these changes
}

// signal wakes one goroutine, once for any number of raises.
type signal chan struct{}

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Connect returns once the client knows the members, and has tried to reach each.
func Connect(ctx context.Context, cfg config.Client) (*Client, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	c := &Client{
		cfg: cfg.Clone(), log: cmp.Or(cfg.Logger, slog.Default()), id: uuid.New(),
		wakeMaintenance: make(signal, 1), wakeSender: make(signal, 1), changed: make(chan struct{}),
		conns: map[uuid.UUID]*conn{}, dials: map[uuid.UUID]*dial{}, listeners: map[*listener]struct{}{},
	}
	c.routes.Store(new(routes))
	c.life, c.endLife = context.WithCancel(context.Background())
	e := cfg.Events
	c.Events = event.NewStripes(event.Config{Threads: e.Threads, Capacity: e.QueueCapacity, CapacityBytes: e.QueueBytes, Timeout: e.QueueTimeout, Logger: c.log})

	var err error
	c.network, err = netio.Start(c.networkConfig())
	if err != nil {
		return nil, err
	}
	cpuquota.WarnOfSpinning(c.log, cfg.Threads.Idle, len(cfg.IO.InputAffinity)+len(cfg.IO.OutputAffinity))
	c.responders, err = startResponders(c.cfg.Threads, &c.calls)
	if err == nil {
		err = c.join(ctx)
	}
	if err != nil {
		c.Stop(context.Background())
		return nil, err
	}
	return c, nil
}

func (c *Client) networkConfig() netio.Config {
	io, loops := c.cfg.IO, 1
	if c.cfg.Network.SmartRouting && affinity.Cores() > 8 {
		loops = 3
	}
	return netio.Config{
		ReadLoops: cmp.Or(max(io.InputThreads, 0), io.Threads, loops), ReadAffinity: io.InputAffinity,
		WriteLoops: cmp.Or(max(io.OutputThreads, 0), io.Threads, loops), WriteAffinity: io.OutputAffinity,
		Idle: c.cfg.Threads.Idle, WriteThrough: io.WriteThrough, BalanceInterval: io.BalancerInterval, Logger: c.log,
		UserTimeout: max(c.cfg.Network.HeartbeatTimeout, netio.DefaultUserTimeout),
	}
}

func (c *Client) join(ctx context.Context) error {
	if limit := c.cfg.Network.ClusterConnectTimeout; limit >= 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	if err := c.findCluster(ctx, true); err != nil {
		return err
	}
	c.running.Go(c.maintain)
	c.running.Go(c.sendWaiting)
	if err := c.await(ctx, nil, c.settled); err != nil {
		return fmt.Errorf("waiting for the members of cluster %q: %w", c.cfg.ClusterName, err)
	}
	return nil
}

// partition sets up what depends on the number of partitions, which the first member tells.
func (c *Client) partition(count int) {
	limits, began := c.cfg.Limits, time.Now()
	c.queues = make([]sendQueue, count+1)
	c.registry = store.NewRegistry(store.Config{
		Partitions: count, KeyBytes: int(limits.KeyBytes), ValueBytes: int(limits.ValueBytes), ResultBytes: int(limits.MessageBytes),
		Now:   func() time.Duration { return time.Since(began) },
		Types: []store.Type{maps.Type(maps.Config{}), topic.Type(), queue.Type(nil)},
	})
	self := &local.Identity{UUID: c.id}
	c.Local.Config = local.Config{
		NewStarter: func() local.Starter { return &starter{Thread: c.calls.NewThread(), client: c} },
		Partitions: count, Self: func() *local.Identity { return self }, BudgetBytes: limits.CallBytes,
		AbandonedBytes: limits.CallBytes, AbandonedProperty: callBytesProperty,
	}
	if calls := c.cfg.Calls; calls.MaxConcurrent < math.MaxInt32 {
		c.Local.Limiter = &local.Limiter{Most: int64(calls.MaxConcurrent), Timeout: calls.BackoffTimeout, Property: "hazelcast.client.max.concurrent.invocations"}
	}
}

// notify needs mu.
func (c *Client) notify() {
	close(c.changed)
	c.changed = make(chan struct{})
}

// await returns once ready, which runs under mu, says so. It asks again after each notify,
// and when also, which may be nil, is raised.
func (c *Client) await(ctx context.Context, also signal, ready func() bool) error {
	for {
		c.mu.Lock()
		done, changed := ready(), c.changed
		c.mu.Unlock()
		if done {
			return nil
		}
		select {
		case <-changed:
		case <-also:
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-c.life.Done():
			return errShutdown
		}
	}
}

// Stop fails new calls, gives those in flight until ctx ends or a few seconds
// have passed, and releases everything. A later call waits for the first.
func (c *Client) Stop(ctx context.Context) {
	c.stopOnce.Do(func() {
		const longestDrain = 5 * time.Second
		c.stopping.Store(true)
		drain, cancel := context.WithTimeout(ctx, longestDrain)
		_ = local.Poll(drain, func() bool { return c.unfinished.Load() == 0 || len(c.routes.Load().conns) == 0 }) // the rest fail below
		c.endLife()
		c.running.Wait()
		cancel()
		c.network.Stop(drain)
		c.flushers.Wait()
		c.closeQueues()
		c.responders.stop()

		drain, cancel = context.WithTimeout(ctx, longestDrain)
		defer cancel()
		c.Events.Stop(drain)
	})
}
