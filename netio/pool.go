package netio

import (
	"math/bits"
	"sync"
)

const (
	minPooledShift = 9  // 512 bytes
	maxPooledShift = 21 // 2 MiB

	// What a pool keeps of each size. It keeps one buffer even of a larger size.
	keptBytesPerSize = 512 << 10
	keptChunkBytes   = 4 << 20
)

// A buffer is a link in an outbox or a free list, or an inbox's memory.
type buffer struct {
	data []byte
	next *buffer
}

// A pool recycles buffers in powers of two. What it has no room for is left to
// the garbage collector, so it never keeps more than 13 MiB.
type pool struct {
	mu    sync.Mutex
	sizes [maxPooledShift + 1]struct {
		free      *buffer
		freeBytes int
	}
}

// get returns an empty buffer with room for at least size bytes.
func (p *pool) get(size int) *buffer {
	shift := max(bits.Len(uint(size-1)), minPooledShift)
	if shift > maxPooledShift {
		return &buffer{data: make([]byte, 0, size)}
	}
	list := &p.sizes[shift]
	p.mu.Lock()
	b := list.free
	if b == nil {
		p.mu.Unlock()
		return &buffer{data: make([]byte, 0, 1<<shift)}
	}
	list.free, b.next = b.next, nil
	list.freeBytes -= cap(b.data)
	p.mu.Unlock()
	return b
}

func (p *pool) put(b *buffer) {
	size := cap(b.data)
	if size > 1<<maxPooledShift {
		return
	}
	kept := keptBytesPerSize
	if size == chunkBytes {
		kept = keptChunkBytes
	}
	list := &p.sizes[bits.Len(uint(size-1))]
	p.mu.Lock()
	if list.freeBytes < kept {
		b.data, b.next = b.data[:0], list.free
		list.free = b
		list.freeBytes += size
	}
	p.mu.Unlock()
}
