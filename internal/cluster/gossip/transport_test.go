package gossip

import (
	"errors"
	"io"
	"log/slog"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// afterPreamble stands in for the member's port.
type afterPreamble struct{ net.Listener }

func (l afterPreamble) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil || readPreamble(conn) {
			return conn, err
		}
		conn.Close()
	}
}

func listenTCP(t testing.TB) (net.Listener, netip.AddrPort) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener, netip.MustParseAddrPort(listener.Addr().String())
}

func loopbackPeer(t testing.TB, cluster uuid.UUID, log *slog.Logger) *peer {
	for {
		listener, addr := listenTCP(t)
		transport, err := Listen(addr, afterPreamble{listener}, log)
		if errors.Is(err, syscall.EADDRINUSE) {
			continue
		}
		require.NoError(t, err)
		t.Cleanup(transport.Close)
		return startPeer(t, transport, addr, cluster)
	}
}

func loopbackCluster(t testing.TB, size int, log *slog.Logger) []*peer {
	cluster, peers := uuid.New(), make([]*peer, size)
	for i := range peers {
		peers[i] = loopbackPeer(t, cluster, log)
		peers[i].Introduce(peers[0].addr)
	}
	eventually(t, func() bool { return allReported(peers, peers, true) })
	return peers
}

func eventually(t testing.TB, done func() bool) {
	t.Helper()
	require.Eventually(t, done, 30*time.Second, 5*time.Millisecond)
}

func TestDeathAndSuccessionOnLoopback(t *testing.T) {
	peers := loopbackCluster(t, 3, nil)
	peers[0].Close()
	next := startPeer(t, peers[0].transport, peers[0].addr, peers[0].cfg.Cluster)
	next.Introduce(peers[1].addr)
	living := []*peer{next, peers[1], peers[2]}
	eventually(t, func() bool {
		return allReported(living, living, true) && allReported(peers[1:], peers[:1], true, false)
	})
}

func TestTakenPortLeavesTheListenerAlone(t *testing.T) {
	taken := loopbackPeer(t, uuid.New(), nil).addr
	listener, _ := listenTCP(t)
	_, err := Listen(taken, listener, nil)
	require.ErrorIs(t, err, syscall.EADDRINUSE)
	require.NoError(t, listener.Close(), "it was closed already")
}

func TestStartRefusals(t *testing.T) {
	p := loopbackPeer(t, uuid.New(), nil)
	_, err := p.transport.Start(p.cfg)
	require.ErrorContains(t, err, "already running")
	p.Close()
	for want, spoil := range map[string]func(*Config){
		"no UUID":          func(c *Config) { c.Self = uuid.Nil },
		"32 bytes":         func(c *Config) { c.Key = []byte("short") },
		"OnChange":         func(c *Config) { c.OnChange = nil },
		"cannot advertise": func(c *Config) { c.Advertise = netip.MustParseAddrPort("0.0.0.0:1") },
	} {
		cfg := p.cfg
		spoil(&cfg)
		_, err = p.transport.Start(cfg)
		require.ErrorContains(t, err, want)
	}
	p.transport.Close()
	_, err = p.transport.Start(p.cfg)
	require.ErrorIs(t, err, net.ErrClosed)
}

func TestCloseEndsOpenStreams(t *testing.T) {
	p := loopbackPeer(t, uuid.New(), nil)
	silent, addr := listenTCP(t)
	p.Introduce(addr)
	outbound, err := silent.Accept()
	require.NoError(t, err)
	defer outbound.Close()
	require.True(t, readPreamble(outbound))
	inbound, err := net.Dial("tcp", p.addr.String())
	require.NoError(t, err)
	defer inbound.Close()
	_, err = io.WriteString(inbound, Preamble)
	require.NoError(t, err)
	eventually(t, func() bool {
		p.link.mu.Lock()
		defer p.link.mu.Unlock()
		return len(p.link.open) == 2
	})

	p.Close()
	for _, conn := range []net.Conn{outbound, inbound} {
		require.NoError(t, conn.SetDeadline(time.Now().Add(streamTimeout/2)))
		_, err := io.Copy(io.Discard, conn)
		require.NotErrorIs(t, err, os.ErrDeadlineExceeded)
	}
}

func TestStreamsAreBounded(t *testing.T) {
	l := newLink(nil, netip.AddrPort{}, false, nil)
	near, far := net.Pipe()
	go func() { _, _ = far.Write(make([]byte, 2*maxStreamBytes)) }()
	s, err := l.adopt(near, 0)
	require.NoError(t, err)
	read, err := io.Copy(io.Discard, s)
	require.ErrorIs(t, err, errStreamTooLong)
	require.EqualValues(t, maxStreamBytes, read)

	for range maxStreams - 1 {
		conn, _ := net.Pipe()
		_, err = l.adopt(conn, 0)
		require.NoError(t, err)
	}
	conn, _ := net.Pipe()
	_, err = l.adopt(conn, 0)
	require.ErrorIs(t, err, errTooManyStreams)
	require.NoError(t, l.Shutdown())
	require.Empty(t, l.open)
}

func TestGarbageIsHarmlessAndQuiet(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		var log logBuffer
		n.log = log.logger()
		peers := n.form(2)
		source := rand.NewChaCha8([32]byte{1})
		random := rand.New(source)
		spray := func(prefix []byte) (lines int) {
			before := log.count("\n")
			for range 2000 {
				garbage := make([]byte, random.IntN(2*maxPacketBytes))
				_, _ = source.Read(garbage)
				_, err := peers[1].transport.packets.WriteToUDPAddrPort(slices.Concat(prefix, garbage), peers[0].addr)
				require.NoError(t, err)
				time.Sleep(time.Millisecond)
			}
			return log.count("\n") - before
		}
		require.Less(t, spray(nil), 10, "more than the routine lines")
		lines := spray(peers[0].labelBytes)
		require.Positive(t, lines)
		require.LessOrEqual(t, lines, 4*debugLinesPerSecond)
		time.Sleep(10 * time.Second)
		require.Zero(t, log.count("level=WARN"))
		require.True(t, allReported(peers, peers, true))
	})
}
