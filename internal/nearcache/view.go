package nearcache

import (
	"context"
	"reflect"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/nearcache/plainkey"
)

// View is a cache as one pair of codecs sees it.
//
// The first view to get an entry claims it: it may keep the decoded value there, and
// index it by the Go key. Other views share the serialized form, so there is one entry
// to invalidate however many views there are.
type View[K, V any] struct {
	*Cache
	decode func(serial.Data) (V, error)
	// byKey says that the view indexes its entries, and decoded that it keeps their values.
	byKey, decoded bool
	layout         plainkey.Layout[K]
	// shards keep each rebuild short.
	shards [viewShards]index[typed[K, V]]
}

const viewShards = 32

// typed is an entry that a view has claimed. What a hit reads comes first.
type typed[K, V any] struct {
	text    [32]byte // holds a short key's strings, which spares a hit one cache miss
	goKey   K
	goValue V
	entry
	view *View[K, V]
}

// NewView returns a view for codecs of the caller's own.
func NewView[K, V any](c *Cache, decode func(serial.Data) (V, error)) *View[K, V] {
	layout, plain := plainkey.For[K]()
	return &View[K, V]{
		Cache: c, decode: decode, layout: layout,
		byKey:   plain && !c.cfg.SerializeKeys && c.heap != nil,
		decoded: c.cfg.Format == config.FormatObject,
	}
}

// DefaultView returns the one view for the default codecs of K and V.
func DefaultView[K, V any](c *Cache) *View[K, V] {
	id := reflect.TypeFor[View[K, V]]()
	v, ok := c.views.Load(id)
	if !ok {
		v, _ = c.views.LoadOrStore(id, NewView[K](c, serial.CodecFor[V]().Decode))
	}
	return v.(*View[K, V])
}

func (v *View[K, V]) shard(hash uint64) *index[typed[K, V]] { return &v.shards[hash>>32%viewShards] }

// Hit is a get that needs no serialized key. Unless it hits, go on with Get.
func (v *View[K, V]) Hit(key K) (value V, present, hit bool) {
	if !v.byKey {
		return value, false, false
	}
	hash := v.layout.Hash(&key)
	t := v.shard(hash).find(hash)
	if t == nil || !v.layout.Equal(&t.goKey, &key) || !v.aging.use(&t.entry) {
		return value, false, false
	}
	if v.decoded || !t.present {
		v.hits.Inc()
		return t.goValue, t.present, true
	}
	value, err := v.decode(t.value)
	if err == nil {
		v.hits.Inc()
	}
	return value, true, err == nil
}

// Get runs r, a get of key, by way of the cache. The error of a value that does not
// decode is returned as explain makes it.
func (v *View[K, V]) Get(ctx context.Context, r *local.Request, key K, explain func(error) error) (value V, present bool, err error) {
	e, data, err := v.lookUp(ctx, r)
	if err != nil {
		return value, false, err
	}
	if e != nil && v.decoded {
		if t, ok := e.alias.(*typed[K, V]); ok && t.view == v {
			return t.goValue, t.present, nil
		}
	}
	present = len(data) > 0
	if present {
		value, err = v.decode(data)
		if err != nil {
			return value, false, explain(err)
		}
	}
	if e != nil && e.alias == nil && (v.byKey || v.decoded) {
		v.claim(e, key, value)
	}
	return value, present, nil
}

// lookUp returns the value that r asks for, and its entry if that is on the heap.
func (v *View[K, V]) lookUp(ctx context.Context, r *local.Request) (*entry, serial.Data, error) {
	if v.heap == nil {
		if err := v.Do(ctx, r); err != nil {
			return nil, nil, err
		}
		return nil, r.Call.Result.Value(), nil
	}
	k := v.keyOf(r.Call.Key)
	if e := v.heap.find(k); e != nil && v.aging.use(e) {
		v.hits.Inc()
		return e, e.value, nil
	}
	v.misses.Inc()
	v.wake()
	if err := v.fetch(ctx, r, k); err != nil {
		return nil, nil, err
	}
	fetched := r.Call.Result.Value()
	if e := v.heap.find(k); e != nil && e.value.Equal(fetched) {
		return e, e.value, nil
	}
	return nil, fetched, nil
}

// claim waits for nobody: a later hit can do it as well.
func (v *View[K, V]) claim(e *entry, key K, value V) {
	if !v.mu.TryLock() {
		return
	}
	defer v.mu.Unlock()
	if v.heap.find(e.key) != e {
		return
	}
	t := &typed[K, V]{view: v}
	if v.decoded {
		t.goValue = value
	}
	if !v.byKey {
		v.heap.replace(e, &t.entry, t)
		return
	}
	if hash := v.layout.Hash(&key); v.shard(hash).find(hash) == nil {
		t.goKey = key
		v.layout.Detach(&t.goKey, t.text[:])
		v.heap.replace(e, &t.entry, t)
		v.shard(hash).set(hash, t)
	}
}

func (t *typed[K, V]) front() front { return t.view }

func (t *typed[K, V]) unlink() {
	if v := t.view; v.byKey {
		hash := v.layout.Hash(&t.goKey)
		v.shard(hash).delete(hash)
	}
}

func (v *View[K, V]) clear() {
	for i := range v.shards {
		v.shards[i].clear()
	}
}
