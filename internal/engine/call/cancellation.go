package call

import (
	"sync"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
)

// Cancellation tells the engine that nobody waits for some calls any more: their
// connection has closed, or their context has ended. Their caller has been told that
// they failed, so those that are waiting must never run.
//
// Any thread may use it. The zero value is ready, and a nil one is never cancelled.
type Cancellation struct {
	cancelled atomic.Bool

	mu       sync.Mutex
	watchers fifo.List[func()] // never changes once cancelled is set
}

// Cancel calls the watchers, the first time.
func (x *Cancellation) Cancel() {
	x.mu.Lock()
	again := x.cancelled.Swap(true)
	x.mu.Unlock()
	for n := x.watchers.Front(); n != nil && !again; n = n.Next() {
		n.Value()
	}
}

// Cancelled reports whether Cancel has been called.
func (x *Cancellation) Cancelled() bool { return x != nil && x.cancelled.Load() }

// Watch has Cancel call f, or calls it now if that is past. f must not block. It may
// still be called after stop, which must be called at most once.
func (x *Cancellation) Watch(f func()) (stop func()) {
	if x == nil {
		return func() {}
	}
	x.mu.Lock()
	if x.cancelled.Load() {
		x.mu.Unlock()
		f()
		return func() {}
	}
	watcher := x.watchers.Push(f)
	x.mu.Unlock()
	return func() {
		x.mu.Lock()
		defer x.mu.Unlock()
		if !x.cancelled.Load() {
			x.watchers.Remove(watcher)
		}
	}
}
