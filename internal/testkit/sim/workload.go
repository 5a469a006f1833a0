package sim

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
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

// serves reports whether a client of the cluster could be calling m.
func (m *member) serves() bool {
	return m.view != nil && m.view.Cluster == m.cluster && !m.refusing && !m.ended && !m.node.removed
}

// burst pipelines a few calls on one key, if it can at a partition that is moving.
func (w *world) burst() {
	m := pick(w.rand, w.hosts...).member
	if m == nil || !m.serves() {
		return
	}
	k := key{w.rand.IntN(w.plainMaps), partition.ID(w.rand.IntN(w.partitions)), pick(w.rand, 0, 0, w.rand.IntN(busyKeys))}
	for tries := 3; tries > 0 && !m.view.Rows[k.partition].Moving(); tries-- {
		k.partition = partition.ID(w.rand.IntN(w.partitions))
	}
	for range pick(w.rand, 1, 1, 2, 4) {
		kind := pick(w.rand, maps.Get, maps.Get, maps.Get, maps.Put, maps.Put, maps.Put, maps.Set, maps.PutIfAbsent, maps.Replace, maps.Remove)
		if w.chance(0.01) && w.story != freeze {
			kind = maps.Clear
		}
		w.after(w.jitter(w.latency), nil, func() {
			if m.serves() {
				m.call(kind, k)
			}
		})
	}
}

// eachKey visits the keys from one index up to another, in every map and partition.
func (w *world) eachKey(from, to int, visit func(key)) {
	for policy := range w.plainMaps {
		for p := range w.partitions {
			for index := from; index < to; index++ {
				visit(key{policy, partition.ID(p), index})
			}
		}
	}
}

// callEach makes a call for one key of every map and partition, and waits for them all.
func (w *world) callEach(m *member, kind store.Kind, index int) (ops []*operation) {
	w.eachKey(index, index+1, func(k key) { ops = append(ops, m.call(kind, k)) })
	w.await("some calls to finish", func() string {
		if slices.ContainsFunc(ops, func(op *operation) bool { return op.returnedAt == 0 }) {
			return "some have not"
		}
		return ""
	})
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
	var r store.Result
	m.slots[k.partition].Store().Peek(&store.Op{Kind: maps.Get, Object: m.objects[k.policy], Key: k.data()}, &r)
	return decode(r.Value())
}
