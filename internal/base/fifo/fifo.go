// Package fifo has a queue for one thread, which takes memory as it fills and
// gives it back when it empties. Its user bounds it.
package fifo

// keepSlots is the most that an empty queue keeps.
const keepSlots = 64

// Queue is a double-ended queue. The zero value is empty.
type Queue[T any] struct {
	slots       []T // a power of two of them
	head, count int
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return q.count }

// At returns the item that has i before it. The pointer holds until q changes.
func (q *Queue[T]) At(i int) *T { return &q.slots[(q.head+i)&(len(q.slots)-1)] }

// Push adds v at the back.
func (q *Queue[T]) Push(v T) {
	q.makeRoom()
	*q.At(q.count) = v
	q.count++
}

// PushFront adds v at the front.
func (q *Queue[T]) PushFront(v T) {
	q.makeRoom()
	q.head = (q.head - 1) & (len(q.slots) - 1)
	*q.At(0) = v
	q.count++
}

// Pop removes the first item. The queue must not be empty.
func (q *Queue[T]) Pop() (v T) {
	v, *q.At(0) = *q.At(0), v
	q.head = (q.head + 1) & (len(q.slots) - 1)
	q.count--
	if q.count == 0 && len(q.slots) > keepSlots {
		*q = Queue[T]{}
	}
	return v
}

// Filter removes the items for which keep is false. keep may change the item,
// and nothing else of q.
func (q *Queue[T]) Filter(keep func(*T) bool) {
	kept := 0
	for i := range q.count {
		if keep(q.At(i)) {
			*q.At(kept) = *q.At(i)
			kept++
		}
	}
	var zero T
	for ; q.count > kept; q.count-- {
		*q.At(q.count - 1) = zero
	}
}

func (q *Queue[T]) makeRoom() {
	if q.count < len(q.slots) {
		return
	}
	grown := make([]T, max(4, 2*len(q.slots)))
	copy(grown[copy(grown, q.slots[q.head:]):], q.slots[:q.head])
	q.slots, q.head = grown, 0
}
