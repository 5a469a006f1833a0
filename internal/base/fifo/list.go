package fifo

// List is a queue from whose middle an item can be removed in constant time. The
// zero value is empty.
type List[T any] struct{ first, last *Node[T] }

// Node is an item's place in a List.
type Node[T any] struct {
	Value      T
	prev, next *Node[T]
}

// Front returns the first node, or nil.
func (l *List[T]) Front() *Node[T] { return l.first }

// Next returns the node behind n, or nil.
func (n *Node[T]) Next() *Node[T] { return n.next }

// Push adds v at the back.
func (l *List[T]) Push(v T) *Node[T] {
	n := &Node[T]{Value: v, prev: l.last}
	if l.last == nil {
		l.first = n
	} else {
		l.last.next = n
	}
	l.last = n
	return n
}

// Remove takes n, which must be in l, out of it.
func (l *List[T]) Remove(n *Node[T]) {
	if n.prev == nil {
		l.first = n.next
	} else {
		n.prev.next = n.next
	}
	if n.next == nil {
		l.last = n.prev
	} else {
		n.next.prev = n.prev
	}
	n.prev, n.next = nil, nil
}
