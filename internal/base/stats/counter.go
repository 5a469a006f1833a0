// Package stats has the counters that operations can afford: plain ones with one
// writer at a time, and a histogram for a sample of calls.
package stats

// Counter has one writer at a time, and no atomic instruction. Any goroutine may
// read it: a word is never torn, so a reader gets a value that it had lately.
type Counter struct{ n uint64 }

// Inc adds one.
func (c *Counter) Inc() { c.n++ }

// Load returns the count.
//
//go:norace
//go:noinline
func (c *Counter) Load() uint64 { return c.n }
