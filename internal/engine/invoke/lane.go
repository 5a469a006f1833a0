package invoke

import (
	"github.com/cobnut-grid/cobnut/internal/base/stats"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Lane is the direct lane: a Caller that runs the commonest operations on its own thread,
// and builds no call for them. Whatever it declines has had no effect, and is then started as a call.
type Lane struct {
	*Caller
	// Op and Result are those of Write.
	Op     store.Op
	Result store.Result
	// Lookup and Args are for an embedded call, which has no other place for its arguments.
	Lookup store.Lookup
	Args   []byte
	// Moment is that of the reads. It must be emptied for each new batch.
	Moment store.Moment

	sample stats.Sample
}

// HasLane reports whether callers may run operations.
func (e *Engine) HasLane() bool { return e.callerRuns }

// NewLane returns a lane for one thread at a time.
func (e *Engine) NewLane() *Lane { return &Lane{Caller: e.NewCaller()} }

// TakeLane returns a lane for one operation of this process. Release must follow.
func (e *Engine) TakeLane() *Lane {
	if l, ok := e.lanes.Get().(*Lane); ok {
		l.Moment = store.Moment{}
		return l
	}
	return e.NewLane()
}

// Release ends the use of a lane that was taken.
func (l *Lane) Release() {
	const keepBytes = 4 << 20
	if cap(l.Args)+cap(l.Result.Data) <= keepBytes {
		l.engine.lanes.Put(l)
	}
}

// WritesDirectly reports whether Write is worth trying: in a cluster a write has backups.
func (e *Engine) WritesDirectly() bool { return !e.mayForward() }

// PrefetchHints is [Caller.Prefetch] for the lane.
func (*Lane) PrefetchHints(hints []store.Hint) {
	if len(hints) > 1 {
		nativemem.Prefetch(hints)
	}
}

// BeginRead answers an operation of that kind which only reads a key's value. If it returns
// true it holds the partition, and EndRead must follow as soon as the value has been copied.
func (l *Lane) BeginRead(kind store.Kind, lookup *store.Lookup, of call.Incarnation) (value store.Borrowed, ok bool) {
	p := lookup.Partition
	if !l.enter(p) {
		return value, false
	}
	value, ok = l.engine.slots[p].ReadDirect(kind, lookup, &l.Moment, of)
	if !ok {
		l.decline(p)
	}
	return value, ok
}

// EndRead lets go of the partition.
func (l *Lane) EndRead(lookup *store.Lookup) { l.finish(lookup.Partition) }

func (l *Lane) finish(p partition.ID) {
	l.engine.threads.Leave(p)
	l.sample.End()
}

// Write runs Op into Result, as [replica.Partition.WriteDirect] does. If it has published
// events, Flush must follow.
func (l *Lane) Write(p partition.ID, of call.Incarnation) (ok, published bool) {
	if !l.enter(p) {
		return false, false
	}
	l.Result.Reset()
	ok, published = l.engine.slots[p].WriteDirect(&l.Thread, &l.Op, &l.Result, of)
	if ok {
		l.finish(p)
	} else {
		l.decline(p)
	}
	return ok, published
}

func (l *Lane) enter(p partition.ID) bool {
	if l.engine.Local.Limiter.Full() || !l.engine.threads.TryEnter(p) {
		return false
	}
	l.sampler.Offer(&l.sample)
	return true
}

func (l *Lane) decline(p partition.ID) {
	l.engine.threads.Leave(p)
	l.sample = stats.Sample{}
}
