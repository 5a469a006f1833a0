// Package listen takes the events of maps and topics to their subscribers, on
// this member and on others.
//
// Each member tells all the others which events it wants of their partitions. An
// owner journals only what somebody wants, hands it to its own subscribers, and
// sends it once to each member that asked. Events of one partition keep their order.
//
// A [Hub] may be used from any thread.
package listen

import (
	"bytes"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// Subscription says which events of a map or a topic go where.
type Subscription struct {
	Mask store.EventType
	// Key, unless it is null, leaves out the events of other keys.
	Key serial.Data
	// Local leaves out the partitions that other members own.
	Local bool
	// Everywhere marks a client's Local subscription, which it makes with each member.
	Everywhere bool
	// Deliver runs on a thread of the member. It must not block, or keep anything of e.
	Deliver func(t *call.Thread, from *Origin, e *store.Event)
	// Interrupted, if it is set, tells a client's subscription that it may have missed
	// events: when a connection is lost, and again once it is registered on a new one.
	// It must not block.
	Interrupted func()
}

// Origin is where an event happened.
type Origin struct {
	Partition partition.ID
	Member    uuid.UUID
	// History changes when the partition's sequences may have gone back.
	History uuid.UUID
}

// Hub holds the subscriptions that concern this member.
type Hub struct {
	// Uncached tells of each map whose last near cache in the cluster has gone. The hub
	// is locked then, so subscribers must not use it.
	Uncached event.Feed[*store.Object]

	engine  *invoke.Engine
	cluster *cluster.Cluster
	drop    func()

	subscribers sync.Map // of *store.Object to *subscriberSet; written under mu

	mu sync.Mutex
	// version counts the changes to what this member wants of the others.
	version    uint64
	unsent     changes // up to version
	everywhere int
	remote     map[partition.Member]*wants
	spreading  chan struct{} // held while the others are being told
	spread     atomic.Uint64 // the version that they all have
}

// NewHub returns a hub that c serves. drop counts an event that a member was too slow for.
func NewHub(engine *invoke.Engine, c *cluster.Cluster, drop func()) *Hub {
	h := &Hub{engine: engine, cluster: c, drop: drop, remote: map[partition.Member]*wants{}, spreading: make(chan struct{}, 1)}
	c.Handle(cluster.InterestService, c.Slow(h.serveWants))
	c.OnNotice(h.onNotice)
	return h
}

func (h *Hub) subscribersOf(m *store.Object) *subscriberSet {
	found, _ := h.subscribers.Load(m)
	a, _ := found.(*subscriberSet)
	return a
}

// Subscribe delivers events of this member's partitions from now until cancel.
// Those of the others follow once Spread has returned.
func (h *Hub) Subscribe(m *store.Object, s Subscription) (cancel func()) {
	s.Key = bytes.Clone(s.Key)
	var remove func()
	h.count(m, &s, +1, func(a *subscriberSet) { remove = a.add(&s) })
	return sync.OnceFunc(func() { h.count(m, &s, -1, func(*subscriberSet) { remove() }) })
}

func (h *Hub) count(m *store.Object, s *Subscription, n int32, change func(*subscriberSet)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	a := h.open(m)
	change(a)
	a.all.add(s.Mask, n)
	if s.Everywhere {
		h.everywhere += int(n)
	}
	if !s.Local {
		before := a.clusterWide.mask()
		a.clusterWide.add(s.Mask, n)
		if after := a.clusterWide.mask(); after != before {
			h.noteChange(m, after)
		}
	}
	h.refresh(m)
}

// open needs mu.
func (h *Hub) open(m *store.Object) *subscriberSet {
	a := h.subscribersOf(m)
	if a == nil {
		a = new(subscriberSet)
		h.subscribers.Store(m, a)
	}
	return a
}

// refresh works out who wants what of m. It needs mu.
func (h *Hub) refresh(m *store.Object) {
	a := h.open(m)
	interest := a.all.mask()
	var members []partition.Member
	for member, w := range h.remote {
		if mask := w.masks[m]; mask != 0 {
			interest, members = interest|mask, append(members, member)
		}
	}
	a.remote.Store(&members)
	lost := m.Interest() &^ interest
	m.SetInterest(interest)
	if len(members) == 0 && a.isEmpty() {
		h.subscribers.Delete(m)
	}
	if lost.Has(store.Invalidated) {
		h.Uncached.Publish(m)
	}
}
