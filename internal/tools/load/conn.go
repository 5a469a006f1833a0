package load

import (
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
)

// conn is one connection, which belongs to one thread.
type conn struct {
	fd      int
	index   int // among all of the generator's
	session Session

	requests []request
	free     fifo.Queue[int] // slots, in the order in which their replies came
	oldest   int             // the slot of the next reply, where those come in order
	toFill   []int32
	// due is when the next request is to be sent, at a fixed rate.
	due time.Duration

	in      []byte // the start of a reply
	out     []byte
	written int
	blocked bool // the socket is full, and is watched for room
}

type request struct {
	key      int
	isGet    bool
	inFlight bool
	since    time.Duration
}

// detach takes a socket out of the runtime's poller, which would be woken for every reply too.
func detach(socket *net.TCPConn) (fd int, _ error) {
	defer socket.Close()
	raw, err := socket.SyscallConn()
	if err != nil {
		return 0, err
	}
	controlErr := raw.Control(func(original uintptr) { fd, err = unix.FcntlInt(original, unix.F_DUPFD_CLOEXEC, 0) })
	return fd, errors.Join(controlErr, os.NewSyscallError("fcntl", err))
}

// flush reports whether the socket took everything.
func (c *conn) flush() (all bool, _ error) {
	for c.written < len(c.out) {
		n, err := unix.SendmsgN(c.fd, c.out[c.written:], nil, nil, unix.MSG_NOSIGNAL)
		switch {
		case errors.Is(err, unix.EINTR):
		case errors.Is(err, unix.EAGAIN):
			c.out, c.written = slices.Delete(c.out, 0, c.written), 0
			return false, nil
		case err != nil:
			return false, os.NewSyscallError("write", err)
		default:
			c.written += n
		}
	}
	c.out, c.written = c.out[:0], 0
	return true, nil
}

// read returns all input that is not yet parsed. Unless a reply was cut short, that is in scratch.
func (c *conn) read(scratch []byte) ([]byte, error) {
	in := scratch[:0]
	if len(c.in) > 0 {
		c.in = slices.Grow(c.in, len(scratch))
		in = c.in
	}
	n, err := unix.Read(c.fd, in[len(in):cap(in)])
	switch {
	case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EINTR):
		return in, nil
	case err != nil:
		return nil, os.NewSyscallError("read", err)
	case n == 0:
		return nil, io.ErrUnexpectedEOF
	}
	return in[:len(in)+n], nil
}

// keep holds what is left of read's input.
func (c *conn) keep(all, rest []byte) {
	if len(c.in) > 0 && len(rest) == len(all) {
		c.in = all
		return
	}
	c.in = append(c.in[:0], rest...)
}
