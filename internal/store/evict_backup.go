package store

import (
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// A backup never evicts, since it must stay equal to its owner. It passes a request on to the
// owner as a MakeRoom, whose Count is the entries wanted, with a cutoff. The
// result's Count is the entries evicted, and its Data the score of the owner's next victim. The
// backup needs that score because it hears of no reads:
//  1. k was written an hour ago, and has been read on the owner ever since.
//  2. To the backup k is the coldest entry of the member, so it asks the owner.
//  3. The owner has nothing below the cutoff. It evicts nothing and answers with k's true score,
//     and the backup's member turns to another partition.
//
// Members of the first release send no terms, and answer with no score. Both get by with a small share.

// makeRoom is the owner's part.
func (tx *Tx) makeRoom() {
	next := noScore
	if f := tx.fragment(); f != nil && tx.Object.evicts() {
		const unscoredShare = 64
		most, cutoff := 1+f.len()/unscoredShare, noScore
		if tx.Op.Count > 0 {
			most, cutoff = tx.Op.Count, tx.Op.cutoff
		}
		for tx.Result.Count < min(most, maxEvictionsAtOnce) && tx.evictOne(f, cutoff, spare{}) > 0 {
			tx.Result.Count++
		}
		next = f.coldest.load()
	}
	tx.Result.Data = wire.AppendUint(tx.Result.Data, uint64(next))
}

// ColdestToSpare returns the coldest of the objects that match and that a MakeRoom would leave
// some of, or nil.
func (s *Store) ColdestToSpare(match func(*Object) bool) *Object {
	var coldest *fragment
	for _, f := range s.fragments {
		if f.offer.Load() == offersNothing || f.len() < 2 || !match(f.object) {
			continue
		}
		if coldest == nil || f.coldest.load().used() < coldest.coldest.load().used() {
			coldest = f
		}
	}
	if coldest == nil {
		return nil
	}
	return coldest.object
}

// evictAfterBackup follows writes to a backup of any object, of which last was the last put.
func (s *Store) evictAfterBackup(o *Object, last record) {
	s.noteWriteSize(&o.registry.evictor, last.entryBytes())
	if o.evicts() {
		stored := parseMeta(last.meta)
		o.newest.store(stored.score())
	}
	s.requestEviction(o)
}

// MakingRoom reports whether the member is evicting for the last write that [Store.Apply] could not fit.
func (s *Store) MakingRoom() bool { return s.makingRoom }

// AskOwner gives send a MakeRoom for each object whose backup here has a request. Any
// thread may then call done, once, with the result.
func (s *Store) AskOwner(send func(op Op, done func(*Result))) {
	if !s.evictionRequested.Swap(false) {
		return
	}
	for _, f := range s.fragments {
		r := request(f.requested.Load())
		if r == 0 || f.askingOwner.Load() {
			continue
		}
		over, cutoff := f.excessFor(r), f.cutoffFor(r)
		if over.Bytes <= 0 || !f.mayHoldAsColdAs(cutoff) {
			f.endRequest(0)
			s.requestEviction(f.object)
			continue
		}
		meanBytes := f.table.Bytes() / f.len()
		wanted := min(1+over.Bytes/meanBytes, f.share(over.urgent))
		f.askingOwner.Store(true)
		send(Op{Kind: MakeRoom, Object: f.object, Terms: Terms{cutoff: cutoff, Count: wanted}}, func(r *Result) {
			f.object.registry.evictor.debt.reduce(r.Count * meanBytes)
			f.onOwnersAnswer(r)
		})
	}
}

// mayHoldAsColdAs spares a round trip where the backup's own entries show that its estimate is
// out of date. The owner's scores are never lower than these.
func (f *fragment) mayHoldAsColdAs(cutoff score) bool {
	s := f.sample(spare{})
	if s.candidates > 0 && s.coldest <= cutoff {
		return true
	}
	f.estimate(s.coldest)
	return false
}

// onOwnersAnswer is for any thread.
func (f *fragment) onOwnersAnswer(r *Result) {
	in := wire.NewReader(r.Data)
	next := score(in.Uint())
	scored := r.Err == nil && in.Err() == nil
	if !scored || next == noScore {
		// Without a score from the owner, f counts as just used, and is asked last. Otherwise:
		//  1. The owner is of the first release, so the use times of all f's entries read as long ago.
		//  2. f stays the member's coldest fragment, whatever it evicts.
		//  3. It is emptied before any other partition gives an entry.
		next = makeScore(f.object.coldest.load().hits(), f.store.useTimeNow())
	}
	f.ownerUnscored.Store(r.Err == nil && !scored)
	f.estimate(next)
	f.askingOwner.Store(false)
	forced := request(f.requested.Load())&anyScore != 0
	f.endRequest(r.Count)
	// If the owner gave nothing though any score would do, the next request is left to the next
	// write. Otherwise:
	//  1. The owner cannot evict, as during a move, and answers with nothing.
	//  2. The excess remains, so the backup asks again at once, and so on without end.
	if r.Count > 0 || !forced {
		f.store.requestEviction(f.object)
	}
}
