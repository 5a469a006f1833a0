package sim

import (
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// retryPause is the longest that a client waits before it sends a call again.
const retryPause = second

// actors are the clients that use locks, expiry, eviction and the queue.
type actors struct {
	stopping   bool
	busy       int
	references int64
	locks      []*contest
	traffic    traffic
	// complaints count only for a key that turns out to have been promised one history.
	complaints []complaint
}

type complaint struct {
	key  key
	text string
}

func (w *world) complainf(k key, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	w.tracef("complaint: %s", text)
	w.actors.complaints = append(w.actors.complaints, complaint{k, text})
}

// actor is a client that makes one call at a time, on one key.
type actor struct {
	*world
	id         uuid.UUID
	key        key
	connection *connection
}

func (w *world) newActor(policy, p int) *actor {
	return &actor{world: w, id: w.newUUID(), key: key{policy, partition.ID(p), 0}}
}

func (w *world) startActors() {
	if w.hasQueuers() {
		w.startQueuers()
	}
	if !w.hasFeatures() {
		return
	}
	p := w.rand.IntN(w.partitions)
	c := &contest{key: key{w.lockedMap(), partition.ID(p), 0}}
	w.actors.locks = append(w.actors.locks, c)
	for range 2 + w.rand.IntN(4) {
		l := &locker{w.newActor(w.lockedMap(), p), c}
		l.repeat(l.round)
	}
	for p := range min(w.partitions, 2) {
		i := &idler{actor: w.newActor(w.expiringMap(), p)}
		i.repeat(i.round)
	}
	filler := w.newActor(w.evictingMap(), 0)
	filler.repeat(filler.fill)
}

func (w *world) hasQueuers() bool { return w.hasQueue() && w.story != merge }

func (w *world) stopActors() {
	w.actors.stopping = true
	w.await("the actors to stop", func() string {
		if w.actors.busy == 0 {
			return ""
		}
		return "some have not"
	})
}

// repeat plays rounds until the run ends.
func (a *actor) repeat(round func(done func())) {
	a.after(a.between(0, pick(a.rand, 50*ms, 500*ms, 1500*ms)), nil, func() {
		if a.actors.stopping {
			return
		}
		a.actors.busy++
		round(func() {
			a.actors.busy--
			a.repeat(round)
		})
	})
}

// attempts is one call, with every time that it was sent.
type attempts struct {
	first, last *operation
	// queued is the first that waited for a lock, or nil.
	queued *operation
	// doubted means that an attempt before the last may have run.
	doubted bool
}

// call sends op, and again after each refusal. If insist is set, it goes on until op has
// an answer, as a client must with a lock that it may hold.
func (a *actor) call(op operation, insist bool, then func(attempts)) {
	op.key, op.terms.Caller = a.key, a.id
	if op.terms.Reference == 0 {
		a.actors.references++
		op.terms.Reference = a.actors.references
	}
	var tried attempts
	var send func()
	op.then = func(last *operation) {
		tried.last = last
		if tried.queued == nil && last.queuedAt != 0 {
			tried.queued = last
		}
		if last.err != nil && !errors.Is(last.err, fault.Shutdown) { // it has no claim to its place
			tried.queued = nil
		}
		answered := last.err == nil || errors.Is(last.err, fault.NotLockOwner)
		if answered || !insist && !errors.Is(last.err, fault.Shutdown) || a.actors.stopping && a.isHopeless(last) {
			then(tried)
			return
		}
		tried.doubted = tried.doubted || last.uncertain()
		a.after(a.between(0, retryPause), nil, send)
	}
	send = func() {
		if !a.connect() {
			a.after(100*ms, nil, func() { op.then(&operation{kind: op.kind, err: fault.Shutdown}) })
			return
		}
		next := op
		a.connection.send(&next)
		if tried.first == nil {
			tried.first, op.id = &next, next.id
		}
	}
	send()
}

// isHopeless reports whether the settled cluster will never answer op.
func (a *actor) isHopeless(op *operation) bool {
	return errors.Is(op.err, fault.SplitBrain) || errors.Is(op.err, fault.NoDataMember) || len(a.membersThat((*member).serves)) == 0
}

// connect keeps the actor's connection while its member serves.
func (a *actor) connect() bool {
	if c := a.connection; c != nil && !c.closed && c.member.serves() {
		return true
	}
	serving := a.membersThat((*member).serves)
	if len(serving) > 0 {
		a.connection = pick(a.rand, serving...).connect()
	}
	return len(serving) > 0
}

// fill writes or reads a key of the map that evicts.
func (a *actor) fill(done func()) {
	a.key.partition, a.key.index = partition.ID(a.rand.IntN(min(a.partitions, 2))), a.rand.IntN(allKeys)
	a.call(operation{kind: pick(a.rand, maps.Set, maps.Set, maps.Set, maps.Get)}, false, func(attempts) { done() })
}

// checkFeatures judges what the actors saw, once the cluster has settled.
func (w *world) checkFeatures() {
	for _, c := range w.actors.locks {
		w.checkContest(c)
	}
	if w.hasQueuers() {
		w.checkTraffic()
	}
	for _, c := range w.actors.complaints {
		// A backup that is out of memory is promised nothing through a crash.
		if w.promised(c.key) && (!w.starves || w.story != crashes) {
			w.failf("%v: %s", c.key, c.text)
		}
	}
	if w.hasFeatures() {
		w.checkEvents()
		w.await("eviction", w.oversize)
	}
}

func millis(d time.Duration) store.Millis { return store.MillisOf(d) }
