package nativemem

// A goroutine faults huge pages in ahead of the heaps. A heap's thread must not:
// the kernel may compact memory first, or a hypervisor fetch it, which takes
// milliseconds. A heap that overtakes the goroutine gets ordinary pages.
const (
	// hugeMinPages is the use from which a pool asks for huge pages.
	hugeMinPages = 16 << 20 / pageBytes
	// hugeFramePages is the only kernel page size that has huge pages of hugePageBytes.
	hugeFramePages = 4 << 10 / pageBytes
	// hugeAhead is the number of huge pages that may lie ready beyond the one being filled.
	hugeAhead = 2
)

// prepareHugePage starts on the next absent huge page, if a span just taken has
// entered a new one. The caller holds p.mu.
func (p *Pool) prepareHugePage(taken span) {
	f, next := &p.frames, roundUp(taken.to, pagesPerHuge)
	if next == roundUp(taken.from, pagesPerHuge) || p.isPreparing || f.pagesEach != hugeFramePages ||
		p.usedPages < hugeMinPages || f.residentPages()+pagesPerHuge > p.limitPages() {
		return
	}
	for end := min(next+hugeAhead*pagesPerHuge, p.arena.pageCount()); next < end; next += pagesPerHuge {
		s := span{next, next + pagesPerHuge}
		if p.pages.isFree(s.from, s.to) && f.idle.count(s.from/f.pagesEach, s.to/f.pagesEach) == 0 {
			if p.arena.extend(s.to) == nil { // else the heap that needs it gets the error
				p.faultInBackground(s)
			}
			return
		}
	}
}

// faultInBackground turns absent frames idle. They count as taken meanwhile, so
// that no heap waits for the fault.
func (p *Pool) faultInBackground(s span) {
	from, to := s.from/hugeFramePages, s.to/hugeFramePages
	p.frames.occupy(from, to)
	p.pages.markTaken(s.from, s.to)
	p.isPreparing = true
	p.preparer.Go(func() {
		p.arena.faultHuge(s.from)
		p.mu.Lock()
		defer p.mu.Unlock()
		p.pages.markFree(s.from, s.to)
		p.frames.vacate(from, to)
		p.isPreparing = false
	})
}
