package cobnut

import (
	"context"
	"iter"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// GetAll returns the entries of those keys that have one, in no particular order.
func (m *Map[K, V]) GetAll(ctx context.Context, keys ...K) ([]Entry[K, V], error) {
	return doForList(ctx, m.request(maps.GetAll).keys(keys), m.decodeEntry)
}

// PutAll stores entries, such as store.All of a Go map. It does not wait for locks,
// and is not atomic: after an error, any of them may have been stored.
func (m *Map[K, V]) PutAll(ctx context.Context, entries iter.Seq2[K, V]) error {
	const batchBytes = 4 << 20
	r := m.request(maps.PutAll)
	for key, value := range entries {
		r = r.pair(key, value)
		if r.err != nil || len(r.Call.Pairs) >= batchBytes {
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

// Clear removes every entry that is not locked, one partition at a time.
func (m *Map[K, V]) Clear(ctx context.Context) error {
	_, err := m.doForOK(ctx, m.request(maps.Clear))
	return err
}

// EvictAll is [Map.Clear] that listeners hear of as an eviction.
func (m *Map[K, V]) EvictAll(ctx context.Context) error {
	_, err := m.doForOK(ctx, m.request(maps.EvictAll))
	return err
}

// Destroy removes every entry and lock, fails the calls that wait for those with
// [ErrDestroyed], and takes the map off the list of objects. m stays usable.
// Its near cache in this process is released, until the map is used again.
func (m *Map[K, V]) Destroy(ctx context.Context) error {
	if m.near != nil {
		defer m.near.Rest()
		defer m.near.BeginWideWrite()()
	}
	return m.grid.backend().destroy(ctx, grid.Object{Service: grid.MapService, Name: m.name})
}

// ContainsValue reports whether any key has that value. It scans the map.
func (m *Map[K, V]) ContainsValue(ctx context.Context, value V) (bool, error) {
	return m.doForOK(ctx, m.request(maps.ContainsValue).value(value))
}

// KeySet returns every key. Like Values and EntrySet it fails with
// [ErrResultTooLarge] if that is too much for one message; iterate instead.
func (m *Map[K, V]) KeySet(ctx context.Context) ([]K, error) {
	return doForList(ctx, m.request(maps.Keys), m.decodeKey)
}

// Values returns every value.
func (m *Map[K, V]) Values(ctx context.Context) ([]V, error) {
	return doForList(ctx, m.request(maps.Values), func(value, _ serial.Data) (V, error) { return decode(m, &m.values, "value", value) })
}

// EntrySet returns every entry.
func (m *Map[K, V]) EntrySet(ctx context.Context) ([]Entry[K, V], error) {
	return doForList(ctx, m.request(maps.Entries), m.decodeEntry)
}

// Entries iterates over the map in batches, so its size does not matter. An entry
// that is there throughout comes exactly once, also if its partition moves. An
// error is the last thing yielded.
func (m *Map[K, V]) Entries(ctx context.Context) iter.Seq2[Entry[K, V], error] {
	return fetchAll(ctx, m, maps.FetchEntries, m.decodeEntry)
}

// Keys is [Map.Entries] without the values.
func (m *Map[K, V]) Keys(ctx context.Context) iter.Seq2[K, error] {
	return fetchAll(ctx, m, maps.FetchKeys, m.decodeKey)
}

func fetchAll[K, V, T any](ctx context.Context, m *Map[K, V], kind store.Kind, decode func(key, value serial.Data) (T, error)) iter.Seq2[T, error] {
	const batchEntries = 1000
	return func(yield func(T, error) bool) {
		var at struct {
			partition partition.ID
			cursor    store.Cursor
		}
		fetch := func() ([]T, error) {
			r := m.request(kind)
			defer r.Release()
			r.Call.Partition, r.Call.Cursor, r.Call.Count = at.partition, at.cursor, batchEntries
			if err := r.do(ctx); err != nil {
				return nil, err
			}
			at.cursor = r.Call.Result.Cursor
			if !r.Call.Result.OK {
				at.partition, at.cursor = at.partition+1, 0
			}
			return decodeList(r.Call.Result.Data, decode)
		}
		for int(at.partition) < m.calls.Partitions {
			items, err := fetch()
			if err != nil {
				var none T
				yield(none, err)
				return
			}
			for _, item := range items {
				if !yield(item, nil) {
					return
				}
			}
		}
	}
}
