package netio

import (
	"errors"
	"math"
	"net"
	"net/netip"
	"os"
	"time"
	"unsafe"

	"github.com/panjf2000/gnet/v2/pkg/socket"
	"golang.org/x/sys/unix"
)

// An idle connection is probed, so that its peer has had three tries to answer
// within 30 seconds. See [watchForVanishedPeers].
const (
	keepAliveIdleSeconds     = 15
	keepAliveIntervalSeconds = 5
	unansweredTries          = 3
)

// tune sets a socket's options. Accepted sockets inherit them from their listener.
func tune(fd int, userTimeout time.Duration) error {
	millis := int(min(max(userTimeout.Milliseconds(), 1), math.MaxInt32))
	return errors.Join(
		socket.SetNoDelay(fd, 1),
		socket.SetKeepAlive(fd, true, keepAliveIdleSeconds, keepAliveIntervalSeconds, unansweredTries),
		os.NewSyscallError("setsockopt", unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, millis)),
	)
}

// recv and sendVectors never block and move a bounded number of bytes, so they
// skip the scheduler's system call protocol. Otherwise the runtime takes the
// processor from a loop that is in a slow write, and wakes a thread to hold it.

func recv(fd int, p []byte) (int, unix.Errno) {
	for {
		n, _, errno := unix.RawSyscall6(unix.SYS_RECVFROM,
			uintptr(fd), uintptr(unsafe.Pointer(&p[0])), uintptr(len(p)), unix.MSG_DONTWAIT, 0, 0)
		if errno != unix.EINTR {
			return transferred(n, errno)
		}
	}
}

func sendVectors(fd int, vectors []unix.Iovec) (int, unix.Errno) {
	const flags = unix.MSG_DONTWAIT | unix.MSG_NOSIGNAL
	for {
		var n uintptr
		var errno unix.Errno
		if len(vectors) == 1 {
			n, _, errno = unix.RawSyscall6(unix.SYS_SENDTO,
				uintptr(fd), uintptr(unsafe.Pointer(vectors[0].Base)), uintptr(vectors[0].Len), flags, 0, 0)
		} else {
			message := unix.Msghdr{Iov: &vectors[0], Iovlen: uint64(len(vectors))}
			n, _, errno = unix.RawSyscall(unix.SYS_SENDMSG, uintptr(fd), uintptr(unsafe.Pointer(&message)), flags)
		}
		if errno != unix.EINTR {
			return transferred(n, errno)
		}
	}
}

func transferred(n uintptr, errno unix.Errno) (int, unix.Errno) {
	if errno != 0 {
		return 0, errno
	}
	return int(n), 0
}

// socketState reports, without touching the input, whether the peer has ended its
// stream, or why the connection is broken.
func socketState(fd int) (peerShut bool, err error) {
	info, err := unix.GetsockoptTCPInfo(fd, unix.IPPROTO_TCP, unix.TCP_INFO)
	if err != nil {
		return false, os.NewSyscallError("getsockopt", err)
	}
	if info.State != unix.BPF_TCP_CLOSE {
		return info.State == unix.BPF_TCP_CLOSE_WAIT, nil
	}
	errno := unix.ECONNRESET
	if code, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_ERROR); err == nil && code != 0 {
		errno = unix.Errno(code)
	}
	return false, os.NewSyscallError("read", errno)
}

func unacknowledgedBytes(fd int) int64 {
	n, _ := unix.IoctlGetUint32(fd, unix.SIOCOUTQ) // fails only on a listening socket
	return int64(n)
}

func localAddr(fd int) netip.AddrPort {
	address, _ := unix.Getsockname(fd) // nil on failure, which gives the zero address
	return addrPort(address)
}

func addrPort(address unix.Sockaddr) netip.AddrPort {
	tcp, _ := socket.SockaddrToTCPOrUnixAddr(address).(*net.TCPAddr)
	return unmapped(tcp.AddrPort())
}

func unmapped(addr netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port())
}

// duplicateAsConn returns a net.Conn with its own descriptor for fd's socket.
func duplicateAsConn(fd int) (net.Conn, error) {
	duplicate, err := socket.Dup(fd)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(duplicate), "tcp")
	defer file.Close()
	return net.FileConn(file)
}
