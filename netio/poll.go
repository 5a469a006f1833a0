package netio

import (
	"cmp"
	"os"
	"reflect"
	"runtime"
	"time"
	"unsafe"

	"github.com/panjf2000/gnet/v2/pkg/netpoll"
	"github.com/panjf2000/gnet/v2/pkg/socket"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
)

// eventsPerPoll bounds one round. The kernel rotates its ready list, so every
// socket gets its turn.
const eventsPerPoll = 128

// eventsPerFlush bounds how long [Conn.Postpone] holds output back in a long round.
const eventsPerFlush = 16

// procsAreScarce reports whether GOMAXPROCS lacks a P to spare for each loop.
//
// Blocking in epoll_wait is the shortest way to be woken. But a goroutine in a
// system call keeps its P until the runtime notices, up to 10 ms later, and where
// Ps are scarce the rest of the program waits for that. Loops then park in the runtime.
func procsAreScarce(loops int) bool { return runtime.GOMAXPROCS(0) < affinity.Cores()+loops }

// A waiter polls a gnet poller's epoll descriptor in place of its Polling method.
// That polls twice and yields each time it runs dry, which took a tenth of a busy
// member's CPU, and does not tell where a round of events ends.
type waiter struct {
	fd     uintptr
	events []unix.EpollEvent
	// watched is a duplicate of fd that the runtime watches, if Ps are scarce. An epoll
	// descriptor is readable while it has events, so the goroutine parks on it as it
	// would on a socket of package net, and gives up its P at once.
	watched *os.File
}

// newWaiter returns nil if this version of gnet hides the descriptor elsewhere,
// which leaves the poller's own way of waiting, with no spinning.
func newWaiter(poller *netpoll.Poller, scarceProcs bool) (_ *waiter, err error) {
	field := reflect.ValueOf(poller).Elem().FieldByName("fd") // gnet has no accessor
	if !field.CanInt() {
		return nil, nil
	}
	w := &waiter{fd: uintptr(field.Int()), events: make([]unix.EpollEvent, eventsPerPoll)}
	if scarceProcs {
		w.watched, err = watchInRuntime(int(w.fd))
	}
	return w, err
}

func watchInRuntime(original int) (*os.File, error) {
	fd, err := socket.Dup(original)
	if err != nil {
		return nil, err
	}
	// NewFile watches only a descriptor that has this flag. epoll_wait ignores it.
	if err := unix.SetNonblock(fd, true); err != nil {
		_ = unix.Close(fd)
		return nil, os.NewSyscallError("fcntl", err)
	}
	epoll := os.NewFile(uintptr(fd), "epoll")
	if err := epoll.SetReadDeadline(time.Time{}); err != nil { // fails unless the runtime watches it
		_ = epoll.Close()
		return nil, err
	}
	return epoll, nil
}

func (w *waiter) close() {
	if w.watched != nil {
		_ = w.watched.Close()
	}
}

// run serves l until handle's first error.
func (w *waiter) run(l *loop) (err error) {
	if w.watched == nil {
		for err == nil {
			_, err = w.round(l, !l.spinning)
		}
		return err
	}
	raw, err := w.watched.SyscallConn()
	if err != nil {
		return err
	}
	// The runtime watches edge-triggered, so the goroutine parks only after a poll
	// that found nothing. An event after that poll is a new edge, which the runtime
	// keeps even if the goroutine has yet to park.
	waitErr := raw.Read(func(uintptr) (done bool) {
		for found := true; found && err == nil; {
			found, err = w.round(l, false)
			found = found || l.spinning
		}
		return err != nil
	})
	return cmp.Or(waitErr, err)
}

// round polls once. It reports whether there may be more to find.
func (w *waiter) round(l *loop, block bool) (found bool, _ error) {
	var n uintptr
	var errno unix.Errno
	if block {
		const forEver = ^uintptr(0)
		n, _, errno = unix.Syscall6(unix.SYS_EPOLL_PWAIT, w.fd, uintptr(unsafe.Pointer(&w.events[0])), eventsPerPoll, forEver, 0, 0)
	} else { // the scheduler need not know
		n, _, errno = unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, w.fd, uintptr(unsafe.Pointer(&w.events[0])), eventsPerPoll, 0, 0, 0)
	}
	if errno == unix.EINTR {
		return true, nil
	}
	if errno != 0 {
		return false, os.NewSyscallError("epoll_pwait", errno)
	}
	defer l.postponed.Flush()
	for i, event := range w.events[:n] {
		if err := l.handle(int(event.Fd), event.Events); err != nil {
			return false, err
		}
		if i%eventsPerFlush == eventsPerFlush-1 {
			l.postponed.Flush()
		}
	}
	if l.spinning {
		return n > 0, l.spin()
	}
	return n > 0, nil
}
