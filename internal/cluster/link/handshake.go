package link

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/base/access"
	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
	"github.com/cobnut-grid/cobnut/netio"
)

// Version is that of the protocol between members. All must have the same.
const Version = 1

const helloBytes = 4 << 10

// Purpose is what a connection is for. Control has one of its own, so that nothing
// about membership ever queues behind data.
type Purpose string

// The purposes.
const (
	Control Purpose = "control"
	Data    Purpose = "data"
)

// Terms are what two members must agree on.
type Terms struct {
	Version    int
	Cluster    string
	Partitions int
	// Secret says that the member has one, and so asks for proof of it.
	Secret bool `json:",omitzero"`
}

// MismatchError says that the other member's terms are not this one's.
type MismatchError struct{ Ours, Theirs Terms }

func (e *MismatchError) Error() string {
	switch {
	case e.OtherCluster():
		return fmt.Sprintf("its cluster name is %q and this member's is %q", e.Theirs.Cluster, e.Ours.Cluster)
	case e.Theirs.Version != e.Ours.Version:
		return fmt.Sprintf("its member protocol version is %d and this member's is %d", e.Theirs.Version, e.Ours.Version)
	case e.Theirs.Partitions != e.Ours.Partitions:
		return fmt.Sprintf("its partition count is %d and this member's is %d", e.Theirs.Partitions, e.Ours.Partitions)
	case !e.Theirs.Secret:
		return "it has no member secret and this member has one (cobnut.security.member.secret)"
	case !e.Ours.Secret:
		return "it has a member secret and this member has none (cobnut.security.member.secret)"
	default:
		return "its member secret is not this member's (cobnut.security.member.secret)"
	}
}

// OtherCluster reports whether the cluster names differ.
func (e *MismatchError) OtherCluster() bool { return e.Theirs.Cluster != e.Ours.Cluster }

type hello struct {
	Terms
	Purpose  Purpose   `json:"Lane,omitzero"`
	From, To uuid.UUID `json:",omitzero"`
	// Refusal is in an answer that ends the connection.
	Refusal string `json:",omitzero"`
	// These are for a secret; see [challenge].
	Nonce, Proof []byte `json:",omitzero"`
}

// Config describes a member's end of its links.
type Config struct {
	Terms   Terms
	Secret  access.Secret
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

// greeter takes one hello, and sets either the connection's next greeter or its handler.
type greeter func(h hello, err error) error

// handshake takes the hellos at the front of in. The other side waits for each answer, so there is at most one.
func (c *Conn) handshake(in []byte) (consumed int) {
	frames, err := split(c.frames[:0:1], in, helloBytes)
	if len(frames) == 0 && err == nil {
		return 0
	}
	greet := c.greet
	c.greet = nil
	if err == nil {
		consumed = lengthBytes + len(frames[0])
		err = greet(c.cfg.parseHello(frames[0]))
	}
	if err != nil {
		c.greet, c.handler = nil, nil
		c.closed.Store(true)
		c.CloseAfterFlush(err)
	}
	return consumed
}

// Open serves a connection from the byte after the preamble.
func (cfg *Config) Open(conn *netio.Conn, handshakeDone func()) netio.Handler {
	c := &Conn{Conn: conn, cfg: cfg}
	welcome := func(request hello, proof []byte) (err error) {
		c.Purpose, c.Peer = request.Purpose, request.From
		c.handler, err = cfg.Accept(c, request.To)
		if err != nil {
			c.sayHello(hello{Refusal: err.Error(), Proof: proof})
			return err
		}
		handshakeDone()
		c.sayHello(hello{Proof: proof})
		return nil
	}
	c.greet = func(request hello, err error) error {
		if err == nil && request.Purpose != Control && request.Purpose != Data {
			err = fmt.Errorf("a member's hello names the purpose %.20q", request.Purpose)
		}
		if err != nil {
			return c.refuse(err)
		}
		if !cfg.Terms.Secret {
			return welcome(request, nil)
		}
		ch := challenge{cfg, request, newNonce()}
		c.sayHello(hello{Nonce: ch.nonce})
		c.greet = func(h hello, err error) error {
			err = cmp.Or(err, ch.check(h, byDialler))
			if err != nil {
				return c.refuse(err)
			}
			return welcome(request, ch.proof(byAcceptor))
		}
		return nil
	}
	return c
}

func (c *Conn) refuse(err error) error {
	if mismatch, ok := errors.AsType[*MismatchError](err); ok && c.cfg.OnMismatch != nil {
		c.cfg.OnMismatch(c.RemoteAddr().Addr(), mismatch)
	} else {
		c.cfg.Logger.Warn("refused a member", "remote", c.RemoteAddr().String(), "reason", err)
	}
	c.sayHello(hello{Refusal: err.Error()})
	return err
}

// Dial connects to the member at addr and shakes hands. open runs on the read
// loop once that has succeeded. Its handler may be closed though Dial fails.
//
// The connection is never paused for a budget: it brings only replies, which
// others are waiting for.
func (cfg *Config) Dial(ctx context.Context, addr string, purpose Purpose, from, to uuid.UUID, open func(*Conn) Handler) (*Conn, error) {
	resolved, err := netaddr.Resolve(ctx, addr)
	if err != nil {
		return nil, err
	}
	outcome := make(chan error, 2)
	c := &Conn{Purpose: purpose, Peer: from, cfg: cfg, onClose: func(cause error) { outcome <- cause }}
	request := hello{Purpose: purpose, From: from, To: to}
	c.greet = func(h hello, err error) error {
		if err == nil && h.Refusal != "" {
			err = errors.New(h.Refusal)
		}
		if err == nil {
			c.handler = open(c)
		}
		outcome <- err
		return err
	}
	if cfg.Terms.Secret {
		request.Nonce = newNonce()
		c.greet = c.answerChallenge(request, c.greet)
	}
	_, err = cfg.Network.Dial(ctx, resolved, func(conn *netio.Conn) netio.Handler {
		c.Conn = conn
		conn.Unmeter()
		conn.Queue([]byte(Preamble))
		c.sayHello(request)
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
