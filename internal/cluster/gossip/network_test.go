package gossip

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
)

// peer is a detector and what it has reported.
type peer struct {
	*Detector
	id        uuid.UUID
	addr      netip.AddrPort
	transport *Transport

	mu      sync.Mutex
	reports map[uuid.UUID][]bool
}

func startPeer(t testing.TB, transport *Transport, addr netip.AddrPort, cluster uuid.UUID) *peer {
	return startKeyedPeer(t, transport, addr, cluster, nil)
}

func startKeyedPeer(t testing.TB, transport *Transport, addr netip.AddrPort, cluster uuid.UUID, key []byte) *peer {
	p := &peer{id: uuid.New(), addr: addr, transport: transport, reports: map[uuid.UUID][]bool{}}
	var err error
	p.Detector, err = transport.Start(Config{Self: p.id, Cluster: cluster, Key: key, Advertise: addr, OnChange: func(id uuid.UUID, alive bool) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.reports[id] = append(p.reports[id], alive)
	}})
	require.NoError(t, err)
	return p
}

func (p *peer) history(of *peer) []bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.reports[of.id])
}

// allReported says whether each watcher's history of each other subject is want.
func allReported(watchers, subjects []*peer, want ...bool) bool {
	for _, w := range watchers {
		for _, s := range subjects {
			if w != s && !slices.Equal(w.history(s), want) {
				return false
			}
		}
	}
	return true
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) logger() *slog.Logger {
	return slog.New(slog.NewTextHandler(b, &slog.HandlerOptions{Level: slog.LevelDebug}))
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) count(part string) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return strings.Count(b.text.String(), part)
}

// route says how long a packet takes, or that it is lost.
type route func(from, to netip.AddrPort) (delay time.Duration, arrives bool)

func clearRoute(_, _ netip.AddrPort) (time.Duration, bool) { return time.Millisecond, true }

// network is an in-memory network for a synctest bubble.
type network struct {
	t       *testing.T
	cluster uuid.UUID
	key     []byte
	log     *slog.Logger

	mu       sync.Mutex
	hosts    map[netip.AddrPort]*host
	udp, tcp route
	dials    int
	sends    int
	// tap sees each packet that is sent, and may change it.
	tap func(packet []byte)
}

func simulate(t *testing.T, body func(t *testing.T, n *network)) {
	synctest.Test(t, func(t *testing.T) {
		t.Cleanup(func() { time.Sleep(probeInterval) }) // the bubble fails if a goroutine outlasts this
		body(t, &network{t: t, cluster: uuid.New(), hosts: map[netip.AddrPort]*host{}, udp: clearRoute, tcp: clearRoute})
	})
}

func simulatedAddr(number int) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), uint16(10000+number))
}

func (n *network) add() *peer {
	n.mu.Lock()
	h := &host{
		network: n, addr: simulatedAddr(len(n.hosts)),
		inbox: make(chan datagram, 1024), conns: make(chan net.Conn), closed: make(chan struct{}),
	}
	h.close = sync.OnceFunc(func() { close(h.closed) })
	n.hosts[h.addr] = h
	n.mu.Unlock()
	transport := newTransport(h, h, h.dial, n.log)
	n.t.Cleanup(transport.Close)
	return startKeyedPeer(n.t, transport, h.addr, n.cluster, n.key)
}

// form returns members that have all reported one another alive.
func (n *network) form(size int) []*peer {
	peers := make([]*peer, size)
	for i := range peers {
		peers[i] = n.add()
		peers[i].Introduce(peers[0].addr)
	}
	time.Sleep(100 * time.Millisecond)
	for _, p := range peers {
		p.Introduce(peers[0].addr)
	}
	n.within(5*time.Second, func() bool { return allReported(peers, peers, true) })
	return peers
}

// within advances the clock until done, and returns how long that took.
func (n *network) within(limit time.Duration, done func() bool) time.Duration {
	n.t.Helper()
	start := time.Now()
	for !done() {
		require.Less(n.t, time.Since(start), limit)
		time.Sleep(100 * time.Millisecond)
	}
	return time.Since(start)
}

func (n *network) setRoutes(udp, tcp route) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.udp, n.tcp = udp, tcp
}

func (n *network) setTap(tap func(packet []byte)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.tap = tap
}

// impair applies cost to whatever passes between side and the other members.
func (n *network) impair(side []*peer, cost func() (time.Duration, bool)) {
	inside := map[netip.AddrPort]bool{}
	for _, p := range side {
		inside[p.addr] = true
	}
	r := func(from, to netip.AddrPort) (time.Duration, bool) {
		if inside[from] != inside[to] {
			return cost()
		}
		return clearRoute(from, to)
	}
	n.setRoutes(r, r)
}

func (n *network) cut(side []*peer) { n.impair(side, func() (time.Duration, bool) { return 0, false }) }

func (n *network) heal() { n.setRoutes(clearRoute, clearRoute) }

func (n *network) traffic() (dials, sends int) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.dials, n.sends
}

type datagram struct {
	data []byte
	from netip.AddrPort
}

// host is a socket, a listener and a dialer.
type host struct {
	network *network
	addr    netip.AddrPort
	inbox   chan datagram
	conns   chan net.Conn
	closed  chan struct{}
	close   func()
}

func (h *host) ReadFromUDPAddrPort(buf []byte) (int, netip.AddrPort, error) {
	select {
	case d := <-h.inbox:
		return copy(buf, d.data), d.from, nil
	case <-h.closed:
		return 0, netip.AddrPort{}, net.ErrClosed
	}
}

func (h *host) WriteToUDPAddrPort(packet []byte, to netip.AddrPort) (int, error) {
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	h.network.sends++
	target, d := h.network.hosts[to], datagram{bytes.Clone(packet), h.addr}
	if h.network.tap != nil {
		h.network.tap(d.data)
	}
	if delay, arrives := h.network.udp(h.addr, to); arrives && target != nil {
		time.AfterFunc(delay, func() {
			select {
			case target.inbox <- d:
			default:
			}
		})
	}
	return len(packet), nil
}

func (h *host) dial(ctx context.Context, _, addr string) (net.Conn, error) {
	to := netip.MustParseAddrPort(addr)
	h.network.mu.Lock()
	h.network.dials++
	target := h.network.hosts[to]
	delay, arrives := h.network.tcp(h.addr, to)
	h.network.mu.Unlock()
	var connected <-chan time.Time
	if arrives && target != nil {
		connected = time.After(delay)
	}
	select {
	case <-connected:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	near, far := net.Pipe()
	go func() {
		if readPreamble(far) {
			select {
			case target.conns <- far:
				return
			case <-target.closed:
			}
		}
		far.Close()
	}()
	return near, nil
}

func readPreamble(conn net.Conn) bool {
	got := make([]byte, len(Preamble))
	_, err := io.ReadFull(conn, got)
	return err == nil && string(got) == Preamble
}

func (h *host) Accept() (net.Conn, error) {
	select {
	case conn := <-h.conns:
		return conn, nil
	case <-h.closed:
		return nil, net.ErrClosed
	}
}

func (h *host) Addr() net.Addr { return net.TCPAddrFromAddrPort(h.addr) }

func (h *host) Close() error {
	h.close()
	return nil
}
