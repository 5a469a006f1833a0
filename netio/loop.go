package netio

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/pprof"
	"sync"
	"sync/atomic"
	"unsafe"

	gneterrors "github.com/panjf2000/gnet/v2/pkg/errors"
	"github.com/panjf2000/gnet/v2/pkg/netpoll"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/opthread"
)

// A loop is what the three kinds of loop share: a poller, a thread or goroutine
// to run it, and a mailbox of connections that want attention.
//
// The bell is an eventfd that is never read, so it is always readable. Watched
// edge-triggered, it wakes the loop once for each write. A spinning loop looks at
// its mail after every poll, and needs no ringing. The poller's own Trigger is not
// used: it allocates, and is unsafe once the poller is closed.
type loop struct {
	// Fixed once started.
	name    string
	cpus    affinity.Set
	locked  bool // runs on a thread of its own
	spins   bool // asks idler before it parks
	poller  *netpoll.Poller
	waiter  *waiter // nil if the poller has to wait for itself
	bell    netpoll.PollAttachment
	onEvent func(fd int, events uint32)
	visit   func(*Conn)
	wait    func()

	// The loop only.
	idler     opthread.Idler
	spinning  bool
	worked    bool    // since the last call of spin
	spare     []*Conn // the mailbox's other buffer
	postponed FlushSet
	bytes     atomic.Int64

	mu       sync.Mutex
	mail     []*Conn // bounded: a connection is posted once until it is visited, and once more to close
	rung     bool    // the loop will look at mail without another ring
	stopping bool
	ringing  sync.WaitGroup // writers of the bell, which must not find its number reused
}

func (l *loop) place(kind string, index int, cpus affinity.List, idle opthread.IdleStrategy) {
	l.name = fmt.Sprintf("%s-%d", kind, index)
	if len(cpus) > 0 {
		l.cpus, l.locked = cpus[index], true
		l.spins, l.idler = idle != opthread.Park, opthread.NewIdler(idle)
	}
}

func (l *loop) start(onEvent func(fd int, events uint32), visit func(*Conn), scarceProcs bool) (err error) {
	l.onEvent, l.visit = onEvent, visit
	l.poller, err = netpoll.OpenPoller()
	if err != nil {
		return err
	}
	l.bell.FD, err = unix.Eventfd(1, unix.EFD_NONBLOCK|unix.EFD_CLOEXEC)
	if err != nil {
		_ = l.poller.Close()
		return os.NewSyscallError("eventfd", err)
	}
	err = l.poller.AddRead(&l.bell, true)
	if err == nil {
		l.waiter, err = newWaiter(l.poller, scarceProcs)
	}
	if err == nil {
		l.spins = l.spins && l.waiter != nil
		l.spinning = l.spins
		err = l.spawn()
	}
	if err != nil {
		l.closeDescriptors()
	}
	return err
}

func (l *loop) spawn() error {
	if l.locked {
		thread, err := affinity.Go(l.name, l.cpus, l.run)
		if err != nil {
			return err
		}
		l.wait = thread.Wait
		return nil
	}
	var running sync.WaitGroup
	running.Go(func() {
		pprof.Do(context.Background(), pprof.Labels("loop", l.name), func(context.Context) { l.run() })
	})
	l.wait = running.Wait
	return nil
}

func (l *loop) stop() {
	l.mu.Lock()
	l.stopping = true
	l.mu.Unlock()
	l.ring()
	l.wait()
	l.ringing.Wait()
	l.closeDescriptors()
}

func (l *loop) closeDescriptors() {
	if l.waiter != nil {
		l.waiter.close()
	}
	_ = unix.Close(l.bell.FD)
	_ = l.poller.Close()
}

// post asks the loop to visit c. Any thread may call it, also after stop.
func (l *loop) post(c *Conn) {
	l.mu.Lock()
	if l.stopping {
		l.mu.Unlock()
		return
	}
	l.mail = append(l.mail, c)
	if l.rung {
		l.mu.Unlock()
		return
	}
	l.rung = true
	l.ringing.Add(1)
	l.mu.Unlock()
	l.ring()
	l.ringing.Done()
}

// ring never blocks, and fails only after 2^64 rings. It avoids unix.Write, whose
// buffer escapes to the heap under the race detector.
func (l *loop) ring() {
	one := uint64(1)
	_, _, _ = unix.RawSyscall(unix.SYS_WRITE, uintptr(l.bell.FD), uintptr(unsafe.Pointer(&one)), unsafe.Sizeof(one))
}

func (l *loop) run() {
	var err error
	if l.waiter != nil {
		err = l.waiter.run(l)
	} else {
		err = l.poller.Polling(func(fd int, events netpoll.IOEvent, _ netpoll.IOFlags) error {
			defer l.postponed.Flush()
			return l.handle(fd, events)
		})
	}
	if !errors.Is(err, gneterrors.ErrEngineShutdown) {
		// Only possible if someone else closed the poller's descriptor.
		panic(fmt.Sprintf("netio: %s cannot poll: %v", l.name, err))
	}
}

func (l *loop) handle(fd int, events uint32) error {
	if fd == l.bell.FD {
		return l.answerBell()
	}
	l.onEvent(fd, events)
	l.noteWork()
	return nil
}

func (l *loop) answerBell() error {
	l.mu.Lock()
	mail, stopping := l.mail, l.stopping
	l.mail, l.rung = l.spare, l.spinning
	l.mu.Unlock()
	if stopping {
		return gneterrors.ErrEngineShutdown
	}
	for _, c := range mail {
		l.visit(c)
		l.noteWork()
	}
	clear(mail)
	l.spare = mail[:0]
	return nil
}

func (l *loop) noteWork() { l.worked, l.spinning = true, l.spins }

// spin follows each poll of a spinning loop.
func (l *loop) spin() error {
	if l.worked {
		l.worked = false
		l.idler.Reset()
	} else if l.idler.Idle() {
		l.spinning = false // so the answer below clears rung
	}
	return l.answerBell()
}
