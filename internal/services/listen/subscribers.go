package listen

import (
	"sync"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// subscriberSet is everyone who listens to one map. It is changed under Hub.mu, and read without a lock.
type subscriberSet struct {
	anyKey subscriptions
	// byKey spares an event the subscriptions to other keys.
	byKey  sync.Map     // of a key's identity to *subscriptions
	keys   atomic.Int32 // in byKey
	remote atomic.Pointer[[]partition.Member]
	// These count the local subscriptions, and those of them that are not Local.
	all, clusterWide tally
}

type subscriptions = event.Set[Subscription]

// tally counts masks, bit by bit.
type tally [32]int32

func (t *tally) add(mask store.EventType, n int32) {
	for bit := range t {
		t[bit] += n * int32(mask>>bit&1)
	}
}

func (t *tally) mask() (mask store.EventType) {
	for bit, n := range t {
		mask |= store.EventType(min(n, 1)) << bit
	}
	return mask
}

// identityOf gives a key that is not valid an identity that no event's key has.
func identityOf(key serial.Data) string {
	if !key.Valid() {
		return ""
	}
	return string(key.Body())
}

// isEmpty reports whether there is no local subscription.
func (a *subscriberSet) isEmpty() bool { return a.anyKey.Len() == 0 && a.keys.Load() == 0 }

// add needs Hub.mu, as does remove, which must be called only once.
func (a *subscriberSet) add(s *Subscription) (remove func()) {
	if s.Key == nil {
		return a.anyKey.Add(s)
	}
	key := identityOf(s.Key)
	found, known := a.byKey.LoadOrStore(key, new(subscriptions))
	if !known {
		a.keys.Add(1)
	}
	ofKey := found.(*subscriptions)
	removeFromKey := ofKey.Add(s)
	return func() {
		removeFromKey()
		if ofKey.Len() == 0 {
			a.byKey.Delete(key)
			a.keys.Add(-1)
		}
	}
}

func (a *subscriberSet) deliver(t *call.Thread, from *Origin, events store.Events, ownPartition bool) {
	if a.isEmpty() {
		return
	}
	for e := range events.All() {
		deliverTo(&a.anyKey, t, from, e, ownPartition)
		switch {
		case a.keys.Load() == 0:
		case e.Key == nil: // it concerns the whole map
			for _, ofKey := range a.byKey.Range {
				deliverTo(ofKey.(*subscriptions), t, from, e, ownPartition)
			}
		default:
			if ofKey, ok := a.byKey.Load(identityOf(e.Key)); ok {
				deliverTo(ofKey.(*subscriptions), t, from, e, ownPartition)
			}
		}
	}
}

// deliverTo leaves e as it was.
func deliverTo(set *subscriptions, t *call.Thread, from *Origin, e *store.Event, ownPartition bool) {
	value, old := e.Value, e.Old
	for s := range set.All() {
		if !s.Mask.Has(e.Type) || s.Local && !ownPartition {
			continue
		}
		if !s.Mask.Has(store.WithValues) {
			e.Value, e.Old = nil, nil
		} else if value == nil && e.Type.Has(store.Added|store.Updated|store.Merged) {
			continue // it happened before the owner had heard that values are wanted
		}
		s.Deliver(t, from, e)
		e.Value, e.Old = value, old
	}
}
