package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/nearcache"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// Map is a typed view of a distributed map. Each call on one key is atomic.
//
// Strings, byte slices, booleans and numbers are serialized as the official Go
// client does it, so every language sees the same entries; an int is a 64-bit
// long. Other types go as JSON, unless the map is given a [Codec]. Keys and
// values are compared by their serialized bytes.
type Map[K, V any] struct {
	name   string
	grid   Grid
	calls  *local.Pool
	engine *invoke.Engine // nil unless there is a direct lane
	handle *store.Object
	err    error // why there is no handle
	keys   serial.Codec[K]
	values serial.Codec[V]
	near   *nearcache.View[K, V] // nil for a map with no near cache
}

// Entry is a key with its value.
type Entry[K, V any] struct {
	Key   K
	Value V
}

// MapOf opens the map of that name. A map needs neither creating nor closing.
func MapOf[K, V any](g Grid, name string) *Map[K, V] {
	m := openMap[K, V](g, grid.Object{Service: grid.MapService, Name: name})
	if m.err == nil {
		m.err = m.openNearCache()
	}
	if m.err != nil {
		m.engine = nil
	}
	return m
}

func openMap[K, V any](g Grid, o grid.Object) *Map[K, V] {
	m := &Map[K, V]{name: o.Name, grid: g, calls: g.backend().calls(), keys: serial.CodecFor[K](), values: serial.CodecFor[V]()}
	m.handle, m.err = g.backend().open(o)
	if b, isMember := g.backend().(memberBackend); isMember && m.err == nil && b.Engine.HasLane() {
		m.engine = b.Engine
	}
	return m
}

// Name returns the map's name.
func (m *Map[K, V]) Name() string { return m.name }

// Get returns key's value, and whether it has one. A near cache of
// [config.FormatObject] gives all callers the same value, which they must not change.
func (m *Map[K, V]) Get(ctx context.Context, key K) (value V, ok bool, err error) {
	if m.near != nil {
		if value, ok, hit := m.near.Hit(key); hit {
			return value, ok, nil
		}
		return m.getNear(ctx, key)
	}
	if lane := m.takeLane(ctx); lane != nil {
		defer lane.Release()
		if m.readDirect(lane, key) {
			return m.decodeValue(&lane.Result)
		}
	}
	return m.doForValue(ctx, m.request(maps.Get).key(key))
}

// AppendGet is [Map.Get] that appends the value to dst, and so need not allocate.
// If m has a value codec, it is bypassed.
func AppendGet[K any, V ~[]byte | ~string](ctx context.Context, m *Map[K, V], dst []byte, key K) (_ []byte, ok bool, err error) {
	if lane := m.takeLane(ctx); lane != nil {
		extended, ok, done := m.appendDirect(lane, dst, key)
		lane.Release()
		if done {
			return extended, ok, nil
		}
	}
	r := m.request(maps.Get).key(key)
	defer r.Release()
	if err := r.do(ctx); err != nil || !r.Call.Result.OK {
		return dst, false, err
	}
	extended, err := serial.AppendBytes(dst, r.Call.Result.Value())
	if err != nil {
		return dst, false, m.serializationError("value", err)
	}
	return extended, true, nil
}

// ContainsKey reports whether key has a value.
func (m *Map[K, V]) ContainsKey(ctx context.Context, key K) (bool, error) {
	return m.doForOK(ctx, m.request(maps.ContainsKey).key(key))
}

// Set stores value under key. It is cheaper than [Map.Put].
//
// Like every write that stores a value, it replaces the entry's deadlines: with
// those given, and otherwise the map's. Like every write to one key, it waits while
// another owner holds that key's lock.
func (m *Map[K, V]) Set(ctx context.Context, key K, value V, expiry ...Expiry) error {
	if lane := m.takeLaneToWrite(ctx); lane != nil {
		defer lane.Release()
		if m.writeDirect(lane, maps.Set, key, value, expiry) {
			return lane.Result.Err
		}
	}
	_, err := m.doForOK(ctx, m.request(maps.Set).key(key).value(value).expiry(expiry))
	return err
}

// Put stores value under key, and returns the value that it replaced.
func (m *Map[K, V]) Put(ctx context.Context, key K, value V, expiry ...Expiry) (old V, replaced bool, err error) {
	return m.doForValue(ctx, m.request(maps.Put).key(key).value(value).expiry(expiry))
}

// PutIfAbsent stores value unless key has one, which it then returns.
func (m *Map[K, V]) PutIfAbsent(ctx context.Context, key K, value V, expiry ...Expiry) (existing V, present bool, err error) {
	return m.doForValue(ctx, m.request(maps.PutIfAbsent).key(key).value(value).expiry(expiry))
}

// Replace stores value only if key has one, which it then returns.
func (m *Map[K, V]) Replace(ctx context.Context, key K, value V) (old V, replaced bool, err error) {
	return m.doForValue(ctx, m.request(maps.Replace).key(key).value(value))
}

// ReplaceIfSame stores value only if key's value is expected.
func (m *Map[K, V]) ReplaceIfSame(ctx context.Context, key K, expected, value V) (replaced bool, err error) {
	return m.doForOK(ctx, m.request(maps.ReplaceIfSame).key(key).expected(expected).value(value))
}

// Delete removes key. It is cheaper than [Map.Remove].
func (m *Map[K, V]) Delete(ctx context.Context, key K) (removed bool, err error) {
	return m.doForOK(ctx, m.request(maps.Delete).key(key))
}

// Remove removes key and returns its value.
func (m *Map[K, V]) Remove(ctx context.Context, key K) (old V, removed bool, err error) {
	return m.doForValue(ctx, m.request(maps.Remove).key(key))
}

// RemoveIfSame removes key only if its value is expected.
func (m *Map[K, V]) RemoveIfSame(ctx context.Context, key K, expected V) (removed bool, err error) {
	return m.doForOK(ctx, m.request(maps.RemoveIfSame).key(key).expected(expected))
}

// Evict is [Map.Delete] that listeners hear of as an eviction.
func (m *Map[K, V]) Evict(ctx context.Context, key K) (evicted bool, err error) {
	return m.doForOK(ctx, m.request(maps.Evict).key(key))
}
