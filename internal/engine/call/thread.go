package call

import (
	"sync"

	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/netio"
)

const (
	// A thread keeps a batch's worth of calls to itself, with their buffers, so
	// that calls which finish at once allocate nothing, whatever their size.
	freeCallsLimit = 64
	freeBytesLimit = 8 << 20
	// Calls that pass between threads keep only modest buffers.
	sharedBufferBytes = 64 << 10
)

// Pool recycles calls between a member's threads. The zero value is ready.
type Pool struct{ calls sync.Pool }

// Route is how an operation came to run on a thread.
type Route uint8

// The routes. Only a partition's own thread runs what was Queued.
const (
	CallerRun Route = iota
	Queued
	RouteCount
)

// Thread is the state of one thread, or one goroutine, that runs or finishes
// calls. Nobody else touches it.
type Thread struct {
	// Output and Links collect the connections, of clients and of other members,
	// to write to when the batch ends.
	Output, Links netio.FlushSet
	// Scratch is for encoding one message, until it is queued.
	Scratch []byte
	// HandOff, if it is set, offers a call to another thread to finish.
	HandOff func(*Call) (taken bool)
	Route   Route

	replies   replies
	journal   store.Journal
	pool      *Pool
	free      []*Call
	freeBytes int
}

// NewThread returns the state for one more thread.
func (p *Pool) NewThread() Thread { return Thread{pool: p} }

// NewCall returns an empty call.
func (t *Thread) NewCall() *Call {
	if last := len(t.free) - 1; last >= 0 {
		c := t.free[last]
		t.free[last], t.free = nil, t.free[:last]
		t.freeBytes -= c.bufferBytes()
		return c
	}
	if c, ok := t.pool.calls.Get().(*Call); ok {
		return c
	}
	return new(Call)
}

// Recycle takes a call that NewCall made, on this thread or another.
func (t *Thread) Recycle(c *Call) {
	if n := c.bufferBytes(); c.HeldBytes == 0 && len(t.free) < freeCallsLimit && t.freeBytes+n <= freeBytesLimit {
		c.Reset(n)
		t.free, t.freeBytes = append(t.free, c), t.freeBytes+n
		return
	}
	c.Reset(sharedBufferBytes)
	t.pool.calls.Put(c)
}

func (c *Call) bufferBytes() int { return cap(c.Args) + cap(c.Result.Data) }

// Send queues a message that was encoded by appending to Scratch[:0].
func (t *Thread) Send(conn *netio.Conn, message []byte) {
	t.queueReplies()
	conn.Queue(message)
	t.Output.Add(conn)
	t.KeepScratch(message)
}

// KeepScratch takes back a buffer that grew from Scratch[:0].
func (t *Thread) KeepScratch(buf []byte) { t.Scratch = reuse(buf, freeBytesLimit) }

// Journal returns the thread's one journal, emptied.
func (t *Thread) Journal() *store.Journal {
	t.journal.Reset(freeBytesLimit)
	return &t.journal
}
