package store

import (
	"errors"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

// This file is the owner's part in eviction. A write pays for itself from its own fragment
// while that has entries about as cold as any. The rest is left to requests (evict_choice.go).

// maxEvictionsAtOnce bounds the time for which a request or a write holds its partition.
const maxEvictionsAtOnce = 128

// manyEntries is where a fragment is taken to be typical of its object.
const manyEntries = 4 * sampleEntries

// noteScore follows the storing of an entry, on an owner or a backup.
func (f *fragment) noteScore(r score) {
	if f.object.evicts() && (f.len() == 1 || r < f.coldest.load()) && !f.ownerUnscored.Load() {
		f.estimate(r)
	}
}

// evictOne evicts the victim of a sample, unless all of the sample scores above cutoff.
// It returns the bytes that it freed, or 0.
func (tx *Tx) evictOne(f *fragment, cutoff score, spared spare) int64 {
	s := f.sample(spared)
	if s.candidates == 0 || s.coldest > cutoff {
		f.estimate(s.lowest())
		return 0
	}
	freed := int64(len(s.victim.raw.Key()) + len(s.victim.raw.Value()))
	if stored := s.victim.meta(); stored.score() == s.coldest {
		f.estimate(s.runnerUp)
	} else {
		f.estimate(s.lowest())
	}
	tx.Remove(s.victim, Evicted)
	tx.Object.registry.evictor.debt.reduce(freed)
	return freed
}

// sizeCutoff is the highest score that a write may evict for its object's size.
func (tx *Tx) sizeCutoff() score {
	if tx.Object.Eviction.Policy == config.EvictRandom {
		return noScore
	}
	// The slack is applied twice. With less, an object that has only a few entries in each
	// partition would seldom find a victim there, and need a request for every third write.
	now := tx.store.useTimeNow()
	return tx.Object.coldest.load().cutoff(now).cutoff(now)
}

// memoryCutoff is the highest score that a write may evict for the member's memory.
func (tx *Tx) memoryCutoff() score {
	coldestUse := useTime(tx.Object.registry.evictor.coldestUse.Load())
	return makeScore(tx.Object.coldest.load().hits(), coldestUse).cutoff(tx.store.useTimeNow())
}

// evictAfter makes up for a write to an object that evicts. It takes entries from f for each
// limit in turn: the size of a partition, the object's size, and the member's memory. For any
// excess that is left it sends a request.
func (tx *Tx) evictAfter(f *fragment, written record, r score) {
	o, e := tx.Object, &tx.Object.registry.evictor
	writtenBytes, spared := written.entryBytes(), spare{key: written.key}
	if o.outgrows(tx.store.pool, writtenBytes) && f.lockOf(written.key) == nil {
		// An entry that is over the size by itself goes at once. Otherwise:
		//  1. As the newest entry it is evicted last, so all the others go first.
		//  2. The object is still over its size, and that entry goes too.
		tx.removeKeys([][]byte{written.key}, Evicted)
		return
	}
	tx.store.noteWriteSize(e, writtenBytes)

	// A write evicts little more than it stored, and leaves the rest to requests. Otherwise:
	//  1. The object is far over its size, as after the member has taken over partitions.
	//  2. One write arrives in partition 7, and evicts until the object fits.
	//  3. Partition 7 has lost its hottest entries, while the others keep their coldest.
	var freed, evicted int64
	evict := func(cutoff score) bool {
		if freed > writtenBytes || evicted == maxEvictionsAtOnce {
			return false
		}
		bytes := tx.evictOne(f, cutoff, spared)
		freed, evicted = freed+bytes, evicted+1
		return bytes > 0
	}
	if size := int64(o.Eviction.Size); o.Eviction.SizePolicy == config.EntriesPerPartition && size > 0 {
		for more := true; more && f.len() > size; {
			more = evict(noScore)
		}
	}
	// Keys are spread evenly, so a fragment with many of them is like the object's others, and the
	// worst of its sample will do for the first evictions. That spares most writes a request.
	typical := func(leastEntries int64) bool { return evicted < 2 && f.len() > leastEntries }
	over := o.excess(tx.store.pool)
	for ; over.any(); over = o.excess(tx.store.pool) {
		cutoff := tx.sizeCutoff()
		if typical(manyEntries) || over.urgent && typical(1) { // writers can outrun the requests
			cutoff = noScore
		}
		if !evict(cutoff) {
			break
		}
	}
	short := tx.store.memoryExcess(e).any()
	for ; short; short = tx.store.memoryExcess(e).any() {
		cutoff := noScore
		if !e.sole.Load() || !typical(manyEntries) {
			cutoff = tx.memoryCutoff()
		}
		if !evict(cutoff) {
			break
		}
	}
	if over.any() || short {
		o.newest.store(r)
		tx.store.requestEviction(o)
	}
}

// entryBytes is about the memory that a put takes.
func (r *record) entryBytes() int64 { return int64(len(r.key) + len(r.value)) }

// requestRoom has memory freed for a write to o that failed with err, and reports whether
// that can help. Nothing is evicted for a write that would not fit even so.
func (s *Store) requestRoom(o *Object, entryBytes int64, err error) bool {
	e := &o.registry.evictor
	if !errors.Is(err, fault.OutOfMemory) || !e.active.Load() || entryBytes > s.pool.FreeBytes()+e.evictableBytes() {
		return false
	}
	s.noteWriteSize(e, entryBytes)
	s.noteFailedWrite(e, entryBytes)
	s.requestEviction(o)
	return true
}

// evictForFailed follows a put that failed with err, and reports whether to try it again at
// once. If not, and room is on its way, it marks the result as starved.
func (tx *Tx) evictForFailed(f *fragment, r record, err error) (again bool) {
	if !tx.store.requestRoom(tx.Object, r.entryBytes(), err) {
		return false
	}
	var freed int64
	for more := tx.Object.evicts(); more && freed <= r.entryBytes(); {
		cutoff := tx.memoryCutoff()
		if tx.Op.Is(RunsHandler) {
			cutoff = noScore // users' code is not run twice, so it cannot wait for colder entries
		}
		bytes := tx.evictOne(f, cutoff, spare{key: r.key})
		freed, more = freed+bytes, bytes > 0
	}
	if freed == 0 {
		tx.starve()
	}
	return freed > 0
}

// excessFor is the excess that a request is about. It is for any thread.
func (f *fragment) excessFor(r request) (sum excess) {
	if r&forSize != 0 {
		sum = f.object.excess(f.store.pool)
	}
	if r&forMemory != 0 {
		memory := f.store.memoryExcess(&f.object.registry.evictor)
		sum.Bytes, sum.urgent = max(sum.Bytes, memory.Bytes), sum.urgent || memory.urgent
	}
	return sum
}

// cutoffFor is the highest score that f may evict for a request: about what it was chosen for.
func (f *fragment) cutoffFor(r request) score {
	if r&anyScore != 0 || r == forSize && f.object.Eviction.Policy == config.EvictRandom {
		return noScore
	}
	return f.coldest.load().cutoff(f.store.useTimeNow())
}

// share is the most entries that f gives at one request. A small share keeps the order
// between partitions close to exact, and a large one takes fewer requests.
func (f *fragment) share(urgent bool) int64 {
	if urgent && f.object.Eviction.Policy != config.EvictRandom {
		return min(1+f.len()/2, maxEvictionsAtOnce)
	}
	return min(1+f.len()/sampleEntries, maxEvictionsAtOnce)
}

// evictOnRequest carries out f's request, and sends the next.
func (tx *Tx) evictOnRequest(f *fragment) {
	r := request(f.requested.Load())
	cutoff, spared := f.cutoffFor(r), spare{score: tx.Object.newest.load()}
	if r&evenNewest != 0 && f.sample(spared).candidates == 0 {
		spared = spare{}
	}
	var evicted int64
	for most := f.share(f.excessFor(r).urgent); evicted < most && f.excessFor(r).any() && tx.evictOne(f, cutoff, spared) > 0; {
		evicted++
	}
	f.endRequest(evicted)
	tx.store.requestEviction(tx.Object)
}
