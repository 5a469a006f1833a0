package link

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/netaddr"
	"github.com/cobnut-grid/cobnut/netio"
)

// Version is that of the protocol between members. All must have the same.
const Version = 1

const helloBytes = 4 << 10

// Lane is what a connection is for. Control has one of its own, so that nothing
// about membership ever queues behind data.
type Lane string

// The lanes.
const (
	Control Lane = "control"
	Data    Lane = "data"
)

// Terms are what two members must agree on.
type Terms struct {
	Version    int
	Cluster    string
	Partitions int
}

// MismatchError says that the other member's terms are not this one's.
type MismatchError struct{ Ours, Theirs Terms }

func (e *MismatchError) Error() string {
	switch {
	case e.OtherCluster():
		return fmt.Sprintf("its cluster name is %q and this member's is %q", e.Theirs.Cluster, e.Ours.Cluster)
	case e.Theirs.Version != e.Ours.Version:
		return fmt.Sprintf("its member protocol version is %d and this member's is %d", e.Theirs.Version, e.Ours.Version)
	default:
		return fmt.Sprintf("its partition count is %d and this member's is %d", e.Theirs.Partitions, e.Ours.Partitions)
	}
}

// OtherCluster reports whether the cluster names differ.
func (e *MismatchError) OtherCluster() bool { return e.Theirs.Cluster != e.Ours.Cluster }

type hello struct {
	Terms
	Lane     Lane      `json:",omitzero"`
	From, To uuid.UUID `json:",omitzero"`
	// Refusal is in an answer that ends the connection.
	Refusal string `json:",omitzero"`
}

// Config describes a member's end of its links.
type Config struct {
	Terms   Terms
	Network *netio.Engine
	// FrameBytes bounds a frame, and CongestedBytes the output that senders add to.
	FrameBytes, CongestedBytes int
	// Accept takes a connection that is meant for the member to, or refuses it.
	// It runs on a read loop.
	Accept func(c *Conn, to uuid.UUID) (Handler, error)
	// OnMismatch, if set, is told of a dialler that is refused for its terms. It
	// runs on a read loop.
	OnMismatch func(from netip.Addr, err *MismatchError)
	Logger     *slog.Logger
}

func (cfg *Config) parseHello(frame []byte) (h hello, err error) {
	if err := json.Unmarshal(frame, &h); err != nil {
		return h, fmt.Errorf("a member's hello: %w", err)
	}
	if h.Terms != cfg.Terms {
		return h, &MismatchError{Ours: cfg.Terms, Theirs: h.Terms}
	}
	return h, nil
}

func (c *Conn) sayHello(h hello) {
	h.Terms = c.cfg.Terms
	frame, _ := json.Marshal(h) // every field is plain data
	c.Write(frame)
}

func (c *Conn) handshake(in []byte) (consumed int) {
	frames, err := split(c.frames[:0:1], in, helloBytes)
	if len(frames) == 0 && err == nil {
		return 0
	}
	if err == nil {
		consumed = lengthBytes + len(frames[0])
		c.handler, err = c.greet(frames[0])
	}
	if c.greet = nil; err != nil {
		c.handler = nil
		c.closed.Store(true)
		c.CloseAfterFlush(err)
	}
	return consumed
}

// Open serves a connection from the byte after the preamble.
func (cfg *Config) Open(conn *netio.Conn, handshakeDone func()) netio.Handler {
	c := &Conn{Conn: conn, cfg: cfg}
	c.greet = func(frame []byte) (handler Handler, _ error) {
		h, err := cfg.parseHello(frame)
		if err == nil && h.Lane != Control && h.Lane != Data {
			err = fmt.Errorf("a member's hello names the lane %.20q", h.Lane)
		}
		switch mismatch, ok := errors.AsType[*MismatchError](err); {
		case err == nil:
			c.Lane, c.Peer = h.Lane, h.From
			handler, err = cfg.Accept(c, h.To)
		case ok && cfg.OnMismatch != nil:
			cfg.OnMismatch(conn.RemoteAddr().Addr(), mismatch)
		default:
			cfg.Logger.Warn("refused a member", "remote", conn.RemoteAddr().String(), "reason", err)
		}
		if err != nil {
			c.sayHello(hello{Refusal: err.Error()})
			return nil, err
		}
		handshakeDone()
		c.sayHello(hello{})
		return handler, nil
	}
	return c
}

// Dial connects to the member at addr and shakes hands. open runs on the read
// loop once that has succeeded. Its handler may be closed though Dial fails.
//
// The connection is never paused for a budget: it brings only replies, which
// others are waiting for.
func (cfg *Config) Dial(ctx context.Context, addr string, lane Lane, from, to uuid.UUID, open func(*Conn) Handler) (*Conn, error) {
	resolved, err := netaddr.Resolve(ctx, addr)
	if err != nil {
		return nil, err
	}
	outcome := make(chan error, 2)
	c := &Conn{Lane: lane, Peer: from, cfg: cfg, onClose: func(cause error) { outcome <- cause }}
	c.greet = func(frame []byte) (handler Handler, _ error) {
		h, err := cfg.parseHello(frame)
		if err == nil && h.Refusal != "" {
			err = errors.New(h.Refusal)
		}
		if err == nil {
			handler = open(c)
		}
		outcome <- err
		return handler, err
	}
	_, err = cfg.Network.Dial(ctx, resolved, func(conn *netio.Conn) netio.Handler {
		c.Conn = conn
		conn.Unmeter()
		conn.Queue([]byte(Preamble))
		c.sayHello(hello{Lane: lane, From: from, To: to})
		return c
	})
	if err != nil {
		return nil, err
	}
	select {
	case err = <-outcome:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		c.Close(err)
		return nil, err
	}
	return c, nil
}
