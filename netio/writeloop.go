package netio

import "github.com/panjf2000/gnet/v2/pkg/netpoll"

// A writeLoop sends output that was not written through. It watches a socket only
// while it is that connection's sender and has output left over.
type writeLoop struct {
	loop
	index   int
	blocked map[int]*Conn // the watched connections, by descriptor
}

func (l *writeLoop) onEvent(fd int, _ uint32) {
	if c := l.blocked[fd]; c != nil {
		l.visit(c)
	}
}

func (l *writeLoop) visit(c *Conn) {
	c.mu.Lock()
	if c.out.loop != l {
		c.mu.Unlock()
		return
	}
	sent := c.send()
	c.sentByLoop.Add(sent)
	l.bytes.Add(sent)

	keep := c.unsent() && c.writer.Load() == l
	if watched := l.blocked[c.fd] == c; watched != keep {
		c.mu.Unlock()
		keep = l.watch(c, keep)
		c.mu.Lock()
	}
	if !keep {
		c.passOn()
		return
	}
	c.mu.Unlock()
	c.resumeIfAffordable()
}

// watch starts or stops watching c, and reports whether it is now watched.
func (l *writeLoop) watch(c *Conn, on bool) bool {
	if !on {
		delete(l.blocked, c.fd)
		_ = l.poller.Delete(c.fd) // cannot fail: the descriptor is open and watched
		return false
	}
	if err := l.poller.AddWrite(&netpoll.PollAttachment{FD: c.fd}, false); err != nil {
		c.Close(err)
		return false
	}
	l.blocked[c.fd] = c
	return true
}
