// Package workers runs a bounded number of goroutines, and waits for them.
package workers

import "sync"

// Group may be used from any thread.
type Group struct {
	mu      sync.Mutex
	free    int
	stopped bool
	running sync.WaitGroup
}

// NewGroup returns a group of at most size goroutines.
func NewGroup(size int) *Group { return &Group{free: size} }

// TryGo runs f on a goroutine of its own, unless the group is full or stopped.
func (c *Group) TryGo(f func()) bool {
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

func (c *Group) release() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.free++
}

// Stop refuses new work, and waits for the rest.
func (c *Group) Stop() {
	c.mu.Lock()
	c.stopped = true
	c.mu.Unlock()
	c.running.Wait()
}
