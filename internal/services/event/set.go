package event

import (
	"iter"
	"sync"
	"sync/atomic"
)

// Set is a list of listeners that is read without a lock. The zero value is empty.
//
// Removing a listener only empties its slot. The list is copied once most slots
// are empty, so adding and removing take constant time on average.
type Set[L any] struct {
	mu    sync.Mutex
	slots atomic.Pointer[[]*atomic.Pointer[L]]
	count atomic.Int32 // of the slots that are not empty; written under mu
}

func (s *Set[L]) load() []*atomic.Pointer[L] {
	if slots := s.slots.Load(); slots != nil {
		return *slots
	}
	return nil
}

// Len counts the listeners.
func (s *Set[L]) Len() int { return int(s.count.Load()) }

// All yields the listeners, oldest first.
func (s *Set[L]) All() iter.Seq[*L] {
	return func(yield func(*L) bool) {
		for _, slot := range s.load() {
			if l := slot.Load(); l != nil && !yield(l) {
				return
			}
		}
	}
}

// Add adds l until remove is called, which may be more than once.
func (s *Set[L]) Add(l *L) (remove func()) {
	slot := new(atomic.Pointer[L])
	slot.Store(l)
	s.mu.Lock()
	defer s.mu.Unlock()
	// Readers never look past the length that they loaded, so appending in place is safe.
	s.slots.Store(new(append(s.load(), slot)))
	s.count.Add(1)
	return func() { s.remove(slot) }
}

func (s *Set[L]) remove(slot *atomic.Pointer[L]) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if slot.Swap(nil) == nil {
		return
	}
	count, slots := int(s.count.Add(-1)), s.load()
	if 2*count >= len(slots) {
		return
	}
	kept := make([]*atomic.Pointer[L], 0, count)
	for _, other := range slots {
		if other.Load() != nil {
			kept = append(kept, other)
		}
	}
	s.slots.Store(&kept)
}

// Feed passes events of one type to its subscribers, on the publisher's thread.
type Feed[T any] struct{ subscribers Set[func(T)] }

// Subscribe calls f, which must not block, for each event until cancel.
func (f *Feed[T]) Subscribe(subscriber func(T)) (cancel func()) {
	return f.subscribers.Add(&subscriber)
}

// Publish calls every subscriber.
func (f *Feed[T]) Publish(e T) {
	for subscriber := range f.subscribers.All() {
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
