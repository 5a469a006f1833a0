package gossip

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

// Preamble is the first bytes of every gossip stream.
const Preamble = "CBG"

const (
	// maxPacketBytes is an Ethernet frame's payload. Larger packets are dropped.
	maxPacketBytes = 1500
	// faultPause keeps a loop from spinning on a socket that keeps failing.
	faultPause = 100 * time.Millisecond
)

// packetConn is the part of [net.UDPConn] that gossip uses.
type packetConn interface {
	ReadFromUDPAddrPort(buf []byte) (int, netip.AddrPort, error)
	WriteToUDPAddrPort(packet []byte, to netip.AddrPort) (int, error)
	Close() error
}

type dialFunc func(ctx context.Context, network, addr string) (net.Conn, error)

// Transport is gossip's share of a member's port. It outlives its detectors,
// and discards what arrives while none runs.
type Transport struct {
	packets packetConn
	streams net.Listener
	dial    dialFunc
	log     *logger

	loops   sync.WaitGroup
	current atomic.Pointer[Detector] // nil between detectors

	mu     sync.Mutex // orders Start and Close
	closed chan struct{}
}

// Listen opens the UDP socket at addr, and on success takes over streams,
// whose connections start after the [Preamble]. If the port is taken, the
// error wraps [syscall.EADDRINUSE].
func Listen(addr netip.AddrPort, streams net.Listener, log *slog.Logger) (*Transport, error) {
	network := "udp"
	if addr.Addr().Unmap().Is4() {
		network = "udp4" // or 0.0.0.0 would open IPv6 too
	}
	packets, err := net.ListenUDP(network, net.UDPAddrFromAddrPort(addr))
	if err != nil {
		return nil, fmt.Errorf("gossip: %w", err)
	}
	dialer := &net.Dialer{KeepAlive: -1}
	return newTransport(packets, streams, dialer.DialContext, log), nil
}

func newTransport(packets packetConn, streams net.Listener, dial dialFunc, log *slog.Logger) *Transport {
	t := &Transport{packets: packets, streams: streams, dial: dial, log: newLogger(log), closed: make(chan struct{})}
	t.loops.Go(t.readPackets)
	t.loops.Go(t.acceptStreams)
	return t
}

// Start runs a detector, which contacts nobody until it is introduced to a
// member or a member to it. The previous detector must have been closed.
func (t *Transport) Start(cfg Config) (*Detector, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.isClosed() {
		return nil, fmt.Errorf("gossip: %w", net.ErrClosed)
	}
	if t.current.Load() != nil {
		return nil, errors.New("gossip: a detector is already running on this port")
	}
	d := newDetector(t, cfg)
	t.current.Store(d)
	return d, nil
}

// Close closes the running detector, the socket and the listener. It may be
// called more than once.
func (t *Transport) Close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.isClosed() {
		return
	}
	close(t.closed)
	if d := t.current.Load(); d != nil {
		d.Close()
	}
	t.packets.Close()
	t.streams.Close()
	t.loops.Wait()
}

func (t *Transport) isClosed() bool {
	select {
	case <-t.closed:
		return true
	default:
		return false
	}
}

func (t *Transport) readPackets() {
	buf := make([]byte, maxPacketBytes+1) // the spare byte shows truncation
	for {
		n, from, err := t.packets.ReadFromUDPAddrPort(buf)
		if err != nil {
			if !t.survives(faultReceive, err) {
				return
			}
			continue
		}
		if d := t.current.Load(); d != nil && n <= maxPacketBytes {
			d.receivePacket(buf[:n], from)
		}
	}
}

func (t *Transport) acceptStreams() {
	for {
		conn, err := t.streams.Accept()
		if err != nil {
			if !t.survives(faultAccept, err) {
				return
			}
			continue
		}
		if d := t.current.Load(); d != nil {
			d.receiveStream(conn)
		} else {
			conn.Close()
		}
	}
}

// survives reports whether a loop should go on after err, and pauses if so.
func (t *Transport) survives(kind fault, err error) bool {
	if errors.Is(err, net.ErrClosed) || t.isClosed() {
		return false
	}
	t.log.warn(kind, err.Error())
	select {
	case <-time.After(faultPause):
		return true
	case <-t.closed:
		return false
	}
}
