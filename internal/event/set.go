package event

import (
	"slices"
	"sync"
	"sync/atomic"
)

// Set is a list of listeners that is read without a lock. The zero value is empty.
type Set[L any] struct {
	mu    sync.Mutex
	items atomic.Pointer[[]*L]
}

// All returns the listeners, oldest first. The caller must not change the slice.
func (s *Set[L]) All() []*L {
	if items := s.items.Load(); items != nil {
		return *items
	}
	return nil
}

// Add adds l until remove is called.
func (s *Set[L]) Add(l *L) (remove func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	// Readers never look past the length that they loaded, so appending in place is safe.
	items := append(s.All(), l)
	s.items.Store(&items)
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		items := slices.DeleteFunc(slices.Clone(s.All()), func(other *L) bool { return other == l })
		s.items.Store(&items)
	}
}

// Feed passes events of one type to its subscribers, on the publisher's thread.
type Feed[T any] struct{ subscribers Set[func(T)] }

// Subscribe calls f, which must not block, for each event until cancel.
func (f *Feed[T]) Subscribe(subscriber func(T)) (cancel func()) {
	return f.subscribers.Add(&subscriber)
}

// Publish calls every subscriber.
func (f *Feed[T]) Publish(e T) {
	for _, subscriber := range f.subscribers.All() {
		(*subscriber)(e)
	}
}

// Listen is Subscribe for a listener that may block: it runs on s, in order.
// After cancel it is not called again, though a call may be under way.
func Listen[T any](s *Stripes, f *Feed[T], listener func(T)) (cancel func()) {
	const eventBytes = 256
	var cancelled atomic.Bool
	unsubscribe := f.Subscribe(func(e T) {
		s.Offer(0, eventBytes, func() {
			if !cancelled.Load() {
				listener(e)
			}
		})
	})
	return func() {
		cancelled.Store(true)
		unsubscribe()
	}
}
