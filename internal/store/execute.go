package maps

import (
	"runtime/debug"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Journal is what an operation did, for those who must hear of it.
type Journal struct {
	// Replicated asks for Records.
	Replicated bool
	Records    Records
	// Events has those that the map's listeners want.
	Events Events
	// Unlocked lists the keys whose locks were released.
	Unlocked []string
}

// Reset empties j, and keeps those of its buffers that are at most keepBytes long.
func (j *Journal) Reset(keepBytes int) {
	if cap(j.Records) > keepBytes || cap(j.Events) > keepBytes {
		*j = Journal{}
	}
	j.Replicated, j.Records, j.Events, j.Unlocked = false, j.Records[:0], j.Events[:0], nil
}

// execution is one operation under way.
type execution struct {
	*Store
	op      *Op
	m       *Map
	result  *Result
	journal *Journal
	time    Millis // 0 until now is called
}

// Execute runs op on the owner's copy, and fills in r and j, which must be empty.
// op must not be blocked by a lock. A panic or a runtime.Goexit fails op alone.
func (s *Store) Execute(op *Op, r *Result, j *Journal) {
	returned := false
	defer func() {
		if !returned {
			r.Err = op.failure(recover())
		}
	}()
	s.execute(op, r, j)
	returned = true
}

// failure is the error of an operation that panicked with cause or, if that is nil, called runtime.Goexit.
func (op *Op) failure(cause any) error {
	kind := fault.Internal
	if op.Kind == Process || op.Kind == ProcessKeys || op.Kind == ProcessAll {
		kind = fault.Handler
	}
	if cause == nil {
		return kind.Errorf("an operation on map %q called runtime.Goexit\n%s", op.Map.name, debug.Stack())
	}
	return kind.Errorf("an operation on map %q panicked: %v\n%s", op.Map.name, cause, debug.Stack())
}

func (s *Store) execute(op *Op, r *Result, j *Journal) {
	if op.Kind == Get && s.getPlain(op, r) {
		return
	}
	x := execution{Store: s, op: op, m: op.Map, result: r, journal: j}
	if s.lockCount > 0 && op.Kind.has(keyed) {
		x.endLease(op.Key.Body())
	}
	switch {
	case op.Kind == Set:
		r.OK, r.Err = true, x.put(op.Key, op.Value)
	case op.Kind.has(keyed):
		r.Err = x.onKey()
	default:
		r.Err = x.onPartition()
	}
}

// getPlain is the short way for a Get, unless its entry has anything besides a value.
func (s *Store) getPlain(op *Op, r *Result) (done bool) {
	e, ok := s.find(op.Map).get(op.Key.Body())
	if !ok || len(e.Meta()) > 0 {
		return !ok
	}
	r.OK, r.Data = true, appendUnpacked(append(r.Data, 0, 0, 0, 0), e.Tag(), e.Value())
	return true
}

// Peek runs a Get on a backup, which it leaves as it is.
func (s *Store) Peek(op *Op, r *Result) {
	x := execution{Store: s, op: op, m: op.Map, result: r}
	f := s.find(op.Map)
	if e, ok := f.get(op.Key.Body()); ok && !x.expired(f, e) {
		x.answer(e)
	}
}

// ReadBackup is Peek, unless the owner has to see the read: every read of an entry that
// expires when it is idle, and enough of the others to tell a hot entry from a cold one.
func (s *Store) ReadBackup(op *Op, r *Result) (answered bool) {
	const readsPerSample = 8
	if e, ok := s.find(op.Map).get(op.Key.Body()); ok && len(e.Meta()) > 0 {
		if m := e.meta(); m[maxIdle] != 0 || m[useOrder] != 0 && s.random.Uint64()%readsPerSample == 0 {
			return false
		}
	}
	s.Peek(op, r)
	return true
}

func (x *execution) now() Millis {
	if x.time == 0 {
		x.time = x.host.TimeOfDay()
	}
	return x.time
}

// answer puts e's value in the result.
func (x *execution) answer(e entry) {
	x.result.OK, x.result.Data = true, e.value().appendTo(x.result.Data)
}

func (x *execution) onKey() error {
	op, r := x.op, x.result
	switch op.Kind {
	case TryPut:
		r.OK = true
		return x.put(op.Key, op.Value)
	case Lock, TryLock:
		return x.lock()
	case Unlock, ForceUnlock:
		return x.unlock()
	case IsLocked:
		r.OK = x.find(x.m).lockOf(op.Key.Body()) != nil
		return nil
	case Process:
		return x.processOne()
	}
	if e, ok := x.live(op.Key); ok {
		return x.onEntry(e)
	}
	if op.Kind == Put || op.Kind == PutIfAbsent {
		return x.put(op.Key, op.Value)
	}
	return nil
}

// onEntry runs an operation whose key has a value.
func (x *execution) onEntry(e entry) error {
	op, r := x.op, x.result
	switch op.Kind {
	case Get, PutIfAbsent:
		x.answer(e)
		x.touch(e)
	case ContainsKey:
		r.OK = true
		x.touch(e)
	case Put, Replace:
		x.answer(e)
		return x.put(op.Key, op.Value)
	case ReplaceIfSame:
		if r.OK = e.holds(op.Expected); r.OK {
			return x.put(op.Key, op.Value)
		}
		x.touch(e)
	case Remove:
		x.answer(e)
		x.remove(e, Removed)
	case RemoveIfSame:
		if r.OK = e.holds(op.Expected); r.OK {
			x.remove(e, Removed)
		}
	case Delete, TryRemove:
		r.OK = true
		x.remove(e, Removed)
	case Evict:
		r.OK = true
		x.remove(e, Evicted)
	case SetTTL:
		r.OK = true
		return x.setTTL(e)
	case GetView:
		x.view(e)
	}
	return nil
}

func (x *execution) onPartition() error {
	op, r := x.op, x.result
	switch op.Kind {
	case GetAll:
		return x.getAll()
	case PutAll:
		return x.putAll()
	case Size:
		r.Count = x.size()
	case ContainsValue:
		x.containsValue()
	case Keys, Values, Entries:
		return x.listAll(everything())
	case FetchKeys, FetchEntries:
		return x.fetch()
	case Clear, EvictAll, Destroy:
		x.clear()
		x.skipSequence()
	case ProcessKeys, ProcessAll:
		return x.processMany()
	case Publish:
		x.publish()
	case Merge:
		return x.merge()
	case Announce:
		x.announce()
	case MakeRoom:
		x.makeRoom()
	case Sweep:
		if Kind(op.Reference) == Destroy {
			x.forgetSequence()
		}
		x.sweep()
	case ReleaseLocks:
		x.releaseLocks(func(l *lock) bool { return l.Caller == op.Caller })
	default:
		return fault.Unsupported.Errorf("unknown map operation %d", op.Kind)
	}
	return nil
}

// putAll stops at the first entry that does not fit. Those before it stay.
func (x *execution) putAll() error {
	storedBytes := 0
	for key, value := range x.op.Pairs.All() {
		if err := x.put(key, value); err != nil {
			x.result.Count = int64(storedBytes)
			return err
		}
		storedBytes += 2*lengthBytes + len(key) + len(value)
	}
	return nil
}

// live returns key's entry. One that has expired is removed first.
func (x *execution) live(key serial.Data) (entry, bool) {
	f := x.find(x.m)
	e, ok := f.get(key.Body())
	if ok && f.extras != nil && x.expired(f, e) {
		x.remove(e, Expired)
		return entry{}, false
	}
	return e, ok
}
