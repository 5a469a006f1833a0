package e2e

import (
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func throughClient(t *testing.T, m wiretest.Member, name string) stringMap {
	return cobnut.MapOf[string, string](wiretest.ConnectClient(t, m.Addr()), name)
}

func eachRouting(t *testing.T, f func(t *testing.T, routing wiretest.ClientOption)) {
	t.Run("smart", func(t *testing.T) { f(t, func(*config.Client) {}) })
	t.Run("one connection", func(t *testing.T) { f(t, wiretest.OneConnection) })
}

// faultyLine stands between a client with one connection and its member.
type faultyLine struct {
	addr string
	// While it is deaf, requests arrive and their responses are dropped.
	deaf atomic.Bool

	mu    sync.Mutex
	conns []net.Conn
	down  bool
}

func startFaultyLine(t *testing.T, to string) *faultyLine {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	l := &faultyLine{addr: listener.Addr().String()}
	var running sync.WaitGroup
	t.Cleanup(func() {
		listener.Close()
		l.cut()
		running.Wait()
	})
	pass := func(to, from net.Conn, dropping *atomic.Bool) {
		defer to.Close()
		buf := make([]byte, 64<<10)
		for n, err := from.Read(buf); err == nil; n, err = from.Read(buf) {
			if !dropping.Load() {
				_, _ = to.Write(buf[:n]) // the next read fails too
			}
		}
	}
	running.Go(func() {
		for in, err := listener.Accept(); err == nil; in, err = listener.Accept() {
			l.mu.Lock()
			if l.down {
				in.Close()
			} else if out, err := net.Dial("tcp", to); err != nil {
				in.Close()
			} else {
				l.conns = append(l.conns, in, out)
				running.Go(func() { pass(out, in, new(atomic.Bool)) })
				running.Go(func() { pass(in, out, &l.deaf) })
			}
			l.mu.Unlock()
		}
	})
	return l
}

// cut closes the connections, and refuses new ones until mend.
func (l *faultyLine) cut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, conn := range l.conns {
		conn.Close()
	}
	l.conns, l.down = nil, true
}

func (l *faultyLine) mend() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.deaf.Store(false)
	l.down = false
}
