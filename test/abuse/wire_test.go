package abuse

import (
	"errors"
	"io"
	"net"
	"os"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// A partition runs on the thread partition % partitionThreads.
const stalledPartition, freeThread, partitionThreads = 0, 1, 2

// readLoops is fixed because each keeps buffers, which must not depend on the host's cores.
const readLoops = 2

func partitionOf(c *wiretest.Client, key string) int32 { return c.PartitionOf(wiretest.Data(key)) }

// freeKey returns a key that no stall holds up.
func freeKey(c *wiretest.Client, prefix string) string {
	return findKey(c, prefix, func(p int32) bool { return p%partitionThreads == freeThread })
}

// stalledKey returns a key of the stalled partition itself, since callers run the thread's idle ones.
func stalledKey(c *wiretest.Client, prefix string) string {
	return findKey(c, prefix, func(p int32) bool { return p == stalledPartition })
}

func findKey(c *wiretest.Client, prefix string, suits func(partition int32) bool) string {
	for i := 0; ; i++ {
		if key := prefix + "-" + strconv.Itoa(i); suits(partitionOf(c, key)) {
			return key
		}
	}
}

// dataOfSize returns a value that is n bytes long as it is stored.
func dataOfSize(n int) serial.Data {
	return wiretest.Data(make([]byte, n-len(wiretest.Data([]byte{}))))
}

func set(name, key string, value serial.Data) *protocol.MapSetRequest {
	return &protocol.MapSetRequest{Name: []byte(name), Key: wiretest.Data(key), Value: value, TTL: -1}
}

func get(name, key string) *protocol.MapGetRequest {
	return &protocol.MapGetRequest{Name: []byte(name), Key: wiretest.Data(key)}
}

// store sets the key "k" of the scratch map.
func store(t *testing.T, c *wiretest.Client, value serial.Data) {
	t.Helper()
	require.NoError(t, protocol.DecodeEmptyResponse(c.Call(set(scratch, "k", value), partitionOf(c, "k"))))
}

func read(t *testing.T, c *wiretest.Client, key string) serial.Data {
	t.Helper()
	value, err := protocol.DecodeDataResponse(c.Call(get(scratch, key), partitionOf(c, key)))
	require.NoError(t, err)
	return value
}

// listen makes c hear of every new value in the scratch map.
func listen(t *testing.T, c *wiretest.Client) {
	const added, updated = 1, 4
	request := &protocol.MapAddEntryListenerRequest{Name: []byte(scratch), IncludeValue: true, ListenerFlags: added | updated}
	_, err := protocol.DecodeUUIDResponse(c.Call(request, wiretest.NoPartition))
	require.NoError(t, err)
}

// greeting returns the preamble and an authentication request.
func greeting() []byte {
	return wiretest.Hello(config.Default().ClusterName).Append([]byte(protocol.Preamble), 1, wiretest.NoPartition)
}

// dial is for the cases with thousands of connections: unlike a wiretest.Client, it has no buffers.
func (m *member) dial(t *testing.T) net.Conn {
	// The kernel is slow to find a port once half of an address's are taken, so each has its own.
	dialer := net.Dialer{Timeout: wiretest.Timeout, LocalAddr: &net.TCPAddr{IP: net.ParseIP(wiretest.Host())}}
	conn, err := dialer.Dial("tcp", m.addr)
	require.NoError(t, err)
	require.NoError(t, conn.SetDeadline(time.Now().Add(wiretest.Timeout)))
	return conn
}

// greet is dial and a greeting.
func (m *member) greet(t *testing.T) net.Conn {
	conn := m.dial(t)
	_, _ = conn.Write(greeting()) // isWelcome tells
	return conn
}

// isWelcome reports whether the member answers the greeting rather than closes.
func isWelcome(t *testing.T, conn net.Conn) bool {
	_, err := conn.Read(make([]byte, 1))
	require.NotErrorIs(t, err, os.ErrDeadlineExceeded)
	return err == nil
}

// awaitRoom waits until the member takes a connection.
func (m *member) awaitRoom(t *testing.T) {
	for deadline := time.Now().Add(wiretest.Timeout); ; time.Sleep(wiretest.Tick) {
		conn := m.greet(t)
		welcome := isWelcome(t, conn)
		reset(conn)
		if welcome {
			return
		}
		require.True(t, time.Now().Before(deadline), "the member still refuses connections")
	}
}

// reset ends a connection as the kernel does for a client that has crashed.
func reset(conn net.Conn) {
	_ = conn.(*net.TCPConn).SetLinger(0) // fails if it is closed already
	conn.Close()
}

// awaitEnd reads until the member closes the connection.
func awaitEnd(t *testing.T, conn net.Conn) {
	t.Helper()
	require.NoError(t, conn.SetReadDeadline(time.Now().Add(wiretest.Timeout)))
	_, err := io.Copy(io.Discard, conn)
	require.NotErrorIs(t, err, os.ErrDeadlineExceeded, "the member did not close the connection")
}

// push writes message that many times, and gives up once the member has closed
// the connection or taken nothing for a while. It reports whether all was written.
func push(conn net.Conn, message []byte, times int) bool {
	const pause = 500 * time.Millisecond
	for range times {
		for rest := message; len(rest) > 0; {
			_ = conn.SetWriteDeadline(time.Now().Add(pause)) // if this fails, so does the write
			n, err := conn.Write(rest)
			if err != nil && (n == 0 || !errors.Is(err, os.ErrDeadlineExceeded)) {
				return false
			}
			rest = rest[n:]
		}
	}
	return true
}

// crowd connects that many clients, and has all of them push message at once.
func (m *member) crowd(t *testing.T, size int, message []byte, times int) (clients []*wiretest.Client) {
	for range size {
		clients = append(clients, m.connect(t))
	}
	var pushing sync.WaitGroup
	for _, c := range clients {
		pushing.Go(func() { push(c.Conn, message, times) })
	}
	pushing.Wait()
	return clients
}

// giveTurns lets every read loop and the free thread go round many times, so
// that the member has done whatever it was going to do with other input.
func (m *member) giveTurns(t *testing.T) {
	for range 2 * readLoops {
		c := m.connect(t)
		key := freeKey(c, "turn")
		for range 200 {
			read(t, c, key)
		}
		c.Conn.Close()
	}
}

// smallReceiveBuffer keeps the kernel from taking much output on behalf of a client that does not read.
func smallReceiveBuffer(t *testing.T, conn net.Conn) {
	require.NoError(t, conn.(*net.TCPConn).SetReadBuffer(256*kib))
}
