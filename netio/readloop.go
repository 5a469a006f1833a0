package netio

import (
	"errors"
	"io"
	"os"
	"time"

	"github.com/panjf2000/gnet/v2/pkg/netpoll"
	"golang.org/x/sys/unix"
)

const (
	scratchBytes = 64 << 10  // a loop's own read buffer
	maxReadBytes = 256 << 10 // one connection's turn, when it reads into its own buffer
)

// A readLoop owns connections: it reads them, calls their handlers and closes them.
//
// Sockets are watched level-triggered and read once per event, so busy
// connections take turns. An event is only a hint, since it may stem from an
// earlier holder of the descriptor's number: the socket itself is always asked.
type readLoop struct {
	loop
	index   int
	conns   map[int]*Conn // by descriptor
	scratch []byte
	pool    pool // of the connections that started here, wherever they are now
}

// readState is the part of a connection that only its read loop touches.
type readState struct {
	in        inbox
	kept      int         // consumed input that the handler still has
	timer     *time.Timer // nudges
	paused    bool        // not read until a visit finds that it may be
	edge      bool        // watched edge-triggered, for errors only
	retry     bool        // the handler called Retry, and is owed a call
	peerShut  bool        // the end of the stream has arrived, perhaps behind unread input
	peerDone  bool        // read returned the end of the stream
	finished  bool        // the descriptor is closed
	pass      passState
	lingering lingerState
}

func (l *readLoop) onEvent(fd int, events uint32) {
	c := l.conns[fd]
	switch {
	case c == nil || c.phase.Load() == phaseClosed:
	case c.paused || c.peerDone:
		// Most pauses end before more input comes, so the watch changes only now.
		l.watch(c, true)
		if events&(netpoll.ErrEvents|unix.EPOLLRDHUP) != 0 {
			c.checkPeer()
		}
	case c.phase.Load() != phaseOpen:
		l.receive(c, l.scratch)
	default:
		l.read(c)
	}
}

func (l *readLoop) watch(c *Conn, edge bool) {
	if c.edge == edge {
		return
	}
	c.edge = edge
	if err := l.poller.ModRead(&netpoll.PollAttachment{FD: c.fd}, edge); err != nil {
		c.Close(err)
	}
}

// read reads once and offers all unconsumed input to the handler. A short
// leftover joins the new bytes in the loop's buffer; a long one stays where it is.
func (l *readLoop) read(c *Conn) {
	left := c.in.bytes()
	if len(left) > scratchBytes/4 {
		room := c.in.reserve(c, scratchBytes/4)
		if n := l.receive(c, room[:min(len(room), maxReadBytes)]); n > 0 {
			c.in.extend(n)
			l.offerLeftover(c)
		}
		return
	}
	n := l.receive(c, l.scratch[len(left):])
	if n == 0 {
		return
	}
	in := l.scratch[:copy(l.scratch, left)+n]
	consumed := c.callOnData(in)
	c.in.replace(c, in[consumed:])
	l.afterOffer(c, consumed)
}

// receive reads once into p. It returns zero if there was nothing, for whatever reason.
func (l *readLoop) receive(c *Conn, p []byte) int {
	n, errno := recv(c.fd, p)
	switch {
	case errno == unix.EAGAIN:
	case errno != 0:
		c.Close(os.NewSyscallError("read", errno))
	case n == 0:
		c.peerDone = true
		c.nudge()
	default:
		c.received.Add(int64(n))
		l.bytes.Add(int64(n))
	}
	return n
}

func (l *readLoop) offerLeftover(c *Conn) {
	consumed := 0
	if left := c.in.bytes(); len(left) > 0 || c.retry {
		c.retry = false
		consumed = c.callOnData(left)
		c.in.consume(c, consumed)
	}
	l.afterOffer(c, consumed)
}

// afterOffer decides whether to read on.
func (l *readLoop) afterOffer(c *Conn, consumed int) {
	// If the handler saw the budget spent, it must be called again even though
	// the budget may be free by now.
	spent := c.sawSpent.Load() && c.sawSpent.Swap(false) || c.spent()
	if consumed > 0 && c.kept <= c.pass.kept || spent || c.retry {
		c.returnPass()
	}
	switch {
	case c.phase.Load() != phaseOpen:
		c.nudge()
	case c.retry:
		c.paused = true
		c.nudgeAfter(c.retryDelay())
	case spent:
		c.paused = true
		c.Flush()
		if !c.awaitBudget() {
			c.nudge()
		}
	default:
		c.paused = !c.mayGrowInput()
		if !c.paused {
			l.watch(c, false)
		}
	}
}

// visit brings a nudged connection in line with what other threads asked for.
func (l *readLoop) visit(c *Conn) {
	if owner := c.reader.Load(); owner != l {
		owner.post(c)
		return
	}
	if c.finished {
		return // and stays nudged, so it is not posted again
	}
	c.nudged.Store(false)
	if l.conns[c.fd] != c {
		l.adopt(c)
	}
	if c.wantsAck.Swap(false) {
		_ = unix.SetsockoptInt(c.fd, unix.IPPROTO_TCP, unix.TCP_QUICKACK, 1) // it only saves time
	}
	switch phase := c.phase.Load(); {
	case phase == phaseClosed:
		l.finish(c)
		return
	case phase != phaseOpen || c.peerDone:
		l.windDown(c)
	case c.paused:
		l.tryResume(c)
	default:
		c.checkPassUse()
	}
	if to := c.nextReader.Swap(nil); to != nil && to != l {
		l.drop(c)
		c.reader.Store(to) // ownership passes; unread bytes wait in the socket
		c.nudge()
	}
}

func (l *readLoop) tryResume(c *Conn) {
	left := len(c.in.bytes())
	spent := c.awaitBudget()
	if spent {
		c.returnPass()
	} else {
		l.offerLeftover(c)
	}
	if !c.peerShut {
		return
	}
	// A peer that closed looks the same as one that half-closed and waits for its
	// replies, so it is given up only when nothing moves in either direction.
	switch {
	case !c.paused || len(c.in.bytes()) < left:
		c.lingering = lingerState{}
	case c.lingeredOut(time.Now()):
		c.Close(io.EOF)
	}
	if c.paused && (spent || !c.retry) {
		c.nudgeAfter(c.engine.timeouts.quiet)
	}
}

func (l *readLoop) adopt(c *Conn) {
	l.conns[c.fd] = c
	if err := l.poller.AddRead(&netpoll.PollAttachment{FD: c.fd}, c.edge); err != nil {
		c.Close(err)
	}
}

// drop stops watching c. Closing the descriptor would not do that if it was duplicated.
func (l *readLoop) drop(c *Conn) {
	delete(l.conns, c.fd)
	if err := l.poller.Delete(c.fd); err != nil && !errors.Is(err, unix.ENOENT) {
		c.Close(err)
	}
}

// nudgeAfter replaces any earlier such request.
func (c *Conn) nudgeAfter(d time.Duration) {
	if c.timer == nil {
		c.timer = time.AfterFunc(d, c.nudge)
		return
	}
	c.timer.Reset(d)
}
