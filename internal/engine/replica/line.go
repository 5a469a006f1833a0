package replica

import (
	"cmp"
	"container/heap"
	stdmaps "maps"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// lines holds the calls that wait on keys, for their locks or for whatever their types
// ask for, in a line for each key. Joining,
// leaving and being served cost the same however many others wait.
type lines struct {
	byKey map[lineKey]*line
	// ready has the lines whose keys have been woken. Until a line has had its turn,
	// newcomers join it though they could go on.
	ready fifo.Queue[*line]
	// serving is set while a waiter runs, so that it does not join its own line again.
	serving bool
	// firstWaitsAgain means that the waiter has asked to wait again.
	firstWaitsAgain bool
	// lockWaiters counts the places that are, or may be, for locks. While it is 0,
	// calls skip the search for a line, however many wait for other things.
	lockWaiters int
	timers      timers
	// forwarded finds the places of other members' calls, by their link and their id.
	forwarded map[*Link]map[int64]*place
}

type lineKey struct {
	object *store.Object
	key    string
}

type line struct {
	lineKey
	places   fifo.List[*place]
	byOwner  map[store.LockOwner]*fifo.List[*place]
	reserved map[uint64]*fifo.List[*place] // by fingerprint
	isReady  bool
	bytes    int // of the allowance, in all its places
}

// place is one waiter's position in a line. While its call is on its way here again
// the place is reserved, and those behind it wait.
type place struct {
	line  *line // nil once it has left
	owner store.LockOwner
	// timeout is when the waiter gives up, or 0 for never.
	timeout time.Duration
	bytes   int // of the allowance
	forLock bool

	// Either these are set,
	call         *call.Call
	since        time.Duration
	link         *Link // that the call came over, or nil
	id           int64 // on that link
	stopWatching func()
	// or these.
	fingerprint uint64
	amongAlike  *fifo.Node[*place]

	amongAll, amongOwners *fifo.Node[*place]
	// due is the timeout of a call or the end of a reservation. Unless it is 0, timers[timer] is the place.
	due   time.Duration
	timer int
}

func (ls *lines) any() bool { return len(ls.byKey) > 0 }

// AnyOn implements [store.Waiters].
func (ls *lines) AnyOn(o *store.Object, key string) bool { return ls.byKey[lineKey{o, key}] != nil }

func (ls *lines) setForLock(pl *place, forLock bool) {
	switch {
	case forLock && !pl.forLock:
		ls.lockWaiters++
	case !forLock && pl.forLock:
		ls.lockWaiters--
	}
	pl.forLock = forLock
}

// join adds an empty place at the end of key's line.
func (ls *lines) join(key lineKey, owner store.LockOwner, timeout time.Duration) *place {
	l := ls.byKey[key]
	if l == nil {
		l = &line{lineKey: key}
		put(&ls.byKey, key, l)
	}
	pl := &place{line: l, owner: owner, timeout: timeout}
	ls.setForLock(pl, true)
	pl.amongAll, pl.amongOwners = l.places.Push(pl), pushTo(&l.byOwner, owner, pl)
	return pl
}

// occupy puts a call in an empty place.
func (ls *lines) occupy(pl *place, c *call.Call, now time.Duration, stopWatching func()) {
	invariants.Assert(pl.call == nil && pl.amongAlike == nil, "a call takes an empty place")
	pl.call, pl.since, pl.stopWatching = c, now, stopWatching
	ls.setForLock(pl, c.Is(store.RespectsLocks))
	if from, forwarded := c.Origin.(*Link); forwarded {
		calls := ls.forwarded[from]
		put(&calls, c.ID, pl)
		put(&ls.forwarded, from, calls)
		pl.link, pl.id = from, c.ID
	}
	ls.setDue(pl, pl.timeout)
}

// reserve keeps an empty place for the call with that fingerprint.
func (ls *lines) reserve(pl *place, fingerprint uint64, until time.Duration) {
	pl.fingerprint, pl.amongAlike = fingerprint, pushTo(&pl.line.reserved, fingerprint, pl)
	ls.setDue(pl, until)
}

// vacate empties a place. It does not touch the call, which may have finished.
func (ls *lines) vacate(pl *place) {
	if pl.amongAlike != nil {
		removeFrom(pl.line.reserved, pl.fingerprint, pl.amongAlike)
	}
	if pl.link != nil {
		delete(ls.forwarded[pl.link], pl.id)
		if len(ls.forwarded[pl.link]) == 0 {
			delete(ls.forwarded, pl.link)
		}
	}
	if pl.call != nil {
		pl.stopWatching()
	}
	pl.call, pl.link, pl.amongAlike = nil, nil, nil
	ls.setDue(pl, 0)
}

// leave takes a place out of its line.
func (ls *lines) leave(pl *place) {
	l := pl.line
	invariants.Assert(l != nil, "a place leaves its line once")
	ls.vacate(pl)
	ls.setForLock(pl, false)
	l.places.Remove(pl.amongAll)
	removeFrom(l.byOwner, pl.owner, pl.amongOwners)
	if l.places.Front() == nil {
		delete(ls.byKey, l.lineKey)
	}
	if len(ls.byKey) == 0 {
		ls.byKey, ls.timers = nil, nil // a Go map never shrinks
	}
	pl.line = nil
}

// all lists the places, line by line, in an order that a simulation can repeat.
func (ls *lines) all() (places []*place) {
	inOrder := slices.SortedFunc(stdmaps.Values(ls.byKey), func(a, b *line) int {
		return cmp.Or(cmp.Compare(a.object.Name(), b.object.Name()), cmp.Compare(a.key, b.key))
	})
	for _, l := range inOrder {
		for n := l.places.Front(); n != nil; n = n.Next() {
			places = append(places, n.Value)
		}
	}
	return places
}

func put[K comparable, V any](to *map[K]V, key K, value V) {
	if *to == nil {
		*to = map[K]V{}
	}
	(*to)[key] = value
}

func pushTo[K comparable](lists *map[K]*fifo.List[*place], key K, pl *place) *fifo.Node[*place] {
	if (*lists)[key] == nil {
		put(lists, key, new(fifo.List[*place]))
	}
	return (*lists)[key].Push(pl)
}

func removeFrom[K comparable](lists map[K]*fifo.List[*place], key K, n *fifo.Node[*place]) {
	lists[key].Remove(n)
	if lists[key].Front() == nil {
		delete(lists, key)
	}
}

// frontOf returns the first place of a list that may be nil, or nil.
func frontOf(places *fifo.List[*place]) *place {
	if places == nil || places.Front() == nil {
		return nil
	}
	return places.Front().Value
}

func (ls *lines) setDue(pl *place, due time.Duration) {
	if pl.due != 0 {
		heap.Remove(&ls.timers, pl.timer)
	}
	pl.due = due
	if due != 0 {
		heap.Push(&ls.timers, pl)
	}
}

// timers implements [heap.Interface]. The first place is the first to be due.
type timers []*place

func (h timers) Len() int           { return len(h) }
func (h timers) Less(i, j int) bool { return h[i].due < h[j].due }

func (h timers) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].timer, h[j].timer = i, j
}

func (h *timers) Push(x any) {
	pl := x.(*place)
	pl.timer = len(*h)
	*h = append(*h, pl)
}

func (h *timers) Pop() any {
	last := len(*h) - 1
	(*h)[last] = nil
	*h = (*h)[:last]
	return nil
}
