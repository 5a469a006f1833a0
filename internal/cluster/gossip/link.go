package gossip

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"
)

const (
	// maxStreams bounds the open streams. Further ones are closed at once.
	maxStreams = 256
	// maxStreamBytes bounds what is read from a stream. The largest message is
	// the list of members, at about 120 bytes each.
	maxStreamBytes = 1 << 20
)

var (
	errTooManyStreams = fmt.Errorf("more than %d gossip streams are open", maxStreams)
	errStreamTooLong  = fmt.Errorf("a gossip stream is longer than %d bytes", maxStreamBytes)
)

// link is one detector's view of the [Transport], in the shape that memberlist
// wants. Shutting it down silences the detector and leaves the port open.
type link struct {
	transport *Transport
	advertise netip.AddrPort
	encrypted bool
	log       *logger
	ctx       context.Context // ends at Shutdown
	cancel    context.CancelFunc

	// Unbuffered: the backlog stays in the socket and the listener, which bound it.
	packets chan *memberlist.Packet
	streams chan net.Conn

	mu   sync.Mutex
	open map[*stream]struct{}
}

var _ memberlist.NodeAwareTransport = (*link)(nil)

func newLink(t *Transport, advertise netip.AddrPort, encrypted bool, log *logger) *link {
	ctx, cancel := context.WithCancel(context.Background())
	return &link{
		transport: t, advertise: advertise, encrypted: encrypted, log: log, ctx: ctx, cancel: cancel,
		packets: make(chan *memberlist.Packet), streams: make(chan net.Conn), open: map[*stream]struct{}{},
	}
}

func (l *link) PacketCh() <-chan *memberlist.Packet { return l.packets }

func (l *link) StreamCh() <-chan net.Conn { return l.streams }

func (l *link) FinalAdvertiseAddr(string, int) (net.IP, int, error) {
	return l.advertise.Addr().AsSlice(), int(l.advertise.Port()), nil
}

func (l *link) WriteToAddress(packet []byte, to memberlist.Address) (time.Time, error) {
	return l.WriteTo(packet, to.Addr)
}

// WriteTo treats a packet that cannot be sent as lost. Given an error,
// memberlist may abandon the probe and never suspect its target.
func (l *link) WriteTo(packet []byte, addr string) (time.Time, error) {
	if to, err := netip.ParseAddrPort(addr); err == nil && l.ctx.Err() == nil {
		if _, err := l.transport.packets.WriteToUDPAddrPort(packet, to); err != nil {
			l.log.warn(faultSend, err.Error())
		}
	}
	return time.Now(), nil
}

func (l *link) DialAddressTimeout(to memberlist.Address, timeout time.Duration) (net.Conn, error) {
	return l.DialTimeout(to.Addr, timeout)
}

func (l *link) DialTimeout(addr string, timeout time.Duration) (net.Conn, error) {
	deadline := time.Now().Add(timeout)
	ctx, cancel := context.WithDeadline(l.ctx, deadline)
	defer cancel()
	conn, err := l.transport.dial(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	s, err := l.adopt(conn, 0)
	if err != nil {
		return nil, err
	}
	err = s.SetDeadline(deadline)
	if err == nil {
		_, err = io.WriteString(s, Preamble)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Shutdown cancels dials and closes every stream.
func (l *link) Shutdown() error {
	l.mu.Lock()
	l.cancel()
	open := slices.Collect(maps.Keys(l.open))
	l.mu.Unlock()
	for _, s := range open {
		s.Close()
	}
	return nil
}

// adopt takes over conn, and closes it on failure. What it reads begins with a
// label of labelBytes; a reply has none.
func (l *link) adopt(conn net.Conn, labelBytes int) (*stream, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	err := l.ctx.Err()
	if err == nil && len(l.open) >= maxStreams {
		err = errTooManyStreams
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	s := &stream{Conn: conn, link: l, cipherAt: labelBytes + streamHeaderBytes}
	l.open[s] = struct{}{}
	return s, nil
}

// stream is a connection of bounded length that ends with its link.
type stream struct {
	net.Conn
	link      *link
	cipherAt  int // the offset of the cipher's version
	readBytes int // the one reader's
}

func (s *stream) Read(p []byte) (int, error) {
	if s.readBytes == maxStreamBytes {
		return 0, errStreamTooLong
	}
	n, err := s.Conn.Read(p[:min(len(p), maxStreamBytes-s.readBytes)])
	if s.link.encrypted && wrongCipher(p[:n], s.cipherAt-s.readBytes) {
		return 0, errCipherVersion
	}
	s.readBytes += n
	return n, err
}

// Write closes the stream on failure, since memberlist drops one whose label
// it cannot write without closing it.
func (s *stream) Write(p []byte) (int, error) {
	n, err := s.Conn.Write(p)
	if err != nil {
		s.Close()
	}
	return n, err
}

func (s *stream) Close() error {
	s.link.mu.Lock()
	delete(s.link.open, s)
	s.link.mu.Unlock()
	return s.Conn.Close()
}
