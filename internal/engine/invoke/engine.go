// Package invoke takes a call to its partition, and runs it there: on the
// caller's thread if the partition is idle, and otherwise on its own thread.
// Messages from other members reach their partitions the same way.
//
// An [Engine] may be used from any thread. Each thread that starts calls does
// so through a [Caller] of its own.
package invoke

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/base/stats"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/opthread"
	"github.com/cobnut-grid/cobnut/partition"
)

// Config describes an Engine.
type Config struct {
	Threads opthread.Config
	Objects *store.Registry
	// Replicas is for every partition. The engine is its Host.
	Replicas replica.Config
	// EmbeddedBytes bounds the embedding program's asynchronous calls in flight.
	EmbeddedBytes int64
	// Limiter is nil without back pressure.
	Limiter *local.Limiter
	Logger  *slog.Logger
}

// Engine is a member's partitions and the threads that run them.
type Engine struct {
	// Objects resolves names.
	Objects *store.Registry
	// Local starts the calls of this process.
	Local local.Pool

	log        *slog.Logger
	callerRuns bool
	threads    *opthread.Pool[job]
	slots      []slot // by partition
	view       atomic.Pointer[replica.View]
	self       atomic.Pointer[local.Identity]
	alarm      alarm
	pacers     []pacer // by partition thread
	followUps  sync.WaitGroup
	gathers    gathers
	calls      call.Pool
	messages   sync.Pool
	lanes      sync.Pool
	observed   observed
}

// Start starts the threads. Calls wait until the engine has a view.
func Start(cfg Config) (*Engine, error) {
	e := &Engine{Objects: cfg.Objects, log: cfg.Logger, callerRuns: cfg.Threads.CallerRuns, slots: make([]slot, cfg.Threads.PartitionCount)}
	e.self.Store(&local.Identity{UUID: uuid.New()})
	e.observed.latency = stats.NewHistogram()
	e.Local.Config = local.Config{
		NewStarter: func() local.Starter { return e.NewCaller() },
		Partitions: len(e.slots), Self: e.self.Load, BudgetBytes: cfg.EmbeddedBytes, Limiter: cfg.Limiter,
	}
	cfg.Replicas.Host, cfg.Replicas.Labels = host{e}, len(cfg.Objects.Labels())
	for p := range e.slots {
		e.slots[p].init(partition.ID(p), &cfg.Replicas)
	}
	var err error
	e.threads, err = opthread.Start(cfg.Threads, e.newWorker)
	if err != nil {
		return nil, err
	}
	for _, thread := range e.Threads() {
		if thread.Kind == opthread.PartitionThread {
			e.pacers = append(e.pacers, pacer{})
		}
	}
	e.startAlarm()
	return e, nil
}

// Stop finishes every call that was accepted, and fails later ones. Those that
// wait for another member fail too. When it returns, nobody touches the stores.
func (e *Engine) Stop() {
	e.alarm.stop()
	e.threads.Stop()
	cr := e.NewCaller()
	for p := range e.slots {
		e.slots[p].Close(&cr.Thread)
	}
	cr.Flush()
	e.followUps.Wait()
}

// Threads lists the engine's threads.
func (e *Engine) Threads() []opthread.ThreadInfo { return e.threads.Threads() }

// PartitionCount returns the number of partitions.
func (e *Engine) PartitionCount() int { return len(e.slots) }

// View returns the cluster as the partitions are told of it, or nil.
func (e *Engine) View() *replica.View { return e.view.Load() }

// Self returns the member's latest UUID.
func (e *Engine) Self() uuid.UUID { return e.self.Load().UUID }

// Incarnation returns the one that goes with Self.
func (e *Engine) Incarnation() call.Incarnation { return e.self.Load().Incarnation }

// Identity returns Self and Incarnation as of one moment.
func (e *Engine) Identity() *local.Identity { return e.self.Load() }

// Abandon gives the member a new identity, fails the writes of the old one, and returns what
// its partitions held. The view must be nil. It must not be called from one of the engine's threads.
func (e *Engine) Abandon() []*replica.Remnant {
	e.self.Store(&local.Identity{UUID: uuid.New(), Incarnation: e.Incarnation() + 1})
	remnants := make([]*replica.Remnant, len(e.slots))
	// It fails only once the engine has stopped, and then nothing is merged.
	_ = e.EachPartition(func(t *call.Thread, id partition.ID, p *replica.Partition) { remnants[id] = p.Abandon(t) })
	return remnants
}

func (e *Engine) mayForward() bool {
	view := e.View()
	return view == nil || len(view.Roster.Members) > 1
}

// SetView tells the partitions of a new view, through the priority queues. One
// thread at a time may call it.
func (e *Engine) SetView(view *replica.View) {
	old := e.view.Swap(view)
	if view == nil {
		return
	}
	for p := range e.slots {
		if old == nil || old.Roster != view.Roster || old.Rows[p] != view.Rows[p] {
			e.wake(&e.slots[p])
		}
	}
}

// WakeAll tells the partitions that a link has opened or closed.
func (e *Engine) WakeAll() {
	for p := range e.slots {
		e.wake(&e.slots[p])
	}
}

// Urgently runs f on a generic thread, ahead of its other work. It reports false
// if f will not run.
func (e *Engine) Urgently(f func()) bool {
	return e.threads.SubmitGenericPriority(urgent(f)) == nil
}

// EachPartition runs f on every partition's thread, behind what is queued there,
// and waits. It must not be called from one of the engine's threads.
func (e *Engine) EachPartition(f func(t *call.Thread, id partition.ID, p *replica.Partition)) error {
	var running sync.WaitGroup
	defer running.Wait()
	for p := range e.slots {
		s := &e.slots[p]
		running.Add(1)
		visit := task(func(w *worker) {
			defer running.Done()
			f(&w.Thread, s.id, s.Partition)
		})
		var err error
		_ = local.Poll(context.Background(), func() bool { // this context never ends
			err = e.threads.Submit(s.id, visit)
			return !isFull(err)
		})
		if err != nil {
			running.Done()
			return fault.Shutdown
		}
	}
	return nil
}
