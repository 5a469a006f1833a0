package replica

import (
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// The direct lane runs an operation that needs no [call.Call], because it cannot have to wait.
// Each function here does what Run would, or returns false with no effect; then Run must follow.

// ReadDirect answers an operation of that kind which only reads a key's value. The value is
// valid while the caller holds the partition.
func (p *Partition) ReadDirect(kind store.Kind, l *store.Lookup, at *store.Moment, of call.Incarnation) (value store.Borrowed, ok bool) {
	o := l.Object
	if !p.alone && !p.readsAtOnce(o) || of != p.incarnation || o.ReadQuorum > 0 || !p.isGranted(o) {
		return value, false
	}
	value, ok = p.store.Borrow(l, at)
	if ok {
		p.ran[o.Index(kind)][call.CallerRun].Inc()
	}
	return value, ok
}

// readsAtOnce reports whether the member owns the partition, has no earlier call to run first,
// and may show all that it holds of object.
func (p *Partition) readsAtOnce(object *store.Object) bool {
	o := p.owner
	if o == nil || o.move.frozen || p.refusing || p.deferred.any() || len(p.forward.calls) > 0 {
		return false
	}
	for _, f := range o.followers {
		if f.owesUpTo(object, p.position.count) {
			return false
		}
	}
	return true
}

// WriteDirect runs a write that has no backup to wait for. op must be short, and run no
// handler. It also reports whether it has published events, which t must then flush.
func (p *Partition) WriteDirect(t *call.Thread, op *store.Op, r *store.Result, of call.Incarnation) (ok, published bool) {
	if !p.alone || of != p.incarnation || op.Object.WriteQuorum > 0 || p.store.HasLocks() || !p.isGranted(op.Object) {
		return false, false
	}
	journal := p.newJournal(t)
	p.store.Execute(op, r, journal)
	published = len(journal.Events) > 0
	if published || len(journal.Woken) > 0 {
		p.publish(t, op, journal)
	}
	if r.Outcome != store.Finished { // it has changed nothing, unless by evicting
		return false, published
	}
	p.ran[op.Index()][call.CallerRun].Inc()
	return true, published
}
