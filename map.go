package cobnut

import (
	"context"
	"iter"

	"github.com/cobnut-grid/cobnut/internal/invoke"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/internal/serial"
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
	engine *invoke.Engine
	handle *maps.Map
	err    error // why there is no handle
	keys   serial.Codec[K]
	values serial.Codec[V]
}

// Entry is a key with its value.
type Entry[K, V any] struct {
	Key   K
	Value V
}

// MapOf opens the map of that name. A map needs neither creating nor closing.
func MapOf[K, V any](g Grid, name string) *Map[K, V] {
	m := &Map[K, V]{name: name, grid: g, engine: g.engine(), keys: serial.CodecFor[K](), values: serial.CodecFor[V]()}
	m.handle, m.err = m.engine.Maps.Map([]byte(name))
	return m
}

// Name returns the map's name.
func (m *Map[K, V]) Name() string { return m.name }

// Get returns key's value, and whether it has one.
func (m *Map[K, V]) Get(ctx context.Context, key K) (value V, ok bool, err error) {
	return m.doForValue(ctx, m.request(maps.Get).key(key))
}

// AppendGet is [Map.Get] that appends the value to dst, and so need not allocate.
// If m has a value codec, it is bypassed.
func AppendGet[K any, V ~[]byte | ~string](ctx context.Context, m *Map[K, V], dst []byte, key K) (_ []byte, ok bool, err error) {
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
func (m *Map[K, V]) Set(ctx context.Context, key K, value V) error {
	_, err := m.doForOK(ctx, m.request(maps.Set).key(key).value(value))
	return err
}

// Put stores value under key, and returns the value that it replaced.
func (m *Map[K, V]) Put(ctx context.Context, key K, value V) (old V, replaced bool, err error) {
	return m.doForValue(ctx, m.request(maps.Put).key(key).value(value))
}

// PutIfAbsent stores value unless key has one, which it then returns.
func (m *Map[K, V]) PutIfAbsent(ctx context.Context, key K, value V) (existing V, present bool, err error) {
	return m.doForValue(ctx, m.request(maps.PutIfAbsent).key(key).value(value))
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

// GetAll returns the entries of those keys that have one, in no particular order.
func (m *Map[K, V]) GetAll(ctx context.Context, keys ...K) ([]Entry[K, V], error) {
	r := m.request(maps.GetAll).keys(keys)
	defer r.Release()
	if err := r.do(ctx); err != nil {
		return nil, err
	}
	return m.decodeEntries(r.Call.Result.Data)
}

// PutAll stores entries, such as maps.All of a Go map. It is not atomic: after
// an error, any of them may have been stored.
func (m *Map[K, V]) PutAll(ctx context.Context, entries iter.Seq2[K, V]) error {
	const batchBytes = 4 << 20
	r := m.request(maps.PutAll)
	for key, value := range entries {
		if r = r.pair(key, value); r.err != nil || len(r.Call.Pairs) >= batchBytes {
			if _, err := m.doForOK(ctx, r); err != nil {
				return err
			}
			r = m.request(maps.PutAll)
		}
	}
	_, err := m.doForOK(ctx, r)
	return err
}

// Size counts the entries, one partition at a time.
func (m *Map[K, V]) Size(ctx context.Context) (int, error) {
	r := m.request(maps.Size)
	defer r.Release()
	if err := r.do(ctx); err != nil {
		return 0, err
	}
	return int(r.Call.Result.Count), nil
}

// IsEmpty reports whether the map has no entries.
func (m *Map[K, V]) IsEmpty(ctx context.Context) (bool, error) {
	size, err := m.Size(ctx)
	return err == nil && size == 0, err
}

// Clear removes every entry, one partition at a time.
func (m *Map[K, V]) Clear(ctx context.Context) error {
	_, err := m.doForOK(ctx, m.request(maps.Clear))
	return err
}
