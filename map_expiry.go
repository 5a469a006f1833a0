package cobnut

import (
	"cmp"
	"context"
	"time"

	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// Expiry overrides one of a map's deadlines for one entry.
type Expiry struct{ ttl, maxIdle store.Millis }

// TTL makes an entry expire that long after the write. As in Hazelcast, 0 is never.
func TTL(d time.Duration) Expiry { return Expiry{ttl: span(d)} }

// MaxIdle makes an entry expire once it has not been used for that long. 0 is never.
func MaxIdle(d time.Duration) Expiry { return Expiry{maxIdle: span(d)} }

// span takes a time that has already passed for the shortest there is.
func span(d time.Duration) store.Millis {
	if d == 0 {
		return store.Forever
	}
	return max(store.MillisOf(d), 1)
}

func combine(list []Expiry) (all Expiry) {
	for _, e := range list {
		all = Expiry{cmp.Or(e.ttl, all.ttl), cmp.Or(e.maxIdle, all.maxIdle)}
	}
	return all
}

func (r request[K, V]) expiry(list []Expiry) request[K, V] {
	all := combine(list)
	r.Call.TTL, r.Call.MaxIdle = all.ttl, all.maxIdle
	return r
}

// SetTTL makes key's entry expire that long from now, or with 0 never, and gives
// it the map's idle time. It reports whether there is one.
func (m *Map[K, V]) SetTTL(ctx context.Context, key K, ttl time.Duration) (present bool, err error) {
	return m.doForOK(ctx, m.request(maps.SetTTL).key(key).expiry([]Expiry{TTL(ttl)}))
}

// EntryView is an entry with its deadlines. Zero means never, or not kept.
type EntryView[V any] struct {
	Value V
	// Bytes is what the key, the value and their deadlines take.
	Bytes               int64
	TimeToLive, MaxIdle time.Duration
	Expires             time.Time
	// Updated is kept only for an entry that expires, or merges by LatestUpdate.
	Updated time.Time
}

// GetEntryView is [Map.Get] with more detail. It does not count as a use of the entry.
func (m *Map[K, V]) GetEntryView(ctx context.Context, key K) (_ EntryView[V], ok bool, err error) {
	r := m.request(maps.GetView).key(key)
	defer r.Release()
	if err := r.do(ctx); err != nil || !r.Call.Result.OK {
		return EntryView[V]{}, false, err
	}
	stored := store.ParseView(r.Call.Result.Data)
	view := EntryView[V]{
		Bytes: stored.Bytes, TimeToLive: durationOf(stored.TimeToLive), MaxIdle: durationOf(stored.MaxIdle),
		Expires: timeOf(stored.ExpiresAt), Updated: timeOf(stored.UpdatedAt),
	}
	view.Value, err = decode(m, &m.values, "value", stored.Value)
	return view, err == nil, err
}

func durationOf(m store.Millis) time.Duration {
	if m == store.Forever {
		return 0
	}
	return m.Duration()
}

func timeOf(m store.Millis) time.Time {
	if m <= 0 || m == store.Forever {
		return time.Time{}
	}
	return time.UnixMilli(int64(m))
}
