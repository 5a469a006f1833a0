package store

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/config"
)

// A thread may evict only from the partition that it holds, but the coldest entries may be in
// any. So each fragment publishes an estimate of its coldest entry, and whoever finds a limit
// passed sends a request to the fragment with the lowest. That one evicts a little, corrects
// its estimate, and sends the next request if there is still an excess.
//
// Reads do not correct an estimate, so it is often too low. That costs a request, and no entry:
//  1. Partition 7 publishes the score of k, its oldest entry.
//  2. A client reads k.
//  3. Partition 7 gets a request. It finds nothing as cold as it had published, so it only
//     publishes the truth, and the request goes to the next partition.
//
// Everything in this file is for any thread, unless it says otherwise.

// What a fragment has to offer. Locked entries do not count.
const (
	offersNothing uint32 = iota
	offersBackup         // it must ask the partition's owner
	offersEntries
)

// fragmentEviction is what a fragment tells other threads about itself.
type fragmentEviction struct {
	offer atomic.Uint32
	// requested is the request that it has yet to carry out.
	requested atomic.Uint32
	// coldest estimates the lowest score of its entries.
	coldest atomicScore
	// askingOwner means that a MakeRoom is under way.
	askingOwner atomic.Bool
	// ownerUnscored means that the owner is of the first release, whose scores are not times.
	ownerUnscored atomic.Bool
}

// objectEviction is what the partitions of an object that evicts share.
type objectEviction struct {
	ownedEntries, storedBytes atomic.Int64
	// offering counts the fragments that offer anything.
	offering atomic.Int32
	// coldest is the lowest estimate of its fragments, or one that has since been corrected.
	coldest atomicScore
	// newest is the score of the last write that left an excess, which is evicted last. Otherwise:
	//  1. Every entry of a full LFU object has been read.
	//  2. A write adds k, with one hit, and its own partition cannot make up for it.
	//  3. The coldest entry of the object is k, so no write could ever stay.
	newest       atomicScore
	sizeRequests requestChain

	// These are guarded by the evictor's mutex.
	listed bool
	turn   int // the partition that a RANDOM object chose last
}

// evictor is what all the objects of a member share.
type evictor struct {
	// active means that some object has entries to give, and sole that only one has.
	active, sole atomic.Bool
	// coldestUse is the earliest use that any object offered at the last choice.
	coldestUse atomic.Int64
	largeWrite recentSize
	// debt is what is yet to be evicted for a write that did not fit.
	debt           recentSize
	memoryRequests requestChain

	// mu is held only to choose a fragment, which reads no entry.
	mu      sync.Mutex
	objects []*Object // those that offer anything
}

type atomicScore struct{ bits atomic.Uint64 }

func (a *atomicScore) load() score   { return score(a.bits.Load()) }
func (a *atomicScore) store(r score) { a.bits.Store(uint64(r)) }

func (a *atomicScore) lowerTo(r score) {
	for was := a.load(); r < was && !a.bits.CompareAndSwap(uint64(was), uint64(r)); {
		was = a.load()
	}
}

// estimate publishes the score of f's coldest entry.
func (f *fragment) estimate(coldest score) {
	f.coldest.store(coldest)
	f.object.coldest.lowerTo(coldest)
}

// setOffer is for the thread that holds the partition.
func (f *fragment) setOffer(offer uint32) {
	was, o := f.offer.Load(), f.object
	if offer == was {
		return
	}
	f.ownerUnscored.Store(false)
	f.offer.Store(offer)
	switch {
	case was == offersNothing && o.offering.Add(1) == 1, offer == offersNothing && o.offering.Add(-1) == 0:
		o.registry.evictor.relist(o)
	}
	if offer == offersNothing {
		f.coldest.store(noScore)
	} else if f.coldest.load() == noScore {
		f.estimate(0) // unknown, so the next request finds out
	}
	if f.requested.Load() != 0 {
		f.store.wakeToEvict() // it may have been meant for an owner, and find a backup
	}
}

// relist lists o while it offers anything, and no longer, so that it can be forgotten.
func (e *evictor) relist(o *Object) {
	e.mu.Lock()
	defer e.mu.Unlock()
	switch offers := o.offering.Load() > 0; {
	case offers && !o.listed:
		e.objects, o.listed = append(e.objects, o), true
	case !offers && o.listed:
		i := slices.Index(e.objects, o)
		e.objects, o.listed = slices.Delete(e.objects, i, i+1), false
	}
	e.active.Store(len(e.objects) > 0)
	e.sole.Store(len(e.objects) == 1)
}

// evictableBytes is about what evicting everything would free.
func (e *evictor) evictableBytes() (sum int64) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, o := range e.objects {
		sum += o.storedBytes.Load()
	}
	return sum
}

// choice is the fragment that should evict next.
type choice struct {
	fragment *fragment // nil if none can
	// score is its estimate, or noScore if that is the score of its object's newest entry.
	score  score
	newest bool
	// busy means that some fragment was passed over because it has a request already.
	busy bool
	// among counts the fragments that offer anything.
	among int64
}

// choose picks one of o's fragments that offers at least so much: the one with the lowest
// estimate or, under RANDOM, the next in turn. It picks the one whose coldest entry is o's
// newest only if there is no other. The evictor's mutex must be held.
func (o *Object) choose(leastOffer uint32) choice {
	best, lowest, newest := choice{score: noScore}, noScore, o.newest.load()
	inTurn, first := o.Eviction.Policy == config.EvictRandom, o.turn+1
	for i := range o.fragments {
		p := (first + i) % len(o.fragments)
		f := o.fragments[p].Load()
		if f == nil || f.offer.Load() < leastOffer {
			continue
		}
		r := f.coldest.load()
		lowest = min(lowest, r)
		switch {
		case f.requested.Load() != 0:
			best.busy = true
		case r == noScore:
		case r == newest && r != 0:
			if best.fragment == nil {
				best.fragment, best.newest = f, true
			}
		case best.score == noScore, r < best.score && !inTurn:
			best.fragment, best.score, best.newest, o.turn = f, r, false, p
		}
	}
	o.coldest.store(lowest)
	best.among = int64(o.offering.Load())
	return best
}

// chooseForSize picks the fragment to pay for o's size.
func (e *evictor) chooseForSize(o *Object) choice {
	leastOffer := offersBackup
	if o.Eviction.SizePolicy == config.EntriesPerMember {
		leastOffer = offersEntries // backups do not count in that size
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	return o.choose(leastOffer)
}

// chooseForMemory lets each object pick by its own policy, and takes the pick that was used longest ago.
func (e *evictor) chooseForMemory() choice {
	e.mu.Lock()
	defer e.mu.Unlock()
	best, earliest := choice{score: noScore}, noScore.used()
	busy, among := false, int64(0)
	for _, o := range e.objects {
		among += int64(o.offering.Load())
		if best.score != noScore && o.coldest.load().used() >= best.score.used() && o.coldest.load() != noScore {
			continue
		}
		pick := o.choose(offersBackup)
		if pick.fragment != nil && (best.fragment == nil || pick.score.used() < best.score.used()) {
			best = pick
		}
		earliest, busy = min(earliest, o.coldest.load().used()), busy || pick.busy
	}
	if best.fragment != nil {
		e.coldestUse.Store(int64(earliest))
	}
	best.busy, best.among = busy, among
	return best
}

// stopOffering is for a fragment that is being dropped, on the thread that holds the partition.
func (f *fragment) stopOffering() {
	f.setOffer(offersNothing)
	if f.requested.Load() != 0 {
		f.endRequest(0)
		f.store.requestEviction(f.object)
	}
}
