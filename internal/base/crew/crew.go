// Package crew runs a bounded number of goroutines, and waits for them.
package crew

import "sync"

// Crew may be used from any thread.
type Crew struct {
	mu      sync.Mutex
	free    int
	stopped bool
	running sync.WaitGroup
}

// New returns a crew of at most size goroutines.
func New(size int) *Crew { return &Crew{free: size} }

// TryGo runs f on a goroutine of its own, unless the crew is full or stopped.
func (c *Crew) TryGo(f func()) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stopped || c.free == 0 {
		return false
	}
	c.free--
	c.running.Go(func() {
		defer c.release()
		f()
	})
	return true
}

func (c *Crew) release() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.free++
}

// Stop refuses new work, and waits for the rest.
func (c *Crew) Stop() {
	c.mu.Lock()
	c.stopped = true
	c.mu.Unlock()
	c.running.Wait()
}
