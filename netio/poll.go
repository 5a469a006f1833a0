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

// procsAreScarce reports whether GOMAXPROCS lacks a P to spare for each loop.
//
// Blocking in epoll_wait is the shortest way to be woken. But a goroutine in a
// system call keeps its P until the runtime notices, up to 10 ms later, and where
// Ps are scarce the rest of the program waits for that. Loops then use a
// [runtimeWaiter].
func procsAreScarce(loops int) bool { return runtime.GOMAXPROCS(0) < affinity.Cores()+loops }

// A runtimeWaiter runs a poller without ever blocking in the kernel. An epoll
// descriptor is readable while it has events, so the goroutine parks on it as it
// would on a socket of package net, and gives up its P at once.
type runtimeWaiter struct {
	epoll *os.File // a duplicate of the poller's descriptor, watched by the runtime
}

// newRuntimeWaiter returns nil if this version of gnet hides the descriptor
// elsewhere, which leaves the poller's own way of waiting.
func newRuntimeWaiter(poller *netpoll.Poller) (*runtimeWaiter, error) {
	field := reflect.ValueOf(poller).Elem().FieldByName("fd") // gnet has no accessor
	if !field.CanInt() {
		return nil, nil
	}
	fd, err := socket.Dup(int(field.Int()))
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
	return &runtimeWaiter{epoll}, nil
}

func (w *runtimeWaiter) close() { _ = w.epoll.Close() }

// polling stands in for [netpoll.Poller.Polling], but ends at handle's first error.
//
// The runtime watches edge-triggered, so the goroutine parks only after a poll
// that found nothing. An event after that poll is a new edge, which the runtime
// keeps even if the goroutine has yet to park.
func (w *runtimeWaiter) polling(handle netpoll.PollEventHandler) error {
	raw, err := w.epoll.SyscallConn()
	if err != nil {
		return err
	}
	events := make([]unix.EpollEvent, eventsPerPoll)
	waitErr := raw.Read(func(epoll uintptr) (done bool) {
		err = drainEvents(epoll, events, handle)
		return err != nil
	})
	return cmp.Or(waitErr, err)
}

func drainEvents(epoll uintptr, events []unix.EpollEvent, handle netpoll.PollEventHandler) error {
	for {
		// A timeout of zero never blocks, so the scheduler need not know.
		n, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT,
			epoll, uintptr(unsafe.Pointer(&events[0])), uintptr(len(events)), 0, 0, 0)
		switch {
		case errno == unix.EINTR:
			continue
		case errno != 0:
			return os.NewSyscallError("epoll_pwait", errno)
		case n == 0:
			return nil
		}
		for _, event := range events[:n] {
			if err := handle(int(event.Fd), event.Events, 0); err != nil {
				return err
			}
		}
	}
}
