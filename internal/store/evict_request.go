package store

import (
	"sync/atomic"
	"time"
)

// Requests to evict pass from fragment to fragment, as evict_choice.go describes. Everything
// in this file is for any thread.

// request is a set of flags that asks a fragment to evict.
type request uint32

const (
	forSize    request = 1 << iota // the object is over its size
	forMemory                      // the member is short of memory
	anyScore                       // take entries however recently they were used
	evenNewest                     // the object's newest entry is all that is left
)

// requestTimeout is how long a request holds up the next. Its partition may be unable to
// evict, as during a move.
const requestTimeout = useTime(2 * time.Millisecond / useTick)

// requestChain keeps about one request under way for one limit, however many writes pass it.
type requestChain struct {
	sentAt atomic.Int64 // a useTime, or 0 while no request is under way
	// fruitless counts the requests that have evicted nothing since one evicted
	// within its cutoff, or found no excess.
	fruitless atomic.Int64
}

// claim reports whether the caller is to send the next request.
func (c *requestChain) claim(now useTime) bool {
	sentAt := c.sentAt.Load()
	underWay := sentAt != 0 && useTime(sentAt) <= now && now-useTime(sentAt) < requestTimeout
	return !underWay && c.sentAt.CompareAndSwap(sentAt, int64(now))
}

// end follows a request. If there was no excess left, needed is false.
func (c *requestChain) end(r request, evicted int64, needed bool) {
	switch {
	case !needed, evicted > 0 && r&anyScore == 0:
		c.fruitless.Store(0)
	case evicted == 0:
		c.fruitless.Add(1)
	}
	c.sentAt.Store(0)
}

// send sends a request to the fragment that was chosen, if there is one.
func (c *requestChain) send(chosen choice, r request) {
	if chosen.fragment == nil || chosen.newest && chosen.busy {
		// The newest entry is spared while another fragment has a request under way. That
		// fragment sends the next.
		c.sentAt.Store(0)
		return
	}
	// After more fruitless requests than there are fragments, any score will do. Otherwise:
	//  1. Every entry is read all the time.
	//  2. Each request finds its fragment's entries newer than the estimate, and evicts nothing.
	//  3. Requests go round for ever, while the excess grows.
	if c.fruitless.Load() > chosen.among {
		r |= anyScore
	}
	if chosen.newest {
		r |= anyScore | evenNewest
	}
	chosen.fragment.requested.Or(uint32(r))
	chosen.fragment.store.wakeToEvict()
}

func (s *Store) wakeToEvict() {
	s.evictionRequested.Store(true)
	s.host.SweepSoon()
}

// requestEviction sends a request for each limit that is passed, unless one is under way.
func (s *Store) requestEviction(o *Object) {
	e := &o.registry.evictor
	if o.evicts() && o.excess(s.pool).any() && o.sizeRequests.claim(s.useTimeNow()) {
		o.sizeRequests.send(e.chooseForSize(o), forSize)
	}
	if e.active.Load() && s.memoryExcess(e).any() && e.memoryRequests.claim(s.useTimeNow()) {
		e.memoryRequests.send(e.chooseForMemory(), forMemory)
	}
}

// endRequest follows f's part in a request. The caller may then send the next.
func (f *fragment) endRequest(evicted int64) {
	r, o, s := request(f.requested.Swap(0)), f.object, f.store
	if r&forSize != 0 {
		o.sizeRequests.end(r, evicted, o.excess(s.pool).any())
	}
	if e := &o.registry.evictor; r&forMemory != 0 {
		e.memoryRequests.end(r, evicted, s.memoryExcess(e).any())
	}
}
