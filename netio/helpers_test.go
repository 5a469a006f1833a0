package netio

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

const waitTimeout = 30 * time.Second

var anyPort = netip.MustParseAddrPort("127.0.0.1:0")

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type onData = func(c *Conn, in []byte) int

func echo(c *Conn, in []byte) int {
	if c.Spent() {
		return 0
	}
	c.Queue(in)
	c.Flush()
	return len(in)
}

func discard(_ *Conn, in []byte) int { return len(in) }

// A peer is the engine's end of a test connection.
type peer struct {
	*Conn
	onData onData
	closed chan error
}

func (p *peer) OnData(c *Conn, in []byte) int { return p.onData(c, in) }

func (p *peer) OnClose(_ *Conn, cause error) {
	p.closed <- cause
	close(p.closed) // a second OnClose panics
}

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

// A server is an engine with one listener. When its test ends, it checks that
// the engine gave back all that it had charged.
type server struct {
	*Engine
	t        testing.TB
	listener *Listener
	peers    chan *peer
	log      logBuffer
}

func serve(t testing.TB, config Config, handle onData) *server {
	return serveWith(t, config, defaultTimeouts(), handle)
}

func serveWith(t testing.TB, config Config, timeouts timeouts, handle onData) *server {
	s := &server{t: t, peers: make(chan *peer, 4096)}
	config.Logger = slog.New(slog.NewTextHandler(&s.log, nil))
	var err error
	s.Engine, err = start(config, timeouts)
	require.NoError(t, err)
	t.Cleanup(func() {
		s.Stop(ended())
		assert.Zero(t, s.budget.used.Load())
		assert.Empty(t, s.budget.paused)
		assert.Empty(t, s.budget.passQueue)
		assert.NotContains(t, s.log.String(), "closed channel")
	})
	s.listener, err = s.Listen(anyPort, func(c *Conn) Handler {
		p := &peer{Conn: c, onData: handle, closed: make(chan error, 1)}
		s.peers <- p
		return p
	})
	require.NoError(t, err)
	return s
}

func (s *server) connect() (*net.TCPConn, *peer) {
	client := dial(s.t, s.listener.Addr())
	return client, await(s.t, s.peers)
}

func dial(t testing.TB, addr netip.AddrPort) *net.TCPConn {
	client, err := net.DialTCP("tcp", nil, net.TCPAddrFromAddrPort(addr))
	require.NoError(t, err)
	require.NoError(t, client.SetDeadline(time.Now().Add(waitTimeout)))
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func reset(t testing.TB, client *net.TCPConn) {
	assert.NoError(t, client.SetLinger(0))
	assert.NoError(t, client.Close())
}

func ended() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func await[T any](t testing.TB, from <-chan T) T {
	t.Helper()
	select {
	case v := <-from:
		return v
	case <-time.After(waitTimeout):
		require.FailNow(t, "timed out")
		panic("unreachable")
	}
}

func eventually(t testing.TB, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, waitTimeout, time.Millisecond)
}

func send(t testing.TB, client net.Conn, text string) {
	t.Helper()
	_, err := io.WriteString(client, text)
	require.NoError(t, err)
}

func expect(t testing.TB, client net.Conn, want string) {
	t.Helper()
	got := make([]byte, len(want))
	_, err := io.ReadFull(client, got)
	require.NoError(t, err)
	require.True(t, want == string(got), "want %.40q, got %.40q", want, got)
}

func roundTrip(t testing.TB, client net.Conn) {
	t.Helper()
	send(t, client, "ping")
	expect(t, client, "ping")
}

func noise(seed byte, size int) []byte {
	p := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(p)
	return p
}

// checkEcho sends a seeded stream in uneven pieces, half-closes, and wants it all back.
func checkEcho(t testing.TB, client *net.TCPConn, seed byte, size int) {
	want := noise(seed, size)
	var writing sync.WaitGroup
	writing.Go(func() {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		for rest := want; len(rest) > 0; {
			n, err := client.Write(rest[:min(len(rest), 1+random.IntN(1<<random.IntN(18)))])
			if !assert.NoError(t, err) {
				return
			}
			rest = rest[n:]
		}
		assert.NoError(t, client.CloseWrite())
	})
	got, err := io.ReadAll(client)
	writing.Wait()
	assert.NoError(t, err)
	assert.True(t, bytes.Equal(want, got), "seed %d: sent %d bytes, and the %d that came back differ", seed, len(want), len(got))
}

// flood writes until the engine stops taking input, and returns how much it wrote.
func flood(t testing.TB, client *net.TCPConn, stopped func() bool) (written int) {
	block := make([]byte, 64<<10)
	for deadline := time.Now().Add(waitTimeout); ; {
		require.NoError(t, client.SetWriteDeadline(time.Now().Add(50*time.Millisecond)))
		n, err := client.Write(block)
		written += n
		require.Less(t, written, 256<<20, "reading never paused")
		require.True(t, time.Now().Before(deadline))
		if err != nil {
			require.ErrorIs(t, err, os.ErrDeadlineExceeded)
			if n == 0 && stopped() {
				require.NoError(t, client.SetWriteDeadline(deadline))
				return written
			}
		}
	}
}

func bothWritePaths(t *testing.T, test func(*testing.T, Config)) {
	t.Run("write-through", func(t *testing.T) { test(t, Config{WriteThrough: true}) })
	t.Run("write loop", func(t *testing.T) { test(t, Config{}) })
	t.Run("write loop, ample Ps", func(t *testing.T) { setProcs(t, ampleProcs()); test(t, Config{}) })
}
