package sim

import (
	"fmt"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
)

// connection is a client's, to one incarnation of a member.
type connection struct {
	member       *member
	incarnation  call.Incarnation
	cancellation call.Cancellation
	closed       bool
	// unread is what the client has sent to a member that stands still.
	unread []func()
	open   []*operation
}

// operation is one call, and its origin.
type operation struct {
	*connection
	id    value
	kind  store.Kind
	key   key
	terms store.Terms
	// items are those that it adds to the queue, or has received from it.
	items []value
	// then, if it is set, follows the return.
	then func(*operation)

	// calledAt, queuedAt and returnedAt count the history's events, and are 0 until then.
	// A call is queued when its member learns that it waits for a lock.
	calledAt, queuedAt, returnedAt int64
	began, queued, ended           time.Duration
	ok                             bool
	saw                            value
	err                            error
	// abandoned means that its connection closed first, and inFlight that it may then have
	// been on its way between members, where nothing could stop it.
	abandoned, inFlight bool
	// fromFormerBackup means that read-backup-data let a member answer which had yet to hear
	// that it is a backup no more. Such a read is promised nothing.
	fromFormerBackup bool
}

func (op *operation) row() *store.Operation {
	return (&store.Op{Kind: op.kind, Object: op.member.objects[op.key.policy]}).Operation()
}

func (op *operation) is(traits store.Traits) bool { return op.row().Traits&traits != 0 }

func (op *operation) isOnQueue() bool { return op.kind.Type() == queue.ID }

func (op *operation) String() string {
	return fmt.Sprintf("op %d [%d, %d] at %s: %s %v: %v, saw %d%v, error %v",
		op.id, op.calledAt, op.returnedAt, op.member.host.addr, op.row().Label, op.key, op.ok, op.saw, op.items, op.err)
}

func (m *member) connect() *connection {
	c := &connection{member: m, incarnation: m.incarnation}
	m.history.connections = append(m.history.connections, c)
	return c
}

func (m *member) call(kind store.Kind, k key) *operation {
	if m.connection == nil || m.connection.closed {
		m.connection = m.connect()
	}
	return m.connection.send(&operation{kind: kind, key: k})
}

func (c *connection) send(op *operation) *operation {
	m, h := c.member, &c.member.history
	op.connection, op.calledAt, op.began = c, h.tick(), m.now
	if op.id == 0 { // else it is sent again
		op.id = value(len(h.operations) + 1)
		h.operations = append(h.operations, op)
	}
	c.open = append(c.open, op)
	h.open++
	m.tracef("calls %v", op)
	c.unread = append(c.unread, op.start)
	if m.paused {
		m.after(0, m, c.read)
	} else {
		c.read()
	}
	return op
}

func (c *connection) read() {
	for len(c.unread) > 0 {
		start := c.unread[0]
		c.unread = c.unread[1:]
		start()
	}
}

func (op *operation) start() {
	m := op.member
	c := &call.Call{
		Op:        store.Op{Kind: op.kind, Object: m.objects[op.key.policy], Key: op.key.data(), Terms: op.terms},
		Partition: op.key.partition, Origin: op, Incarnation: op.incarnation, Cancellation: &op.cancellation,
	}
	if op.isOnQueue() {
		op.fillQueueOp(&c.Op)
	} else if op.is(store.Stores) {
		c.Value = m.encode(op.id)
	}
	borrowedKey, borrowedValue, borrowedPairs := c.Key, c.Value, c.Pairs
	if !op.runDirect(c) {
		m.slots[op.key.partition].Run(&m.thread, c)
	}
	op.fromFormerBackup = op.returnedAt != 0 && c.Object.ReadBackupData && m.isFormerBackup(op.key)
	clear(borrowedKey) // as a read buffer would be used again
	clear(borrowedValue)
	clear(borrowedPairs)
}

