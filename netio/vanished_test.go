package netio

import (
	"io"
	"net"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func quickToGiveUp() timeouts {
	t := defaultTimeouts()
	t.unanswered = 300 * time.Millisecond
	return t
}

func tcpInfo(t *testing.T, p *peer) *unix.TCPInfo {
	info, err := unix.GetsockoptTCPInfo(p.fd, unix.IPPROTO_TCP, unix.TCP_INFO)
	require.NoError(t, err)
	return info
}

// overfill queues more than the sockets of a peer that does not read can take.
func overfill(p *peer) (bytes int64) {
	const size = 12 << 20
	p.Queue(make([]byte, size))
	p.Flush()
	return size
}

func TestAPeerThatDoesNotReadIsNotTakenForVanished(t *testing.T) {
	limits := quickToGiveUp()
	s := serveWith(t, Config{}, limits, discard)
	client, p := s.connect()
	size := overfill(p)
	for silence := time.Duration(0); silence < 3*limits.unanswered; time.Sleep(10 * time.Millisecond) {
		require.Empty(t, p.closed)
		silence = time.Duration(tcpInfo(t, p).Last_ack_recv) * time.Millisecond
	}
	_, err := io.CopyN(io.Discard, client, size)
	require.NoError(t, err)
}

func TestAPeerThatNeverReadsIsClosedAfterTheUserTimeout(t *testing.T) {
	s := serve(t, Config{UserTimeout: 300 * time.Millisecond}, discard)
	_, p := s.connect()
	overfill(p)
	// A write may take the socket's error first, and leave the read loop the end of the stream.
	require.Error(t, await(t, p.closed))
}

// vanish makes a socket drop every packet, unanswered.
func vanish(t *testing.T, client *net.TCPConn) {
	raw, err := client.SyscallConn()
	require.NoError(t, err)
	dropAll := unix.SockFprog{Len: 1, Filter: &unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K}}
	require.NoError(t, client.SetKeepAlive(false))
	require.NoError(t, raw.Control(func(fd uintptr) {
		require.NoError(t, unix.SetsockoptSockFprog(int(fd), unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &dropAll))
	}))
}

func TestVanishedPeersAreClosed(t *testing.T) {
	s := serveWith(t, Config{}, quickToGiveUp(), discard)
	idleClient, idle := s.connect()
	sendingClient, sending := s.connect()
	fullClient, full := s.connect()
	overfill(full)
	eventually(t, func() bool { return tcpInfo(t, full).Backoff > 0 })

	for _, client := range []*net.TCPConn{idleClient, sendingClient, fullClient} {
		vanish(t, client)
	}
	require.NoError(t, unix.SetsockoptInt(idle.fd, unix.IPPROTO_TCP, unix.TCP_KEEPINTVL, 1))
	require.NoError(t, unix.SetsockoptInt(idle.fd, unix.IPPROTO_TCP, unix.TCP_KEEPIDLE, 1))
	sending.Queue([]byte("lost"))
	sending.Flush()

	for name, p := range map[string]*peer{"idle": idle, "sending": sending, "full": full} {
		require.ErrorIs(t, await(t, p.closed), syscall.ETIMEDOUT, name)
	}
}
