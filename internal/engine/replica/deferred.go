package replica

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// deferredCalls holds the calls that were deferred before they ran. The budgets
// of their origins bound it. Each object has a queue of its own: its calls keep
// their order, and do not hold up another object's.
type deferredCalls struct {
	queues []*deferredQueue
	// withdrawn has the forwarded calls that must fail when their turn comes, if they are here.
	// Their members' budgets bound it, and it is emptied with the queues.
	withdrawn map[forwardID]bool
}

type forwardID struct {
	link *Link
	id   int64
}

func (d *deferredCalls) withdraw(link *Link, id int64) {
	if d.any() {
		put(&d.withdrawn, forwardID{link, id}, true)
	}
}

func (d *deferredCalls) isWithdrawn(c *call.Call) bool {
	link, forwarded := c.Origin.(*Link)
	return forwarded && d.withdrawn[forwardID{link, c.ID}]
}

type deferredQueue struct {
	object *store.Object
	calls  fifo.Queue[timedCall]
}

type timedCall struct {
	call  *call.Call
	since time.Duration
}

func (d *deferredCalls) any() bool { return len(d.queues) > 0 }

func (d *deferredCalls) find(object *store.Object) int {
	return slices.IndexFunc(d.queues, func(q *deferredQueue) bool { return q.object == object })
}

func (d *deferredCalls) holds(object *store.Object) bool { return d.any() && d.find(object) >= 0 }

func (d *deferredCalls) queueOf(object *store.Object) *fifo.Queue[timedCall] {
	i := d.find(object)
	if i < 0 {
		i, d.queues = len(d.queues), append(d.queues, &deferredQueue{object: object})
	}
	return &d.queues[i].calls
}

func (d *deferredCalls) dropEmptyQueues() {
	d.queues = slices.DeleteFunc(d.queues, func(q *deferredQueue) bool { return q.calls.Len() == 0 })
	if len(d.queues) == 0 {
		d.withdrawn = nil
	}
}

func (d *deferredCalls) each(visit func(*call.Call)) {
	for _, q := range d.queues {
		for i := range q.calls.Len() {
			visit(q.calls.At(i).call)
		}
	}
}

func (d *deferredCalls) remove(take func(*call.Call) bool) {
	for _, q := range d.queues {
		q.calls.Filter(func(w *timedCall) bool { return !take(w.call) })
	}
	d.dropEmptyQueues()
}

// deferCall takes a call that has been kept.
func (p *Partition) deferCall(c *call.Call) {
	invariants.Assert(c.HeldBytes > 0, "a deferred call has been kept")
	now := p.cfg.Host.Now()
	p.alone = false
	p.deferred.queueOf(c.Object).Push(timedCall{c, now})
	p.cfg.Host.WakeAt(p.id, now+pollInterval)
}

// putBack defers calls that had no effect, ahead of those that came later.
func (p *Partition) putBack(calls []timedCall) {
	for _, w := range slices.Backward(calls) {
		if w.since == 0 {
			w.since = p.cfg.Host.Now()
		}
		w.call.Result.Reset()
		p.deferred.queueOf(w.call.Object).PushFront(w)
	}
	if len(calls) > 0 {
		p.wakeSoon()
	}
}

// resume tries the calls at the front of each queue.
func (p *Partition) resume(t *call.Thread, now time.Duration) {
	for _, q := range p.deferred.queues {
		for q.calls.Len() > 0 {
			w := q.calls.Pop()
			if p.resumeCall(t, w.call) {
				continue
			}
			if now-w.since < p.cfg.CallTimeout {
				q.calls.PushFront(w)
				break
			}
			w.call.Fail(t, p.timeout(w.call))
		}
	}
	p.deferred.dropEmptyQueues()
}

func (p *Partition) timeout(c *call.Call) error {
	return fault.Timeout.Errorf("a call on %v waited %v for partition %d, and had no effect (hazelcast.operation.call.timeout.millis)",
		c.Object, p.cfg.CallTimeout, p.id)
}

// overdue is the error of a call that may have run.
func (p *Partition) overdue(c *call.Call, silent string) error {
	if c.Writes() {
		return p.indeterminate(c, silent+" did not answer in time (hazelcast.operation.call.timeout.millis)")
	}
	return p.timeout(c)
}

func (p *Partition) indeterminate(c *call.Call, reason string) error {
	return fault.Indeterminate.Errorf("a write to %v in partition %d may or may not have taken effect: %s", c.Object, p.id, reason)
}
