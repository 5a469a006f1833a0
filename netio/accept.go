package netio

import (
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"github.com/panjf2000/gnet/v2/pkg/netpoll"
	"github.com/panjf2000/gnet/v2/pkg/socket"
	"golang.org/x/sys/unix"
)

const (
	acceptRest      = 50 * time.Millisecond // after accept failed for lack of descriptors or memory
	warningInterval = 10 * time.Second
)

// An acceptor is the accept loop.
type acceptor struct {
	loop
	engine            *Engine
	refusals, trouble rareWarning // the loop only

	listenersMu sync.Mutex // held for each use of a listener's descriptor
	listeners   map[int]*Listener
}

// A Listener accepts connections on one address.
type Listener struct {
	acceptor *acceptor
	socket   netpoll.PollAttachment
	addr     netip.AddrPort
	open     func(*Conn) Handler
	rest     *time.Timer // guarded by listenersMu
}

// Listen accepts connections on addr; port 0 picks a free one, and the address
// :: takes IPv4 too. open runs on the accept loop before any input is read, and
// may already queue output. If it returns nil, the connection is closed.
func (e *Engine) Listen(addr netip.AddrPort, open func(*Conn) Handler) (*Listener, error) {
	a := e.acceptor
	a.listenersMu.Lock()
	defer a.listenersMu.Unlock()
	if e.stopping.Load() {
		return nil, ErrStopped
	}
	options := []socket.Option[int]{
		{SetSockOpt: socket.SetReuseAddr, Opt: 1},
		{SetSockOpt: func(fd, _ int) error { return tune(fd, e.config.UserTimeout) }},
	}
	if addr.Addr() == netip.IPv6Unspecified() {
		options = append(options, socket.Option[int]{SetSockOpt: socket.SetIPv6Only, Opt: 0})
	}
	fd, _, err := socket.TCPSocket("tcp", addr.String(), true, options, nil)
	if err != nil {
		return nil, fmt.Errorf("netio: listen on %v: %w", addr, err)
	}
	l := &Listener{acceptor: a, socket: netpoll.PollAttachment{FD: fd}, addr: localAddr(fd), open: open}
	if err := a.poller.AddRead(&l.socket, false); err != nil {
		_ = unix.Close(fd)
		return nil, fmt.Errorf("netio: listen on %v: %w", addr, err)
	}
	a.listeners[fd] = l
	return l, nil
}

// Addr returns the address that the listener is bound to.
func (l *Listener) Addr() netip.AddrPort { return l.addr }

// Close frees the port. Connections that were accepted stay open.
func (l *Listener) Close() {
	l.acceptor.listenersMu.Lock()
	defer l.acceptor.listenersMu.Unlock()
	l.close()
}

func (l *Listener) isOpen() bool { return l.acceptor.listeners[l.socket.FD] == l }

func (l *Listener) close() {
	if !l.isOpen() {
		return
	}
	if l.rest != nil {
		l.rest.Stop()
	}
	fd := l.socket.FD
	delete(l.acceptor.listeners, fd)
	_ = l.acceptor.poller.Delete(fd)      // not watched while it rests
	_ = unix.Shutdown(fd, unix.SHUT_RDWR) // frees the port even if a child between fork and exec has a copy
	_ = unix.Close(fd)
}

func (a *acceptor) closeListeners() {
	a.listenersMu.Lock()
	defer a.listenersMu.Unlock()
	for _, l := range a.listeners {
		l.close()
	}
}

func (a *acceptor) onEvent(listenerFD int, _ uint32) {
	a.listenersMu.Lock()
	l := a.listeners[listenerFD]
	if l == nil {
		a.listenersMu.Unlock()
		return
	}
	fd, remote, err := socket.Accept(listenerFD)
	lasting := err != nil && !isPassing(err)
	if lasting {
		l.takeRest()
	}
	a.listenersMu.Unlock()

	e := a.engine
	switch {
	case lasting:
		if count, due := a.trouble.note(); due {
			e.config.Logger.Warn("cannot accept connections", "address", l.addr, "cause", err, "times", count)
		}
	case err != nil:
	case e.full():
		if count, due := a.refusals.note(); due {
			e.config.Logger.Warn("refusing connections: the connection limit is reached",
				"limit", e.config.MaxConns, "remote", addrPort(remote), "refused", count)
		}
		_ = unix.Close(fd)
	default:
		_, _ = e.admit(fd, addrPort(remote), l.open) // fails only when stopping
	}
}

// isPassing reports whether an error of accept concerns one attempt at most.
func isPassing(err error) bool {
	return errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EINTR) || errors.Is(err, unix.ECONNABORTED)
}

// takeRest stops watching the listener for a while, since it stays readable and
// the loop would spin. The caller holds listenersMu.
func (l *Listener) takeRest() {
	a := l.acceptor
	_ = a.poller.Delete(l.socket.FD)
	l.rest = time.AfterFunc(acceptRest, func() {
		a.listenersMu.Lock()
		defer a.listenersMu.Unlock()
		if l.isOpen() && a.poller.AddRead(&l.socket, false) != nil {
			l.takeRest()
		}
	})
}

// A rareWarning keeps a flood of events from flooding the log.
type rareWarning struct {
	last  time.Time
	count int
}

// note counts an event. When a warning is due it returns the events since the last.
func (w *rareWarning) note() (count int, due bool) {
	w.count++
	if time.Since(w.last) < warningInterval {
		return 0, false
	}
	count = w.count
	*w = rareWarning{last: time.Now()}
	return count, true
}
