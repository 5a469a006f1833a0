package nearcache

import (
	"iter"
	"math/bits"
	"sync/atomic"
)

// index is an open-addressed set of pointers with one writer at a time, and readers
// that neither lock nor write. The zero value is empty.
//
// A slot's tag never goes back to 0, so a probe never stops short of an item. At most
// half the slots have tags, so every probe ends. A reader that still holds a replaced
// array sees the set as it was at some moment of its own call.
type index[T any] struct {
	slots        atomic.Pointer[[]slot[T]]
	live, tagged int
}

type slot[T any] struct {
	tag  atomic.Uint64
	item atomic.Pointer[T]
}

func tagOf(hash uint64) uint64 { return hash | 1<<63 }

// find returns the first item of that hash. The writer keeps one for each, so a
// full collision costs a miss, and the caller compares just one key.
func (x *index[T]) find(hash uint64) *T {
	if s := x.slotOf(hash); s != nil {
		return s.item.Load()
	}
	return nil
}

func (x *index[T]) slotOf(hash uint64) *slot[T] {
	if p := x.slots.Load(); p != nil {
		for slots, i := *p, hash; ; i++ {
			s := &slots[i&uint64(len(slots)-1)]
			if tag := s.tag.Load(); tag == tagOf(hash) {
				return s
			} else if tag == 0 {
				break
			}
		}
	}
	return nil
}

// set replaces any item of that hash.
func (x *index[T]) set(hash uint64, item *T) {
	if s := x.slotOf(hash); s != nil {
		if s.item.Swap(item) == nil {
			x.live++
		}
		return
	}
	if p := x.slots.Load(); p == nil || 2*(x.tagged+1) > len(*p) {
		x.rebuild()
	}
	place(*x.slots.Load(), tagOf(hash), item)
	x.live, x.tagged = x.live+1, x.tagged+1
}

func place[T any](slots []slot[T], tag uint64, item *T) {
	for i := tag; ; i++ {
		if s := &slots[i&uint64(len(slots)-1)]; s.tag.Load() == 0 {
			s.item.Store(item)
			s.tag.Store(tag)
			return
		}
	}
}

// delete requires an item of that hash.
func (x *index[T]) delete(hash uint64) {
	const smallSlots = 64
	x.slotOf(hash).item.Store(nil)
	x.live--
	if len(*x.slots.Load()) > max(smallSlots, 16*x.live) {
		x.rebuild()
	}
}

func (x *index[T]) rebuild() {
	slots := make([]slot[T], 1<<bits.Len(uint(3*(x.live+1))))
	for tag, item := range x.all() {
		place(slots, tag, item)
	}
	x.slots.Store(&slots)
	x.tagged = x.live
}

// all lets the loop delete the item that it was given.
func (x *index[T]) all() iter.Seq2[uint64, *T] {
	return func(yield func(uint64, *T) bool) {
		p := x.slots.Load()
		for i := 0; p != nil && i < len(*p); i++ {
			s := &(*p)[i]
			if item := s.item.Load(); item != nil && !yield(s.tag.Load(), item) {
				return
			}
		}
	}
}

func (x *index[T]) clear() {
	x.slots.Store(nil)
	x.live, x.tagged = 0, 0
}
