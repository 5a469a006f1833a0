// Package call defines an operation on its way through a member, and the
// state that a thread carries while it works on a batch of them.
//
// A Call has one owner at a time. Its [Origin] builds it and gives it to the
// engine; the engine gives it back, exactly once, through [Call.Finish].
package call

import (
	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/base/stats"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// AllPartitions is the partition of a call that is gathered from many.
const AllPartitions partition.ID = -1

// Origin is where a call came from and where its result goes: a client's
// connection, an embedding program or a wider call. Neither method may block.
type Origin interface {
	// Hold announces that c will finish later, perhaps on another thread, and
	// takes c.HeldBytes until then.
	Hold(c *Call)
	// Complete takes c back with its result, on the thread t.
	Complete(t *Thread, c *Call)
}

// Releaser is an Origin whose budget a call can leave before it finishes.
type Releaser interface{ Release(bytes int) }

// Incarnation counts the times that a member has been removed from its cluster and
// has joined again under a new identity. No write passes from one to the next.
type Incarnation uint32

// Call is an operation, its result and its return address.
type Call struct {
	store.Op
	Result    store.Result
	Partition partition.ID

	Origin Origin
	// ID and Tag mean something to the origin alone.
	ID  int64
	Tag int32
	// Epoch is set on a call that another member forwarded: the owner's, as that
	// member knew it.
	Epoch partition.Version
	// Incarnation is the member's when the caller was admitted.
	Incarnation Incarnation
	// StartBy, unless it is 0, is the time of day after which a forwarded write must not
	// begin, because its member may have reported a timeout.
	StartBy store.Millis
	// Cancellation, which may be nil, is how the origin withdraws the call.
	Cancellation *Cancellation

	// Sample times the call, if it is one of the few.
	Sample stats.Sample

	// HeldBytes is 0 until Keep.
	HeldBytes int
	// Args backs the operation's byte slices once the call owns them. Until
	// then they may be views of a read buffer.
	Args      []byte
	OwnsArgs  bool
	uncharged bool
	// Starvations counts the times that it found no memory while others evicted.
	Starvations uint8
	// Begun marks a write that is to be tried again, and may have had an effect already: a
	// PutAll that has stored some of its entries, or a lock operation whose answer was lost.
	Begun bool
	// Admitted marks a step of a wider call, which a stopping member does not refuse.
	Admitted bool
	// finished is set only under [invariants.On].
	finished bool
}

// overheadBytes is about what a Call and its place in a queue take.
const overheadBytes = 384

// Keep lets c outlive the batch that brought it. The engine calls it before it
// queues c or defers it; a call that finishes at once is never copied.
// remote says that the call may run on another member.
func (c *Call) Keep(remote bool) {
	if c.HeldBytes > 0 {
		return
	}
	if !c.OwnsArgs {
		c.copyArgs()
	}
	c.hold(c.ResultBytesBound(remote))
}

// KeepResult is Keep for a call that has run, and will not need its arguments again.
func (c *Call) KeepResult() {
	if c.HeldBytes == 0 {
		c.Key, c.Value, c.Expected, c.Pairs = nil, nil, nil, nil
		c.hold(0)
	}
}

func (c *Call) hold(resultBytes int) {
	c.HeldBytes = c.Bytes() + max(cap(c.Result.Data), resultBytes)
	c.Origin.Hold(c)
}

// Bytes is about the memory that a kept call takes.
func (c *Call) Bytes() int { return overheadBytes + cap(c.Args) }

// TrimmedBytes is Bytes after Uncharge.
func (c *Call) TrimmedBytes() int { return overheadBytes + c.argBytes() }

func (c *Call) argBytes() int { return len(c.Key) + len(c.Value) + len(c.Expected) + len(c.Pairs) }

// Uncharge takes a kept call off its origin's budget, because it waits in a line:
// the call that would wake it may be behind it on the same connection. The partition's owner bounds it,
// so it gives up the spare room of its buffers.
func (c *Call) Uncharge() {
	c.Result.Data = nil
	if cap(c.Args) > c.argBytes()+overheadBytes {
		c.Args = nil
		c.copyArgs()
	}
	if origin, ok := c.Origin.(Releaser); ok && c.Charged() {
		origin.Release(c.HeldBytes)
		c.uncharged = true
	}
}

// Charged reports whether c's origin has yet to release what it held for c.
func (c *Call) Charged() bool { return c.HeldBytes > 0 && !c.uncharged }

func (c *Call) copyArgs() {
	if n := c.argBytes(); cap(c.Args) < n {
		c.Args = make([]byte, 0, n)
	}
	c.Args, c.OwnsArgs = c.Args[:0], true
	c.Key, c.Value, c.Expected = c.own(c.Key), c.own(c.Value), c.own(c.Expected)
	c.Pairs = store.Pairs(c.own(serial.Data(c.Pairs)))
}

func (c *Call) own(d serial.Data) serial.Data {
	if d == nil {
		return nil
	}
	start := len(c.Args)
	c.Args = append(c.Args, d...)
	return c.Args[start:len(c.Args):len(c.Args)]
}

// Finish gives c back to its origin. The caller must not touch c again.
func (c *Call) Finish(t *Thread) {
	if invariants.On {
		invariants.Assert(!c.finished && c.Origin != nil, "a call finishes once")
		c.finished = true
	}
	if c.Begun {
		c.doubtRefusal()
	}
	c.Sample.End()
	c.Origin.Complete(t, c)
}

// doubtRefusal keeps a call that has begun from failing with an error that promises no effect.
func (c *Call) doubtRefusal() {
	err := c.Result.Err
	if err == nil {
		return
	}
	switch kind := fault.KindOf(err); {
	case kind == fault.NotLockOwner: // the first attempt has unlocked
		c.Result.Err = nil
	case kind == fault.Indeterminate:
	case kind == fault.OutOfMemory: // which is documented to keep a PutAll's earlier entries
	case kind == fault.Shutdown && c.Repeatable(): // its client sends it again
	default:
		c.Result.Err = fault.Indeterminate.Errorf("a write to %v in partition %d may or may not have taken effect, in whole or in part. Its next attempt failed: %v",
			c.Object, c.Partition, err)
	}
}

// Resume is Finish for a call that has waited for another member. A partition
// thread leaves that to a response thread.
func (c *Call) Resume(t *Thread) {
	if t.HandOff == nil || !t.HandOff(c) {
		c.Finish(t)
	}
}

// Fail is Finish with an error.
func (c *Call) Fail(t *Thread, err error) {
	c.Result.Err = err
	c.Finish(t)
}

// Reset empties c and keeps those of its buffers that are at most keepBytes long.
func (c *Call) Reset(keepBytes int) {
	args, data := reuse(c.Args, keepBytes), reuse(c.Result.Data, keepBytes)
	*c = Call{}
	c.Args, c.Result.Data = args, data
}

func reuse(buf []byte, keepBytes int) []byte {
	if cap(buf) > keepBytes {
		return nil
	}
	return buf[:0]
}
