// Package tally counts events that many goroutines see at once, without making
// them share a cache line.
package tally

import (
	"runtime"
	"sync/atomic"
	_ "unsafe" // for go:linkname
)

// Counter has a cell for each processor. Any goroutine may use it.
//
// Only the goroutine that is pinned to a processor writes its cell, so a plain store
// will do, and Sum sees each aligned word whole. An atomic add would stop the CPU
// from overlapping one lookup's cache misses with the next one's.
type Counter struct {
	cells []cell
	// late is shared by the processors that were added after New.
	late *atomic.Int64
}

// cell spans two lines, since they are fetched in pairs.
type cell struct {
	n int64
	_ [120]byte
}

// New returns a counter at zero.
func New() Counter {
	return Counter{make([]cell, max(runtime.GOMAXPROCS(0), runtime.NumCPU())), new(atomic.Int64)}
}

// Inc adds one. The race detector knows nothing of pinning.
//
//go:norace
func (c *Counter) Inc() {
	if processor := procPin(); processor < len(c.cells) {
		c.cells[processor].n++
	} else {
		c.late.Add(1)
	}
	procUnpin()
}

// Sum returns the count.
func (c *Counter) Sum() int64 {
	sum := c.late.Load()
	for i := range c.cells {
		sum += atomic.LoadInt64(&c.cells[i].n)
	}
	return sum
}

// The runtime keeps these two linkable; see go.dev/issue/67401.

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()
