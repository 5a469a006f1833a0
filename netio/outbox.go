package netio

import (
	"os"

	"golang.org/x/sys/unix"
)

const (
	chunkBytes     = 16 << 10
	chunksPerWrite = 16
	writesPerTurn  = 4 // after which a sender leaves the rest to a write loop's next turn
)

// An outbox is a connection's unsent output, as a list of chunks, guarded by
// Conn.mu.
//
// One thread at a time is the sender. It alone writes to the descriptor and frees
// chunks, and it reads them without the lock: Queue only appends, and never moves
// a byte. The descriptor stays open for as long as there is a sender.
type outbox struct {
	head, tail *buffer
	start      int // head.data[start:] is unsent
	size       int
	sealed     bool       // takes no more output
	sending    bool       // there is a sender
	loop       *writeLoop // the sender, unless a thread is writing through
}

func (o *outbox) append(pool *pool, p []byte) {
	for len(p) > 0 {
		if o.tail == nil {
			o.head = pool.get(chunkBytes)
			o.tail = o.head
		} else if len(o.tail.data) == chunkBytes {
			o.tail.next = pool.get(chunkBytes)
			o.tail = o.tail.next
		}
		n := min(len(p), chunkBytes-len(o.tail.data))
		o.tail.data = append(o.tail.data, p[:n]...)
		o.size += n
		p = p[n:]
	}
}

// gather points vectors at the oldest output, and returns those it used and their bytes.
func (o *outbox) gather(vectors []unix.Iovec) (used []unix.Iovec, size int) {
	count, start := 0, o.start
	for b := o.head; b != nil && count < len(vectors); b = b.next {
		vectors[count].Base = &b.data[start]
		vectors[count].SetLen(len(b.data) - start)
		size += len(b.data) - start
		count, start = count+1, 0
	}
	return vectors[:count], size
}

// discard drops the oldest n bytes.
func (o *outbox) discard(pool *pool, n int) {
	o.size -= n
	o.start += n
	for o.head != nil && o.start >= len(o.head.data) {
		b := o.head
		o.head, o.start = b.next, o.start-len(b.data)
		pool.put(b)
	}
	if o.head == nil {
		o.tail = nil
	}
}

// Queue copies parts into the outbox as one unit: no other thread's output comes
// between them. They are sure to be sent only after a [Conn.Flush].
func (c *Conn) Queue(parts ...[]byte) {
	c.mu.Lock()
	if o := &c.out; !o.sealed && c.phase.Load() != phaseClosed {
		before := o.size
		for _, p := range parts {
			o.append(c.pool, p)
		}
		c.charge(int64(o.size - before))
	}
	c.mu.Unlock()
}

// QueuedBytes returns how much output the socket has not yet taken.
func (c *Conn) QueuedBytes() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.out.size
}

// QueuedOver reports whether QueuedBytes is more than limit. While it is far from
// that, this takes no lock.
func (c *Conn) QueuedOver(limit int) bool {
	return c.pending.Load() > int64(limit) && c.QueuedBytes() > limit
}

// Flush sends what is queued: on this thread if write-through is on and nobody
// else is sending, and otherwise, or if the socket is full, on the write loop.
func (c *Conn) Flush() {
	c.mu.Lock()
	if c.out.sending || c.out.size == 0 || c.phase.Load() == phaseClosed {
		c.mu.Unlock()
		return
	}
	c.out.sending = true
	if c.engine.config.WriteThrough {
		c.send()
	}
	c.passOn()
}

func (c *Conn) seal() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.out.sealed = true
}

// unsent reports whether the sender has work left. The caller holds mu.
func (c *Conn) unsent() bool {
	return c.out.size > 0 && c.phase.Load() != phaseClosed
}

// send writes for one turn and returns the bytes written. The caller is the
// sender and holds mu, which send lets go of during each write.
func (c *Conn) send() (total int64) {
	var vectors [chunksPerWrite]unix.Iovec
	for i := 0; i < writesPerTurn && c.unsent(); i++ {
		used, size := c.out.gather(vectors[:])
		c.mu.Unlock()
		n, errno := sendVectors(c.fd, used)
		if errno != 0 && errno != unix.EAGAIN {
			c.Close(os.NewSyscallError("write", errno))
		}
		c.mu.Lock()
		c.out.discard(c.pool, n)
		total += int64(n)
		if n < size {
			break
		}
	}
	c.sent.Add(total)
	c.charge(-total)
	return total
}

// passOn ends the caller's time as the sender, and unlocks mu. The write loop
// becomes the sender of any output that is left.
func (c *Conn) passOn() {
	var next *writeLoop
	if c.unsent() {
		next = c.writer.Load()
	}
	c.out.sending, c.out.loop = next != nil, next
	c.mu.Unlock()
	if next != nil {
		next.post(c)
	}
	if c.phase.Load() >= phaseFlushing {
		c.nudge()
	} else {
		c.resumeIfAffordable()
	}
}
