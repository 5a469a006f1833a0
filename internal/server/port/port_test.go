package port_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/server/port"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/netio"
)

// echo sends its input back.
type echo struct{ closed chan error }

func (echo) OnData(conn *netio.Conn, in []byte) int {
	conn.Queue(in)
	conn.Flush()
	return len(in)
}

func (e echo) OnClose(_ *netio.Conn, cause error) {
	select {
	case e.closed <- cause:
	default:
	}
}

func (e echo) open(_ *netio.Conn, handshakeDone func()) netio.Handler {
	handshakeDone()
	return e
}

func (e echo) openWithoutHandshake(*netio.Conn, func()) netio.Handler { return e }

func loopback(number int) netip.AddrPort {
	return netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), uint16(number))
}

func startEngine(t *testing.T) *netio.Engine {
	engine, err := netio.Start(netio.Config{ReadLoops: 1, WriteLoops: 1})
	require.NoError(t, err)
	t.Cleanup(func() { engine.Stop(context.Background()) })
	return engine
}

func listen(t *testing.T, timeout time.Duration, routes map[string]port.Route) (addr string, _ *wiretest.Log) {
	log := wiretest.NewLog(t)
	cfg := port.Config{Addr: loopback(0), Tries: 1, Routes: routes, HandshakeTimeout: timeout, Logger: log.Logger()}
	listener, err := port.Listen(startEngine(t), cfg)
	require.NoError(t, err)
	return listener.Addr().String(), log
}

func send(t *testing.T, addr, text string) *wiretest.Client {
	c := wiretest.Dial(t, addr)
	c.Write([]byte(text))
	return c
}

func requireNext(t *testing.T, conn net.Conn, want string) {
	t.Helper()
	require.NoError(t, conn.SetReadDeadline(time.Now().Add(wiretest.Timeout)))
	got := make([]byte, len(want))
	_, err := io.ReadFull(conn, got)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
}

func TestPreambleChoosesTheRoute(t *testing.T) {
	addr, log := listen(t, time.Hour, map[string]port.Route{
		"CUT": {Open: echo{}.open},
		"ALL": {Open: echo{}.open, KeepPreamble: true},
	})
	slow := send(t, addr, "CU")
	requireNext(t, send(t, addr, "CUTone").Conn, "one")
	requireNext(t, send(t, addr, "ALLtwo").Conn, "ALLtwo")
	send(t, addr, "NEWthree").AwaitClose()
	log.Await(t, "unknown protocol", "NEW")

	slow.Write([]byte("TALL"))
	requireNext(t, slow.Conn, "ALL")
	slow.Write([]byte("CUT"))
	requireNext(t, slow.Conn, "CUT")
}

func TestOnlyUnfinishedHandshakesTimeOut(t *testing.T) {
	stuck, streams := echo{closed: make(chan error, 1)}, port.NewStreams(1)
	addr, _ := listen(t, time.Second, map[string]port.Route{
		"YES": {Open: echo{}.open},
		"NOT": {Open: stuck.openWithoutHandshake},
		"WEB": {Open: streams.Open},
	})
	done, web := send(t, addr, "YES"), send(t, addr, "WEB")
	stream := accept(t, streams)
	for _, c := range []*wiretest.Client{send(t, addr, ""), send(t, addr, "YE"), send(t, addr, "NOT")} {
		c.AwaitClose()
	}
	require.ErrorContains(t, <-stuck.closed, "cobnut.handshake.timeout.millis")

	done.Write([]byte("alive"))
	requireNext(t, done.Conn, "alive")
	web.Write([]byte("alive"))
	requireNext(t, stream, "alive")
}

func TestListenTriesConsecutivePorts(t *testing.T) {
	engine := startEngine(t)
	_, taken := wiretest.Occupy(t)
	_, err := port.Listen(engine, port.Config{Addr: loopback(taken), Tries: 1})
	require.ErrorIs(t, err, syscall.EADDRINUSE)

	listener, err := port.Listen(engine, port.Config{Addr: loopback(taken), Tries: 100})
	require.NoError(t, err)
	next := int(listener.Addr().Port())
	require.Greater(t, next, taken)

	_, err = port.Listen(engine, port.Config{Addr: loopback(taken), Tries: next - taken + 1})
	if next == taken+1 { // otherwise a stranger held a port between, and may have left it
		require.ErrorIs(t, err, syscall.EADDRINUSE)
		require.ErrorContains(t, err, fmt.Sprintf("ports %d to %d", taken, next))
	}
}

func accept(t *testing.T, streams *port.Streams) net.Conn {
	t.Helper()
	giveUp := time.AfterFunc(wiretest.Timeout, func() { streams.Close() })
	defer giveUp.Stop()
	conn, err := streams.Accept()
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func TestStreamsAreOrdinaryConnections(t *testing.T) {
	streams := port.NewStreams(1)
	addr, _ := listen(t, time.Hour, map[string]port.Route{"WEB": {Open: streams.Open, KeepPreamble: true}})
	for range 2 {
		c := send(t, addr, "WEB early")
		stream := accept(t, streams)
		c.Write([]byte(" late"))
		requireNext(t, stream, "WEB early late")
		_, err := io.WriteString(stream, "reply")
		require.NoError(t, err)
		requireNext(t, c.Conn, "reply")

		require.NoError(t, stream.Close())
		c.AwaitClose()
	}
}

func TestOneStreamTooManyClosesTheOldest(t *testing.T) {
	streams := port.NewStreams(2)
	addr, _ := listen(t, time.Hour, map[string]port.Route{"WEB": {Open: streams.Open}})
	open := func() (*wiretest.Client, net.Conn) { return send(t, addr, "WEB"), accept(t, streams) }
	requireOpen := func(c *wiretest.Client, stream net.Conn) {
		c.Write([]byte("open"))
		requireNext(t, stream, "open")
	}
	first, firstStream := open()
	_, closed := open()
	require.NoError(t, closed.Close())
	second, secondStream := open()
	require.Error(t, closed.Close(), "a second Close fails, and frees no second place")
	requireOpen(first, firstStream)

	requireOpen(open())
	first.AwaitClose()
	requireOpen(second, secondStream)
}

func TestStreamsThatNobodyAcceptsAreLimited(t *testing.T) {
	streams := port.NewStreams(1)
	t.Cleanup(func() { streams.Close() })
	addr, _ := listen(t, time.Hour, map[string]port.Route{"WEB": {Open: streams.Open}, "ECH": {Open: echo{}.open}})
	send(t, addr, "WEBfirst")
	requireNext(t, send(t, addr, "ECHo").Conn, "o") // gives the loop a turn
	send(t, addr, "WEBsecond").AwaitClose()
	requireNext(t, accept(t, streams), "first")
}

func TestClosedStreamsLeaveNoConnectionOpen(t *testing.T) {
	streams := port.NewStreams(2)
	addr, _ := listen(t, time.Hour, map[string]port.Route{"WEB": {Open: streams.Open}, "ECH": {Open: echo{}.open}})
	waiting := send(t, addr, "WEB")
	requireNext(t, send(t, addr, "ECHo").Conn, "o") // gives the loop a turn

	require.NoError(t, streams.Close())
	require.NoError(t, streams.Close())
	waiting.AwaitClose()
	send(t, addr, "WEB").AwaitClose()
	_, err := streams.Accept()
	require.ErrorIs(t, err, net.ErrClosed)
}
