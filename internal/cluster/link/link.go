// Package link connects members to each other: a handshake, and then frames.
//
// A frame is a 32-bit little-endian length and that many bytes. The first frame
// each way is a hello in JSON, whose form no later version may change.
//
// A [Handler] runs on its connection's read loop. Any thread may use a [Conn].
package link

import (
	"encoding/binary"
	"fmt"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/netio"
)

// Preamble is the first bytes that the dialling member sends.
const Preamble = "CBM"

const (
	lengthBytes = 4
	// batchFrames is how many frames have their cache misses overlapped.
	batchFrames = 32
)

// Handler receives a connection's frames. Its methods must not block.
type Handler interface {
	// OnFrames is given views of some frames, and returns how many it took. The
	// rest are offered again shortly. An error closes the connection.
	OnFrames(frames [][]byte) (taken int, err error)
	// OnDrained follows the last frames that one read brought.
	OnDrained()
	OnClose(cause error)
}

// Conn is a connection to another member, after the handshake.
type Conn struct {
	*netio.Conn
	// Purpose and Peer are what the dialler said of the connection and of itself.
	Purpose Purpose
	Peer    uuid.UUID

	cfg    *Config
	closed atomic.Bool

	// The read loop's.
	greet   greeter // nil after the handshake
	handler Handler
	onClose func(cause error) // during the handshake
	frames  [batchFrames][]byte
}

// Write sends one frame at once.
func (c *Conn) Write(parts ...[]byte) {
	frame := make([]byte, lengthBytes)
	for _, part := range parts {
		frame = append(frame, part...)
	}
	binary.LittleEndian.PutUint32(frame, uint32(len(frame)-lengthBytes))
	c.Queue(frame)
	c.Flush()
}

// Send queues head and body as one frame, which t flushes when its batch ends.
func (c *Conn) Send(t *call.Thread, head, body []byte) {
	var length [lengthBytes]byte
	binary.LittleEndian.PutUint32(length[:], uint32(len(head)+len(body)))
	c.Queue(length[:], head, body)
	t.Links.Add(c.Conn)
}

// Congested reports whether senders that can wait should.
func (c *Conn) Congested() bool { return c.QueuedOver(c.cfg.CongestedBytes) }

// Closed reports whether the connection has closed, or been told to.
func (c *Conn) Closed() bool { return c.closed.Load() }

// Close closes the connection at once.
func (c *Conn) Close(cause error) {
	c.closed.Store(true)
	c.Conn.Close(cause)
}

// Abort is [netio.Conn.Abort].
func (c *Conn) Abort(cause error) {
	c.closed.Store(true)
	c.Conn.Abort(cause)
}

// OnData implements [netio.Handler].
func (c *Conn) OnData(_ *netio.Conn, in []byte) (consumed int) {
	if c.greet != nil {
		consumed = c.handshake(in)
		if c.greet != nil {
			return consumed
		}
	}
	if c.handler == nil {
		return len(in) // it was refused, and is closing
	}
	defer c.handler.OnDrained()
	for !c.Spent() {
		frames, err := split(c.frames[:0], in[consumed:], c.cfg.FrameBytes)
		taken := 0
		if len(frames) > 0 {
			taken, err = c.handler.OnFrames(frames)
		}
		for _, frame := range frames[:taken] {
			consumed += lengthBytes + len(frame)
		}
		clear(frames)
		switch {
		case err != nil:
			c.cfg.Logger.Warn("closing a connection to a member", "remote", c.RemoteAddr().String(), "error", err)
			c.Close(err)
		case taken < len(frames):
			c.Retry()
		case taken > 0:
			continue
		}
		break
	}
	return consumed
}

// split fills dst with the whole frames at the front of in.
func split(dst [][]byte, in []byte, limit int) ([][]byte, error) {
	for len(dst) < cap(dst) && len(in) >= lengthBytes {
		n := int(binary.LittleEndian.Uint32(in))
		if n == 0 || n > limit {
			return dst, fmt.Errorf("a member announced a frame of %d bytes, and the limit is %d", n, limit)
		}
		if len(in) < lengthBytes+n {
			break
		}
		dst, in = append(dst, in[lengthBytes:lengthBytes+n]), in[lengthBytes+n:]
	}
	return dst, nil
}

// OnClose implements [netio.Handler].
func (c *Conn) OnClose(_ *netio.Conn, cause error) {
	c.closed.Store(true)
	if c.handler != nil {
		c.handler.OnClose(cause)
	} else if c.onClose != nil {
		c.onClose(cause)
	}
}
