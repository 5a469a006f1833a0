package call

import "github.com/cobnut-grid/cobnut/netio"

const (
	// replyBytes is how much a thread gathers before it queues it. Until then the
	// connection's budget does not see it.
	replyBytes = 16 << 10
	// releaseBytes is how much of that budget may wait for the gathered replies. The
	// batch may go on with a slow operation, for which the connection must not pause.
	releaseBytes = 256 << 10
)

// replies are a thread's latest, all to one connection. They join its outbox
// together, under one lock and one change to its budget.
type replies struct {
	conn      *netio.Conn
	encoded   []byte
	heldBytes int // of their requests
}

// BeginReply returns the buffer to append a reply to. EndReply must follow.
func (t *Thread) BeginReply(conn *netio.Conn) []byte {
	if t.replies.conn != conn {
		t.queueReplies()
		t.replies.conn = conn
	}
	return t.replies.encoded
}

// EndReply takes the buffer back. Once the reply is queued, the connection is
// released from the heldBytes of its request.
func (t *Thread) EndReply(encoded []byte, heldBytes int) {
	t.replies.encoded = encoded
	t.replies.heldBytes += heldBytes
	if len(encoded) >= replyBytes || t.replies.heldBytes >= releaseBytes {
		t.queueReplies()
	}
}

// FlushOutput writes all that the thread has for clients.
func (t *Thread) FlushOutput() {
	t.queueReplies()
	t.Output.Flush()
}

func (t *Thread) queueReplies() {
	r := &t.replies
	if r.conn == nil {
		return
	}
	r.conn.Queue(r.encoded)
	t.Output.Add(r.conn)
	if r.heldBytes > 0 {
		r.conn.Release(r.heldBytes)
	}
	*r = replies{encoded: reuse(r.encoded, freeBytesLimit)}
}
