package opthread

import "sync/atomic"

// A gate decides who may touch a partition when callers may run operations.
//
// Its word counts the operations that are queued or running on the partition's
// thread: a submitter adds one before it offers, and the thread takes it off
// after Run. A caller enters only by swapping zero for busyBit, so it neither
// overtakes a queued operation nor overlaps a running one. The thread needs no
// bit of its own: while its operation is counted nobody new can enter, so it
// only waits for a caller that is already inside. Every holder ends with a write
// to the word and the next begins by reading it, which passes the data on.
type gate struct {
	word atomic.Int64
	_    [len(pad{}) - 8]byte
}

const (
	busyBit   = 1 << 0 // a caller is inside
	sealedBit = 1 << 1 // the pool is stopping; the word is never zero again
	oneQueued = 1 << 2
)

func (g *gate) tryEnter() bool { return g.word.CompareAndSwap(0, busyBit) || g.enterAfterCaller() }

// enterAfterCaller gives another caller a few microseconds to leave. Its operation
// is short, and queueing would cost two wake-ups.
func (g *gate) enterAfterCaller() bool {
	const looks = 64
	for range looks {
		switch word := g.word.Load(); {
		case word == 0 && g.word.CompareAndSwap(0, busyBit):
			return true
		case word > busyBit:
			return false
		}
		pause()
	}
	return false
}

func (g *gate) leave() {
	if g.word.Add(-busyBit)&busyBit != 0 {
		panic("opthread: Leave without a successful TryEnter")
	}
}

func (g *gate) addQueued()    { g.word.Add(oneQueued) }
func (g *gate) removeQueued() { g.word.Add(-oneQueued) }
func (g *gate) seal()         { g.word.Or(sealedBit) }

// awaitCaller returns once no caller is inside. That lasts while an operation
// is counted or the gate is sealed.
func (g *gate) awaitCaller() {
	var p spinWait
	for g.word.Load()&busyBit != 0 {
		p.wait()
	}
}
