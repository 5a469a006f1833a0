package invoke

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/base/stats"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/opthread"
	"github.com/cobnut-grid/cobnut/partition"
)

// observed is what the engine keeps for those who watch it.
type observed struct {
	latency   *stats.Histogram
	queueFull atomic.Int64
	generic   []*genericWorker
}

// genericWorker watches its own jobs, which have no partition to do it.
type genericWorker struct {
	*worker
	name  string
	watch opthread.Watch
}

// housekeeping is the code of a job that is not a call.
const housekeeping = math.MaxUint8

func (e *Engine) watchGeneric(w *worker, name string) *genericWorker {
	g := &genericWorker{worker: w, name: name}
	e.observed.generic = append(e.observed.generic, g)
	return g
}

func (g *genericWorker) Run(j job) {
	code, subject := uint8(housekeeping), (*string)(nil)
	if c, ok := j.(*queuedCall); ok {
		code, subject = c.Kind.Number(), c.Object.NameRef()
	}
	g.watch.Run(code, subject, func() { j.run(g.worker) })
}

// Watches lists those of the partitions, and then those of the generic threads.
func (e *Engine) Watches() (watches []*opthread.Watch) {
	for p := range e.slots {
		watches = append(watches, &e.slots[p].Activity().Watch)
	}
	for _, g := range e.observed.generic {
		watches = append(watches, &g.watch)
	}
	return watches
}

// Describe is [opthread.DetectorConfig.Describe] for Watches.
func (e *Engine) Describe(i int, code uint8, subject string) opthread.Operation {
	op := opthread.Operation{Name: "housekeeping", Partition: partition.ID(i)}
	if code != housekeeping {
		op.Name, op.Subject = e.Objects.Describe(code, subject)
	}
	if i < len(e.slots) {
		op.Thread, op.Waiting = e.threads.Holder(op.Partition)
		if op.Thread == "" {
			op.Thread = "caller"
		}
		return op
	}
	op.Partition, op.Thread = call.AllPartitions, e.observed.generic[i-len(e.slots)].name
	loads := e.Loads()
	op.Waiting = max(loads[slices.IndexFunc(loads, func(l opthread.Load) bool { return l.Name == op.Thread })].Queued-1, 0)
	return op
}

// Loads describes the engine's threads.
func (e *Engine) Loads() []opthread.Load { return e.threads.Loads() }

// Activity returns a partition's counters.
func (e *Engine) Activity(p partition.ID) *replica.Activity { return e.slots[p].Activity() }

// Latency times a sample of the calls that start here, until they have their result.
func (e *Engine) Latency() *stats.Histogram { return e.observed.latency }

// QueueFull counts the times that a call found no room in a queue.
func (e *Engine) QueueFull() int64 { return e.observed.queueFull.Load() }
