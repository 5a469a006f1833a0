package sim

import (
	"encoding/binary"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/internal/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// key names an entry. A store does not mind which partition a key hashes to.
type key struct {
	policy    int
	partition partition.ID
	index     int
}

// The random calls use the first busyKeys of each map and partition, and mostly
// the first. The others are for stories that need an entry left alone.
const (
	busyKeys = 3
	allKeys  = busyKeys + 3
)

func (k key) String() string    { return fmt.Sprintf("map %d p%d key %d", k.policy, k.partition, k.index) }
func (k key) data() serial.Data { return append(serial.AppendHeader(nil, 1), byte(k.index)) }

// value is the number of the operation that wrote it. Zero is no entry.
type value uint32

func (w *world) encode(v value) serial.Data {
	d := binary.LittleEndian.AppendUint32(serial.AppendHeader(nil, 1), uint32(v))
	if w.starves { // so that replacing an entry needs memory
		d = append(d, make([]byte, v%8*400)...)
	}
	return d
}

func decode(d serial.Data) value {
	if d == nil {
		return 0
	}
	return value(binary.LittleEndian.Uint32(d[serial.HeaderBytes:]))
}

// operation is one call, and its origin.
type operation struct {
	member *member
	id     value
	kind   maps.Kind
	key    key
	// calledAt and returnedAt count the history's events. The second is 0 until then.
	calledAt, returnedAt int64
	saw                  value
	err                  error
}

func (op *operation) String() string {
	return fmt.Sprintf("op %d [%d, %d] at %s: %s %v: saw %d, error %v",
		op.id, op.calledAt, op.returnedAt, op.member.host.addr, op.kind.Label(), op.key, op.saw, op.err)
}

func (m *member) call(kind maps.Kind, k key) *operation {
	h := &m.history
	op := &operation{member: m, id: value(len(h.operations) + 1), kind: kind, key: k, calledAt: h.tick()}
	h.operations, h.open = append(h.operations, op), h.open+1
	m.tracef("calls %v", op)
	c := &call.Call{Op: maps.Op{Kind: kind, Map: m.maps[k.policy], Key: k.data()}, Partition: k.partition, Origin: op}
	if kind.Stores() {
		c.Value = m.encode(op.id)
	}
	borrowedKey, borrowedValue := c.Key, c.Value
	m.slots[k.partition].Run(&m.thread, c)
	clear(borrowedKey) // as a read buffer would be used again
	clear(borrowedValue)
	return op
}

func (*operation) Hold(*call.Call) {}

func (op *operation) Complete(_ *call.Thread, c *call.Call) {
	w := op.member.world
	if op.returnedAt != 0 {
		w.failf("finished twice: %v", op)
	}
	op.returnedAt, op.err = w.history.tick(), c.Result.Err
	w.history.open--
	if op.err == nil {
		op.saw = decode(c.Result.Value())
	}
	w.tracef("returns %v", op)
	if op.err == nil {
		return
	}
	switch fault.KindOf(op.err) {
	case fault.SplitBrain:
	case fault.Timeout, fault.Indeterminate, fault.NoDataMember, fault.OutOfMemory, fault.Shutdown:
		if w.story == graceful && !w.ledger.parted {
			w.failf("a call failed though members only joined and stopped gracefully: %v", op)
		}
	default:
		w.failf("unexpected error: %v", op)
	}
}

// serves reports whether a client of the cluster could be calling m.
func (m *member) serves() bool {
	return m.view != nil && m.view.Cluster == m.cluster && !m.refusing
}

// burst pipelines a few calls on one key, if it can at a partition that is moving.
func (w *world) burst() {
	m := pick(w.rand, w.hosts...).member
	if m == nil || !m.serves() {
		return
	}
	k := key{w.rand.IntN(len(w.policies)), partition.ID(w.rand.IntN(w.partitions)), pick(w.rand, 0, 0, w.rand.IntN(busyKeys))}
	for tries := 3; tries > 0 && !m.view.Rows[k.partition].Moving(); tries-- {
		k.partition = partition.ID(w.rand.IntN(w.partitions))
	}
	for range pick(w.rand, 1, 1, 2, 4) {
		kind := pick(w.rand, maps.Get, maps.Get, maps.Get, maps.Put, maps.Put, maps.Put, maps.Set, maps.PutIfAbsent, maps.Replace, maps.Remove)
		if w.chance(0.01) {
			kind = maps.Clear
		}
		w.after(w.jitter(w.latency), m, func() {
			if m.serves() {
				m.call(kind, k)
			}
		})
	}
}

// eachKey visits the keys from one index up to another, in every map and partition.
func (w *world) eachKey(from, to int, visit func(key)) {
	for policy := range w.policies {
		for p := range w.partitions {
			for index := from; index < to; index++ {
				visit(key{policy, partition.ID(p), index})
			}
		}
	}
}

// callEach makes a call for one key of every map and partition, and waits for them all.
func (w *world) callEach(m *member, kind maps.Kind, index int) (ops []*operation) {
	w.eachKey(index, index+1, func(k key) { ops = append(ops, m.call(kind, k)) })
	w.awaitCalls()
	return ops
}

func (w *world) awaitCalls() {
	w.await("every call to finish", func() string {
		if w.history.open == 0 {
			return ""
		}
		return "some have not"
	})
}

// stored reads a member's own copy.
func (m *member) stored(k key) value {
	var r maps.Result
	m.slots[k.partition].Store().Peek(&maps.Op{Kind: maps.Get, Map: m.maps[k.policy], Key: k.data()}, &r)
	return decode(r.Value())
}
