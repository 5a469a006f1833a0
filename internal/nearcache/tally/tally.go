// Package tally counts events that many goroutines see at once, without making
// them share a cache line.
package tally

import (
	"math/bits"
	"runtime"
	"sync/atomic"
	_ "unsafe" // for go:linkname
)

// Counter has a cell for each processor. Any goroutine may use it.
type Counter struct{ cells []cell }

// cell spans two lines, since they are fetched in pairs.
type cell struct {
	n atomic.Int64
	_ [120]byte
}

// New returns a counter at zero. Processors that are added later share cells.
func New() Counter {
	return Counter{make([]cell, 1<<bits.Len(uint(max(runtime.GOMAXPROCS(0), runtime.NumCPU())-1)))}
}

// Inc adds one.
func (c *Counter) Inc() {
	processor := procPin()
	procUnpin()
	c.cells[processor&(len(c.cells)-1)].n.Add(1)
}

// Sum returns the count.
func (c *Counter) Sum() (sum int64) {
	for i := range c.cells {
		sum += c.cells[i].n.Load()
	}
	return sum
}

// The runtime keeps these two linkable; see go.dev/issue/67401.

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()