// runDirect offers c's operation to the direct lane, as a member would.
func (op *operation) runDirect(c *call.Call) (done bool) {
	m, p := op.member, op.member.slots[op.key.partition]
	switch {
	case m.NoLane:
	case c.Kind == maps.Get:
		var value store.Borrowed
		value, done = p.ReadDirect(c.Kind, &store.Lookup{Object: c.Object, Partition: c.Partition, Key: c.Key}, new(store.Moment), c.Incarnation)
		c.Result.Data = value.AppendTo(nil)
		c.Result.OK = len(c.Result.Data) > 0
	case m.starves: // a starved write would evict on both ways
	case c.Kind == maps.Set || c.Kind == maps.Put || c.Kind == queue.Offer || c.Kind == queue.Poll:
		done, _ = p.WriteDirect(&m.thread, &c.Op, &c.Result, c.Incarnation)
	}
	if !done {
		c.Result.Reset()
		return false
	}
	m.history.direct++
	c.Finish(&m.thread)
	return true
}

func (m *member) isFormerBackup(k key) bool {
	return m.view != nil && m.view.Rows[k.partition].Replicas.Owner() != m.view.Self && slices.ContainsFunc(m.members(), func(other *member) bool {
		return other.view != nil && other.view.Version > m.view.Version &&
			other.view.Rows[k.partition].Replicas.Rank(m.view.Self) > m.policies[k.policy].Copies()
	})
}

func (*operation) Hold(*call.Call) {}

func (op *operation) Release(int) { op.queuedAt, op.queued = op.member.history.tick(), op.member.now }

func (op *operation) Complete(_ *call.Thread, c *call.Call) {
	w := op.member.world
	if op.abandoned {
		return
	}
	if op.returnedAt != 0 {
		w.failf("finished twice: %v", op)
	}
	if c.Result.Err == nil {
		op.ok = c.Result.OK
		if op.isOnQueue() {
			op.items = append(op.items, itemsOf(op.row().Reply, &c.Result)...)
		} else if op.row().Reply == store.ReplyValue {
			op.saw = decode(c.Result.Value())
		}
	}
	op.end(c.Result.Err)
	if op.err == nil {
		return
	}
	switch kind := fault.KindOf(op.err); kind {
	case fault.SplitBrain, fault.NotLockOwner:
	case fault.Timeout, fault.Indeterminate, fault.NoDataMember, fault.OutOfMemory, fault.Shutdown:
		sentBack := kind == fault.Shutdown && (op.terms.Timeout > 0 || op.isOnQueue() && op.is(store.MayWait)) // clients send it again
		if w.story == graceful && !w.ledger.parted && !sentBack {
			w.failf("a call failed though members only joined and stopped gracefully: %v", op)
		}
	default:
		w.failf("unexpected error: %v", op)
	}
}

func (op *operation) end(err error) {
	w := op.member.world
	op.returnedAt, op.ended, op.err = w.history.tick(), w.now, err
	op.open = slices.DeleteFunc(op.open, func(other *operation) bool { return other == op })
	w.history.open--
	w.tracef("returns %v", op)
	if op.then != nil {
		w.after(w.delay(), nil, func() { op.then(op) })
	}
}

// ending is why a connection closes.
type ending uint8

const (
	// gaveUp is for a member that the others have removed. They read nothing more from it.
	gaveUp ending = iota
	// dropped is for a member that goes on, or whose last messages may yet arrive.
	dropped
)

// close tells the client that its calls have failed. The member hears of it after
// what it has yet to read.
func (c *connection) close(why ending) {
	m := c.member
	c.closed = true
	m.history.connections = slices.DeleteFunc(m.history.connections, func(other *connection) bool { return other == c })
	for _, op := range slices.Clone(c.open) {
		op.abandoned, op.inFlight = true, why == dropped
		op.end(fault.Indeterminate)
	}
	m.after(0, m, func() {
		c.read()
		c.cancellation.Cancel()
	})
}

func (m *member) closeConnections(why ending) {
	for _, c := range slices.Clone(m.history.connections) {
		if c.member == m {
			c.close(why)
		}
	}
}

// giveUpRemoved has clients do as the official ones: they close their connections to a
// member that stands still once it is off the member list.
func (w *world) giveUpRemoved(state *coordinator.State) {
	if state.Cluster != w.cluster || state.FailedAt == 0 || state.Confirmed < state.FailedAt {
		return
	}
	for _, m := range w.members() {
		if m.paused && !m.node.removed && state.Roster.Departure(m.node.id.UUID) != nil {
			m.node.removed = true
			m.closeConnections(gaveUp)
		}
	}
}
