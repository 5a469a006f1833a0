package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// A member's gets and sets try the direct lane first. When that declines, or an argument is
// at fault, the call is made in the ordinary way, which also words the error.

// takeLane returns nil unless the lane may be tried.
func (m *Map[K, V]) takeLane(ctx context.Context) *invoke.Lane {
	if m.engine == nil || m.near != nil || ctx.Err() != nil {
		return nil
	}
	return m.engine.TakeLane()
}

// beginRead is [invoke.Lane.BeginRead] for key.
func (m *Map[K, V]) beginRead(lane *invoke.Lane, key K) (value store.Borrowed, ok bool) {
	encoded, err := m.keys.Append(lane.Args[:0], key)
	if err != nil || m.handle.Admit(encoded, nil) != nil {
		return value, false
	}
	lane.Args, lane.Lookup.Object, lane.Lookup.Key = encoded, m.handle, encoded
	lane.Lookup.Partition = partition.Of(lane.Lookup.Key.PartitionHash(), m.engine.PartitionCount())
	return lane.BeginRead(maps.Get, &lane.Lookup, m.engine.Incarnation())
}

// readDirect leaves a copy of key's value in the lane's result, for a codec that may be slow.
func (m *Map[K, V]) readDirect(lane *invoke.Lane, key K) (done bool) {
	value, done := m.beginRead(lane, key)
	if done {
		lane.Result.Data = value.AppendTo(lane.Result.Data[:0])
		lane.EndRead(&lane.Lookup)
		lane.Result.OK = len(lane.Result.Data) > 0
	}
	return done
}

// appendDirect is [AppendGet].
func (m *Map[K, V]) appendDirect(lane *invoke.Lane, dst []byte, key K) (_ []byte, ok, done bool) {
	value, done := m.beginRead(lane, key)
	if !done {
		return dst, false, false
	}
	content, ok := value.Content()
	if ok {
		dst = append(dst, content...)
	}
	lane.EndRead(&lane.Lookup)
	return dst, ok, ok || content == nil
}

// writeDirect leaves its result in the lane.
func (m *Map[K, V]) writeDirect(lane *invoke.Lane, kind store.Kind, key K, value V, expiry []Expiry) (done bool) {
	args, err := m.keys.Append(lane.Args[:0], key)
	if err != nil {
		return false
	}
	keyBytes := len(args)
	args, err = m.values.Append(args, value)
	if err != nil {
		return false
	}
	op, self, deadlines := &lane.Op, m.engine.Identity(), combine(expiry)
	lane.Args, op.Key, op.Value = args, serial.Data(args[:keyBytes]), args[keyBytes:]
	op.Kind, op.Object, op.Caller, op.TTL, op.MaxIdle = kind, m.handle, self.UUID, deadlines.ttl, deadlines.maxIdle
	if m.handle.Admit(op.Key, op.Value) != nil {
		return false
	}
	done, published := lane.Write(partition.Of(op.Key.PartitionHash(), m.engine.PartitionCount()), self.Incarnation)
	if published {
		lane.Flush()
	}
	return done
}

// takeLaneToWrite is takeLane for a write.
func (m *Map[K, V]) takeLaneToWrite(ctx context.Context) *invoke.Lane {
	if m.engine == nil || !m.engine.WritesDirectly() {
		return nil
	}
	return m.takeLane(ctx)
}
