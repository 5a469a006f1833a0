package client

import (
	"math"
	"sync"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// pointer is an index into a member's table, and that table's size.
type pointer = protocol.Pair[int32, int32]

// cursors stands a fetch's one number for the protocol's list of pointers. 0 is the
// start, and a positive cursor holds one pointer, which is all that Cobnut sends.
// Hazelcast adds one whenever a table grows under an iterator. Such a list is kept
// here for a while, under a negative cursor.
type cursors struct {
	mu    sync.Mutex
	last  int64
	lists map[int64][]pointer
}

const (
	packed       = 1 << 62
	sizeBits     = 31
	keptLists    = 1 << 12
	mostPointers = 32 // a table's size is a power of two
)

// after returns the cursor that goes on from a batch, unless that was the last.
func (c *cursors) after(pointers []pointer) (cursor int64, more bool) {
	if len(pointers) == 0 || pointers[len(pointers)-1].Key < 0 {
		return 0, false
	}
	if p := pointers[0]; len(pointers) == 1 && p.Value >= 0 {
		return packed | int64(p.Key)<<sizeBits | int64(p.Value), true
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.lists == nil {
		c.lists = map[int64][]pointer{}
	}
	c.last--
	c.lists[c.last] = append([]pointer(nil), pointers[max(len(pointers)-mostPointers, 0):]...)
	delete(c.lists, c.last+keptLists)
	return c.last, true
}

// pointers starts the partition again for a list that is no longer kept.
func (c *cursors) pointers(cursor int64) []pointer {
	if cursor > 0 {
		return []pointer{{Key: int32(cursor >> sizeBits & math.MaxInt32), Value: int32(cursor & math.MaxInt32)}}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if list := c.lists[cursor]; list != nil {
		return list
	}
	return []pointer{{Key: math.MaxInt32, Value: -1}}
}
