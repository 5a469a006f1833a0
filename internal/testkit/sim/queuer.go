package sim

import (
	"errors"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
)

// traffic is the history of the run's queue.
type traffic struct {
	key key
	// adds and takes are the calls that ran, or may have.
	adds, takes []attempts
	lastItem    value
}

// queuer adds items to the queue, or takes them.
type queuer struct {
	*actor
	traffic *traffic
}

func (w *world) startQueuers() {
	p := w.rand.IntN(w.partitions)
	t := &w.actors.traffic
	for range 1 + w.rand.IntN(3) {
		q := &queuer{w.newActor(w.queue, p), t}
		t.key = q.key
		q.repeat(q.produce)
	}
	for range 1 + w.rand.IntN(3) {
		q := &queuer{w.newActor(w.queue, p), t}
		q.repeat(q.consume)
	}
}

func (q *queuer) produce(done func()) {
	op := operation{kind: pick(q.rand, queue.Offer, queue.Offer, queue.Put, queue.AddAll), items: []value{q.traffic.newItem()}}
	for op.kind == queue.AddAll && q.chance(0.6) {
		op.items = append(op.items, q.traffic.newItem())
	}
	q.run(op, &q.traffic.adds, done)
}

func (q *queuer) consume(done func()) {
	op := operation{kind: pick(q.rand, queue.Poll, queue.Poll, queue.Poll, queue.Take, queue.Take, queue.Drain)}
	q.run(op, &q.traffic.takes, done)
}

func (t *traffic) newItem() value {
	t.lastItem++
	return t.lastItem
}

// run makes a call and notes it in log. It gives up a call without a timeout, and some
// others, as a client does: by closing its connection.
func (q *queuer) run(op operation, log *[]attempts, done func()) {
	if op.kind == queue.Offer || op.kind == queue.Poll {
		op.terms.Timeout = millis(pick(q.rand, 0, 0, 300*ms, 3*second, 8*second))
	}
	returned := false
	q.call(op, false, func(a attempts) {
		if a.last.err == nil || errors.Is(a.last.err, fault.Indeterminate) {
			*log = append(*log, a)
		}
		returned = true
		done()
	})
	var giveUp func()
	giveUp = func() {
		if c := q.connection; !returned && c != nil && !c.closed && !c.member.paused {
			c.close(dropped)
		}
		if !returned {
			q.after(second, nil, giveUp)
		}
	}
	if op.kind == queue.Put || op.kind == queue.Take || q.chance(0.03) {
		q.after(q.between(0, 8*second), nil, giveUp)
	}
}

// drainCount is what each drainTo asks for.
const drainCount = 3

// fillQueueOp gives op's call its items.
func (op *operation) fillQueueOp(c *store.Op) {
	c.Key = nil
	switch op.kind {
	case queue.Offer, queue.Put:
		c.Value = op.member.encode(op.items[0])
	case queue.AddAll:
		for _, item := range op.items {
			c.Pairs = c.Pairs.Append(op.member.encode(item), nil)
		}
	case queue.Drain:
		c.Count = drainCount
	}
}

// itemsOf returns the items that a result carries.
func itemsOf(reply store.Reply, r *store.Result) (items []value) {
	switch {
	case reply == store.ReplyValue && r.OK:
		items = append(items, decode(r.Value()))
	case reply == store.ReplyItems:
		for item := range store.Pairs(r.Data).All() {
			items = append(items, decode(item))
		}
	}
	return items
}

// storedItems reads a member's own copy of the queue.
func (m *member) storedItems(k key) []value {
	var r store.Result
	m.slots[k.partition].Store().Execute(&store.Op{Kind: queue.Items, Object: m.objects[k.policy]}, &r, new(store.Journal))
	return itemsOf(store.ReplyItems, &r)
}
