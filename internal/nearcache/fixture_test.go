package nearcache

import (
	"bytes"
	"context"
	"log/slog"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

const partitions = 7

func data[T any](v T) serial.Data {
	d, err := serial.CodecFor[T]().Append(nil, v)
	if err != nil {
		panic(err)
	}
	return d
}

func partitionOf(key int) partition.ID { return partition.Of(data(key).PartitionHash(), partitions) }

// owner plays a cluster with one map of ints to strings. A test decides when
// its invalidations arrive, if ever.
type owner struct {
	self uuid.UUID

	mu      sync.Mutex
	values  map[string]serial.Data
	heard   [partitions]heard
	pending []invalidation
	to      listen.Subscription
	gets    int
	// down fails subscriptions and questions about sequences.
	down error
	// answering runs once, after a call has had its effect and before it finishes.
	answering func(*call.Call)
}

type invalidation struct {
	from  listen.Origin
	event store.Event
}

func newOwner() *owner {
	o := &owner{self: uuid.New(), values: map[string]serial.Data{}}
	for p := range o.heard {
		o.heard[p].history = uuid.New()
	}
	return o
}

func (o *owner) asCluster() Cluster {
	registry := store.NewRegistry(store.Config{
		Partitions: partitions, KeyBytes: 1 << 10, ValueBytes: 8 << 20, ResultBytes: 64 << 20,
		Types: []store.Type{maps.Type(maps.Config{})},
	})
	m, _ := registry.Open(maps.ID, []byte("m"))
	return Cluster{
		Map: m,
		Calls: &local.Pool{Config: local.Config{
			NewStarter: func() local.Starter { return o }, Partitions: partitions, Self: func() *local.Identity { return &local.Identity{UUID: o.self} }, BudgetBytes: 1 << 20,
		}},
		Subscribe: func(_ context.Context, s listen.Subscription) (func(), error) {
			o.mu.Lock()
			defer o.mu.Unlock()
			o.to = s
			return func() {}, o.down
		},
		Sequences: func(context.Context) (all []grid.Sequences, _ error) {
			o.mu.Lock()
			defer o.mu.Unlock()
			for p, h := range o.heard {
				all = append(all, grid.Sequences{Partition: partition.ID(p), History: h.history, Last: []int64{h.last}})
			}
			return all, o.down
		},
	}
}

func (o *owner) NewCall() *call.Call { return new(call.Call) }
func (o *owner) Flush()              {}

func (o *owner) Start(_ context.Context, c *call.Call) {
	o.mu.Lock()
	switch c.Kind {
	case maps.Get:
		o.gets++
		c.Result.Data = bytes.Clone(o.values[string(c.Key)])
		c.Result.OK = c.Result.Data != nil
	case maps.GetAll:
		for key := range c.Pairs.All() {
			if value := o.values[string(key)]; value != nil {
				c.Result.Data = store.Pairs(c.Result.Data).Append(key, value)
			}
		}
	default:
		o.write(c.Key, c.Value, c.Caller)
	}
	answering := o.answering
	o.answering = nil
	o.mu.Unlock()
	if answering != nil {
		answering(c)
	}
	c.Finish(new(call.Thread))
}

// write needs mu.
func (o *owner) write(key, value serial.Data, source uuid.UUID) {
	p := partition.Of(key.PartitionHash(), partitions)
	o.values[string(key)] = bytes.Clone(value)
	o.heard[p].last++
	o.pending = append(o.pending, invalidation{
		listen.Origin{Partition: p, History: o.heard[p].history},
		store.Event{Type: store.Invalidated, Key: bytes.Clone(key), Source: source, Number: o.heard[p].last},
	})
}

func (o *owner) locked(f func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	f()
}

// change is a write by another process.
func (o *owner) change(key int, value string) {
	o.locked(func() { o.write(data(key), data(value), uuid.Max) })
}

func (o *owner) lose() { o.locked(func() { o.pending = nil }) }

func (o *owner) deliver() { o.deliverSome(1 << 30) }

func (o *owner) deliverSome(n int) {
	var due []invalidation
	var to listen.Subscription
	o.locked(func() {
		n = min(n, len(o.pending))
		due, o.pending, to = slices.Clone(o.pending[:n]), o.pending[n:], o.to
	})
	for _, i := range due {
		to.Deliver(nil, &i.from, &i.event)
	}
}

// fixture is a cache of an owner's map. It lives in a synctest bubble.
type fixture struct {
	*owner
	*View[int, string]
	t   *testing.T
	set *Set
	log *bytes.Buffer
}

func open(t *testing.T, o *owner, cfg config.NearCache) fixture {
	upkeep := config.Default().NearCacheUpkeep
	upkeep.NativeBytes = 16 << 20
	log := new(bytes.Buffer)
	set := NewSet(upkeep, slog.New(slog.NewTextHandler(log, nil)))
	t.Cleanup(set.Close)
	c, err := set.Open("m", cfg, o.asCluster())
	require.NoError(t, err)
	synctest.Wait()
	return fixture{o, DefaultView[int, string](c), t, set, log}
}

func eachFormat(t *testing.T, f func(t *testing.T, cfg config.NearCache)) {
	for name, format := range map[string]config.NearCacheFormat{"BINARY": config.FormatBinary, "OBJECT": config.FormatObject, "NATIVE": config.FormatNative} {
		for suffix, serializeKeys := range map[string]bool{"": false, "+serialize-keys": true} {
			cfg := config.DefaultNearCache()
			cfg.Format, cfg.SerializeKeys = format, serializeKeys
			if format != config.FormatNative || !serializeKeys {
				t.Run(name+suffix, func(t *testing.T) { synctest.Test(t, func(t *testing.T) { f(t, cfg) }) })
			}
		}
	}
}

func (f fixture) request(kind store.Kind, key int) *local.Request {
	r := f.cluster.Calls.NewRequest()
	r.Call.Kind, r.Call.Object, r.Call.Key = kind, f.cluster.Map, data(key)
	return r
}

// get returns "" for no value.
func (f fixture) get(key int) string {
	if value, _, hit := f.Hit(key); hit {
		return value
	}
	r := f.request(maps.Get, key)
	defer r.Release()
	value, _, err := f.Get(context.Background(), r, key, func(err error) error { return err })
	require.NoError(f.t, err)
	return value
}

func (f fixture) put(key int, value string) error {
	r := f.request(maps.Set, key)
	defer r.Release()
	r.Call.Value = data(value)
	return f.Do(context.Background(), r)
}

// fill stores and reads the keys from..to-1.
func (f fixture) fill(from, to int, value string) {
	for key := from; key < to; key++ {
		f.change(key, value)
		f.deliver()
		require.Equal(f.t, value, f.get(key))
	}
}

// cached reads key, and reports whether that spared the owner.
func (f fixture) cached(key int) bool {
	before := f.gets
	f.get(key)
	return f.gets == before
}
