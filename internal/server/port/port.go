// Package port lets several protocols share one TCP port. The first three
// bytes of a connection choose its handler.
package port

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"syscall"
	"time"

	"github.com/cobnut-grid/cobnut/netio"
)

const preambleBytes = 3

// Route serves the connections that begin with one preamble.
type Route struct {
	// Open runs on the connection's read loop. Unless its handler calls
	// handshakeDone in time, the connection is closed.
	Open func(conn *netio.Conn, handshakeDone func()) netio.Handler
	// KeepPreamble shows the handler the preamble too.
	KeepPreamble bool
}

// Config describes a port.
type Config struct {
	// Addr is the first address to try, and Tries the number of consecutive ports.
	Addr   netip.AddrPort
	Tries  int
	Routes map[string]Route // by preamble
	// Also, if it is set, takes what else the member needs of the port. If that
	// is in use, the next port is tried.
	Also             func(netip.AddrPort) error
	HandshakeTimeout time.Duration
	Logger           *slog.Logger
}

// Listen listens on the first free port.
func Listen(engine *netio.Engine, cfg Config) (*netio.Listener, error) {
	first := int(cfg.Addr.Port())
	last := min(first+cfg.Tries-1, 1<<16-1)
	for number := first; ; number++ {
		addr := netip.AddrPortFrom(cfg.Addr.Addr(), uint16(number))
		listener, err := cfg.listen(engine, addr)
		switch {
		case err == nil:
			return listener, nil
		case !errors.Is(err, syscall.EADDRINUSE) || first == last:
			return nil, err
		case number == last:
			return nil, fmt.Errorf("ports %d to %d on %v: %w", first, last, addr.Addr(), syscall.EADDRINUSE)
		}
	}
}

func (cfg *Config) listen(engine *netio.Engine, addr netip.AddrPort) (*netio.Listener, error) {
	const triesOfAnyPort = 16
	for try := 1; ; try++ {
		listener, err := engine.Listen(addr, cfg.accept)
		if err != nil || cfg.Also == nil {
			return listener, err
		}
		err = cfg.Also(listener.Addr())
		if err == nil {
			return listener, nil
		}
		listener.Close()
		if addr.Port() != 0 || try == triesOfAnyPort {
			return nil, err
		}
	}
}

var errHandshakeTimeout = errors.New("no handshake within cobnut.handshake.timeout.millis")

func (cfg *Config) accept(conn *netio.Conn) netio.Handler {
	return &router{cfg: cfg, deadline: time.AfterFunc(cfg.HandshakeTimeout, func() {
		cfg.Logger.Info("closing a connection", "remote", conn.RemoteAddr().String(), "error", errHandshakeTimeout)
		conn.Close(errHandshakeTimeout)
	})}
}

// router is a connection's handler, in front of its route's.
type router struct {
	cfg      *Config
	deadline *time.Timer
	next     netio.Handler
}

func (r *router) OnData(conn *netio.Conn, in []byte) int {
	if r.next != nil {
		return r.next.OnData(conn, in)
	}
	if len(in) < preambleBytes {
		return 0
	}
	route, ok := r.cfg.Routes[string(in[:preambleBytes])]
	if !ok {
		err := fmt.Errorf("unknown protocol: the connection began with %q", in[:preambleBytes])
		r.cfg.Logger.Warn("closing a connection", "remote", conn.RemoteAddr().String(), "error", err)
		conn.Close(err)
		return 0
	}
	r.next = route.Open(conn, func() { r.deadline.Stop() })
	if route.KeepPreamble {
		return r.next.OnData(conn, in)
	}
	return preambleBytes + r.next.OnData(conn, in[preambleBytes:])
}

func (r *router) OnClose(conn *netio.Conn, cause error) {
	r.deadline.Stop()
	if r.next != nil {
		r.next.OnClose(conn, cause)
	}
}
