package ring

import (
	"fmt"
	"math/bits"
	"sync/atomic"
)

// pad separates fields with different writers. It spans two 64-byte cache
// lines, since x86 prefetches lines in pairs and some arm64 lines are this long.
type pad [128]byte

const (
	maxCapacity = 1 << 30

	// closedBit, set in a ring's tail, makes every later claim fail. Positions
	// never reach it: that would take centuries at a billion offers a second.
	closedBit = 1 << 62
)

// A slot's stamp tells which position it serves and whether it holds a value.
// Storing the stamp is what hands the value over.
type slot[T any] struct {
	stamp atomic.Uint64
	value T
}

func newSlots[T any](capacity int) []slot[T] {
	if capacity < 1 || capacity > maxCapacity {
		panic(fmt.Sprintf("ring: capacity %d is outside 1..%d", capacity, maxCapacity))
	}
	return make([]slot[T], 1<<bits.Len(uint(capacity-1)))
}

// claimed counts the positions from head to tail. Reading head first keeps the
// result from going negative; the clamp covers a head that has moved on since.
func claimed(head, tail *atomic.Uint64, capacity int) int {
	first := head.Load()
	return int(min(tail.Load()&^closedBit-first, uint64(capacity)))
}
