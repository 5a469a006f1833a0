package nativemem

import "slices"

const (
	// idleTrims is the number of Trim calls for which memory must stay idle.
	idleTrims = 3
	// One Trim gives back at most trimMaxPages, in at most trimMaxDiscards system calls.
	trimMaxPages    = 512 << 20 / pageBytes
	trimMaxDiscards = 4096

	// excessShare is the part of the limit by which idle memory may exceed it. With
	// no such margin a full pool would discard and fault for each run it takes.
	excessShare = 32
)

// frames accounts for the kernel's pages, each of which spans several of ours.
// A frame is busy (some page of it is taken), idle (all free, yet resident) or absent.
type frames struct {
	pagesEach int
	resident  int // busy and idle frames
	idle      bitmap
	idleCount int
	idleEnd   int // no idle frame lies at or above it

	// idleLows holds the least idleCount of each recent interval between Trim calls,
	// the current one first. Their minimum is what nobody needed in all that time.
	idleLows [idleTrims]int
}

func (f *frames) residentPages() int { return f.resident * f.pagesEach }

// occupy turns idle or absent frames busy.
func (f *frames) occupy(from, to int) {
	wereIdle := f.idle.count(from, to)
	f.idle.clear(from, to)
	f.resident += to - from - wereIdle
	f.idleCount -= wereIdle
	f.idleLows[0] = min(f.idleLows[0], f.idleCount)
}

// vacate turns busy frames idle.
func (f *frames) vacate(from, to int) {
	f.idle.set(from, to)
	f.idleCount += to - from
	f.idleEnd = max(f.idleEnd, to)
}

// freeFramesAround returns the wholly free frames that a free span touches.
func (p *Pool) freeFramesAround(s span) (from, to int) {
	each := p.frames.pagesEach
	from, to = s.from/each, ceilDiv(s.to, each)
	if !p.pages.isFree(from*each, s.from) {
		from++
	}
	if !p.pages.isFree(s.to, to*each) {
		to--
	}
	return from, max(from, to)
}

// Trim gives back to the system as much memory as has stayed free over the last
// few calls, up to 512 MiB a call. Heaps carry on meanwhile. Call it about once a
// second, from a thread that may block.
func (p *Pool) Trim() {
	p.trimMu.Lock()
	defer p.trimMu.Unlock()
	p.mu.Lock()
	defer p.mu.Unlock()

	f := &p.frames
	unneeded := slices.Min(f.idleLows[:]) * f.pagesEach
	if p.usedPages >= hugeMinPages {
		unneeded -= (1 + hugeAhead) * pagesPerHuge // spare the huge pages that are filled next
	}
	lows := f.idleLows // discarding lowers the current one, and must not count twice
	discarded := p.discardIdle(min(unneeded, trimMaxPages), trimMaxDiscards)
	for i := 1; i < idleTrims; i++ {
		f.idleLows[i] = max(lows[i-1]-discarded, 0)
	}
	f.idleLows[1] = min(f.idleLows[1], f.idleLows[0])
	f.idleLows[0] = f.idleCount
}

// discardExcess keeps resident memory near the limit: whoever takes absent pages
// beyond it first gives back as many idle ones.
func (p *Pool) discardExcess(takenPages int) {
	excess := p.frames.residentPages() - p.limitPages() - p.limitPages()/excessShare
	pages := min(excess, 2*takenPages)
	p.discardIdle(pages, pages)
}

// discardIdle gives back idle frames, highest first since the lowest are reused
// first, and returns how many. It unlocks p.mu around each system call.
func (p *Pool) discardIdle(pages, maxCalls int) (discarded int) {
	f := &p.frames
	for ; maxCalls > 0 && discarded*f.pagesEach < pages && f.idleCount > 0; maxCalls-- {
		f.idleEnd = f.idle.end(f.idleEnd)
		from, to := f.idleEnd-1, f.idleEnd
		floor := max(to-ceilDiv(pages, f.pagesEach)+discarded, from-from%(pagesPerHuge/f.pagesEach))
		for from > floor && f.idle.has(from-1) {
			from--
		}
		if !p.discardFrames(from, to) {
			break
		}
		discarded += to - from
	}
	return discarded
}

// discardFrames turns idle frames absent. They count as taken while p.mu is
// unlocked, so that no heap writes to them under the system call.
func (p *Pool) discardFrames(from, to int) bool {
	f := &p.frames
	s := span{from * f.pagesEach, to * f.pagesEach}
	f.occupy(from, to)
	p.pages.markTaken(s.from, s.to)
	p.mu.Unlock()
	err := p.arena.discard(s.from, s.to)
	p.mu.Lock()
	p.pages.markFree(s.from, s.to)
	if err != nil { // the process has locked its memory
		f.vacate(from, to)
		return false
	}
	f.resident -= to - from
	return true
}
