package netio

import (
	"context"
	"fmt"
	"net"
	"net/netip"

	"github.com/panjf2000/gnet/v2/pkg/socket"
	"golang.org/x/sys/unix"
)

// Dial connects to addr. It calls open on this goroutine, before any input is
// read; open may already queue output. ctx bounds only the connecting.
func (e *Engine) Dial(ctx context.Context, addr netip.AddrPort, open func(*Conn) Handler) (*Conn, error) {
	if e.stopping.Load() {
		return nil, ErrStopped
	}
	fd, err := e.connect(ctx, addr)
	if err != nil {
		return nil, fmt.Errorf("netio: %w", err)
	}
	return e.admit(fd, unmapped(addr), open)
}

// connect leaves the waiting to package net, and keeps a duplicate of its descriptor.
func (e *Engine) connect(ctx context.Context, addr netip.AddrPort) (fd int, err error) {
	dialer := net.Dialer{KeepAlive: -1}
	conn, err := dialer.DialTCP(ctx, "tcp", netip.AddrPort{}, addr)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	raw, err := conn.SyscallConn()
	if err != nil {
		return 0, err
	}
	if err := raw.Control(func(original uintptr) { fd, err = socket.Dup(int(original)) }); err != nil {
		return 0, err
	}
	if err != nil {
		return 0, err
	}
	if err := tune(fd, e.config.UserTimeout); err != nil {
		_ = unix.Close(fd)
		return 0, err
	}
	return fd, nil
}
