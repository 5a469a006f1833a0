package nativemem

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/cpu"
)

// ErrOutOfMemory is wrapped by the error of a write that found no room.
var ErrOutOfMemory = errors.New("out of native memory")

var (
	errAtLimit = errors.New("the limit is reached")
	errNoGap   = errors.New("no free range of addresses is long enough")
)

// Config sets up a [Pool].
type Config struct {
	// LimitBytes bounds the pages that all heaps hold together, indexes included.
	// It lies between 1 KiB and 1 TiB. Memory is taken only as it is used.
	LimitBytes int64
}

// Stats is a snapshot of a pool's memory.
type Stats struct {
	LimitBytes    int64 // as configured
	UsedBytes     int64 // pages held by heaps; never above the limit
	ResidentBytes int64 // those, and free pages not yet given back to the system
}

// Pool hands out pages to heaps under one limit. It is safe for concurrent use.
type Pool struct {
	// Read by every thread and seldom or never written.
	limitBytes int64
	arena      arena
	runOffsets []uint8 // for a page where a block starts, the pages back to its run; written by the run's heap

	_ cpu.CacheLinePad

	usedBytes atomic.Int64 // usedPages, for readers without the lock

	trimMu   sync.Mutex     // keeps Close from unmapping under Trim; taken before mu
	preparer sync.WaitGroup // the goroutine that faults a huge page in; Close waits for it

	mu          sync.Mutex // guards what follows; never held across madvise
	pages       pageMap
	usedPages   int
	frames      frames
	isPreparing bool // there is at most one preparer
}

// NewPool reserves addresses for a pool: eight times the limit if the system
// allows, and at least the limit.
func NewPool(config Config) (*Pool, error) {
	return newPool(config, os.Getpagesize())
}

func newPool(config Config, frameBytes int) (*Pool, error) {
	if config.LimitBytes < pageBytes || config.LimitBytes > maxLimitBytes {
		return nil, fmt.Errorf("native memory limit of %d bytes is not between 1 KiB and 1 TiB", config.LimitBytes)
	}
	p := &Pool{limitBytes: config.LimitBytes}
	p.frames.pagesEach = frameBytes / pageBytes
	if err := p.mapMemory(); err != nil {
		err = fmt.Errorf("reserving addresses for %d bytes of native memory (see ulimit -v and vm.overcommit_memory): %w",
			config.LimitBytes, err)
		return nil, errors.Join(err, p.arena.unmap())
	}
	p.pages.markTaken(0, p.frames.pagesEach) // so that zero can mean "no page" and "no block"
	return p, nil
}

func (p *Pool) mapMemory() (err error) {
	a := &p.arena
	err = a.reserve(int(p.limitBytes))
	if err != nil {
		return err
	}
	p.runOffsets, err = mapSlice[uint8](a, a.pageCount())
	if err != nil {
		return err
	}
	p.pages.taken, err = mapSlice[uint64](a, a.bitmapWords())
	if err != nil {
		return err
	}
	p.pages.tree, err = mapSlice[gaps](a, 2*a.bitmapWords())
	if err != nil {
		return err
	}
	p.frames.idle, err = mapSlice[uint64](a, ceilDiv(a.bitmapWords(), p.frames.pagesEach))
	return err
}

// Stats reports the pool's memory.
func (p *Pool) Stats() Stats {
	p.mu.Lock()
	defer p.mu.Unlock()
	return Stats{
		LimitBytes:    p.limitBytes,
		UsedBytes:     int64(p.usedPages) * pageBytes,
		ResidentBytes: int64(p.frames.residentPages()) * pageBytes,
	}
}

// FreeBytes returns the limit less what heaps hold. It takes no lock.
func (p *Pool) FreeBytes() int64 { return p.limitBytes - p.usedBytes.Load() }

// LimitBytes returns the limit.
func (p *Pool) LimitBytes() int64 { return p.limitBytes }

// Close unmaps all memory. No heap, table or entry may be used during or after
// it, not even for a prefetch. Stats, Trim and Close itself remain safe.
func (p *Pool) Close() error {
	p.preparer.Wait()
	p.trimMu.Lock()
	defer p.trimMu.Unlock()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.runOffsets, p.pages, p.usedPages, p.frames = nil, pageMap{}, 0, frames{}
	return p.arena.unmap()
}

func (p *Pool) limitPages() int { return int(p.limitBytes / pageBytes) }

// span is a half-open range of pages.
type span struct{ from, to int }

func (s span) len() int { return s.to - s.from }

// take hands out the lowest gap of least pages, and up to most if it is longer.
func (p *Pool) take(least, most int) (span, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s, err := p.findSpan(least, most)
	if err != nil {
		return span{}, err
	}
	p.frames.occupy(p.freeFramesAround(s))
	p.pages.markTaken(s.from, s.to)
	p.usedPages += s.len()
	p.usedBytes.Store(int64(p.usedPages) * pageBytes)
	p.prepareHugePage(s)
	p.discardExcess(s.len())
	return s, nil
}

func (p *Pool) findSpan(least, most int) (span, error) {
	most = min(most, p.limitPages()-p.usedPages)
	if most < least {
		return span{}, errAtLimit
	}
	from, ok := p.pages.findGap(least)
	if !ok || from+least > p.arena.pageCount() {
		return span{}, errNoGap
	}
	to := p.pages.taken.first(from+least, min(from+most, p.arena.pageCount()))
	return span{from, to}, p.arena.extend(to)
}

// give takes pages back from a heap.
func (p *Pool) give(s span) {
	if checked {
		poison(p.arena.slice(s.from, s.to))
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pages.markFree(s.from, s.to)
	p.usedPages -= s.len()
	p.usedBytes.Store(int64(p.usedPages) * pageBytes)
	p.frames.vacate(p.freeFramesAround(s))
}
