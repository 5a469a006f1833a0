package opthread

import (
	"runtime"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// pad separates fields with different writers. It spans two 64-byte cache
// lines, since x86 prefetches lines in pairs and some arm64 lines are this long.
type pad [128]byte

// parkMode is how a parked thread blocks.
type parkMode uint8

const (
	onChannel parkMode = iota
	onFutex
)

// chooseParkMode picks the futex only where GOMAXPROCS has a P to spare for each
// of the pool's threads.
//
// Waking a locked goroutine by channel takes a second thread to pass it a P. A
// futex wakes it directly, and BenchmarkParking's served load runs 1.5 to 4 times
// as fast for it. But a goroutine in a system call keeps its P until the runtime
// notices and takes it back. Where Ps are scarce the rest of the program waits
// for that: with one P, a round trip took 25 times as long as by channel.
//
// With Ps to spare, the futex still gains nothing when results go to goroutines,
// and loses when a producer streams without waiting for them.
func chooseParkMode(cores, threads int) parkMode {
	if runtime.GOMAXPROCS(0) >= cores+threads {
		return onFutex
	}
	return onChannel
}

// A parker lets one thread sleep until there is work.
//
// No wake-up is lost, because each side writes before it reads:
//
//	thread:   state = parked;        then read each ring's Len; sleep if all are zero
//	producer: claim a slot (Offer);  then read state;           wake if it is parked
//
// Go's atomics are sequentially consistent, so one of the two writes comes first
// and the other side's read sees it. Stop is a producer whose write is the pool's
// closed flag.
//
// A waker clears state before it signals, and the thread sleeps only while state
// is set. An early signal is kept: the kernel compares the futex word as it
// queues the thread, and the channel holds one token. A stale one costs one more
// turn of the loop in park.
type parker struct {
	_      pad
	state  atomic.Uint32 // set by the thread; cleared by it or by the one waker that signals
	tokens chan struct{} // nil when the thread blocks on state as a futex
	_      pad
}

const (
	awake  = 0
	parked = 1

	futexWaitPrivate = 128
	futexWakePrivate = 129
)

func newParker(mode parkMode) *parker {
	if mode == onFutex {
		return &parker{}
	}
	return &parker{tokens: make(chan struct{}, 1)}
}

// park blocks until wake is called, unless hasWork is true once wakers can see
// the thread as parked. It reports whether the thread waited for a waker.
func (p *parker) park(hasWork func() bool) bool {
	p.state.Store(parked)
	if hasWork() {
		p.state.Store(awake)
		return false
	}
	for p.state.Load() == parked {
		if p.tokens != nil {
			<-p.tokens
		} else {
			// EINTR and EAGAIN both mean "look again".
			_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&p.state)), futexWaitPrivate, parked, 0, 0, 0)
		}
	}
	return true
}

// wake reports whether it found the thread parked. If not, it costs one load.
func (p *parker) wake() bool {
	return p.state.Load() == parked && p.signal()
}

func (p *parker) signal() bool {
	if !p.state.CompareAndSwap(parked, awake) {
		return false
	}
	if p.tokens == nil {
		_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&p.state)), futexWakePrivate, 1)
		return true
	}
	select {
	case p.tokens <- struct{}{}:
	default:
	}
	return true
}
