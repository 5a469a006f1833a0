// Package invoke takes a call to its partition, and runs it there: on the
// caller's thread if the partition is idle, and otherwise on its own thread.
//
// An [Engine] may be used from any thread. Each thread that starts calls does
// so through a [Caller] of its own.
package invoke

import (
	"log/slog"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/opthread"
	"github.com/cobnut-grid/cobnut/partition"
)

// Config describes an Engine.
type Config struct {
	Threads opthread.Config
	Limits  maps.Limits
	Memory  *nativemem.Pool
	// EmbeddedBytes bounds the embedding program's asynchronous calls in flight.
	EmbeddedBytes int64
	Logger        *slog.Logger
}

// Engine is a member's partitions and the threads that run them.
type Engine struct {
	// Maps resolves the names of maps.
	Maps *maps.Registry

	log      *slog.Logger
	threads  *opthread.Pool[*call.Call]
	calls    call.Pool
	embedded embedded
	stores   []*maps.Store // each belongs to the thread that holds its partition
}

// Start starts the threads.
func Start(cfg Config) (*Engine, error) {
	e := &Engine{
		Maps:   maps.NewRegistry(cfg.Threads.PartitionCount, cfg.Limits),
		log:    cfg.Logger,
		stores: make([]*maps.Store, cfg.Threads.PartitionCount),
	}
	e.embedded.budgetBytes = cfg.EmbeddedBytes
	for p := range e.stores {
		e.stores[p] = maps.NewStore(partition.ID(p), cfg.Memory)
	}
	var err error
	e.threads, err = opthread.Start(cfg.Threads, func(opthread.ThreadInfo) opthread.Worker[*call.Call] {
		return &worker{Caller: e.NewCaller()}
	})
	return e, err
}

// Stop finishes every call that was accepted, and fails later ones. When it
// returns, nobody touches the stores.
func (e *Engine) Stop() { e.threads.Stop() }

// Threads lists the partition threads and the generic threads.
func (e *Engine) Threads() []opthread.ThreadInfo { return e.threads.Threads() }

// PartitionCount returns the number of partitions.
func (e *Engine) PartitionCount() int { return len(e.stores) }
