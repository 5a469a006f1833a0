package cluster

import (
	"net"
	"net/netip"
	"slices"
)

// marks tell a member that starts on loopback that another expects it, so that it
// waits to be called, while one that nobody expects starts at once. A mark is an
// abstract Unix socket that is named after the address and never read. It is seen
// from just where loopback is, touches no disk, and goes with its process.
//
// The keys are the loopback addresses to mark. A value is nil while another member has the mark.
type marks map[string]*net.UnixConn

func markOf(addr string) *net.UnixAddr {
	return &net.UnixAddr{Net: "unixgram", Name: "@cobnut-expects-" + addr}
}

func isMarked(addr string) bool {
	conn, err := net.DialUnix("unixgram", nil, markOf(addr))
	if err != nil {
		return false
	}
	_ = conn.Close() // nothing was sent
	return true
}

// set replaces the addresses.
func (m marks) set(addrs []string) {
	for addr, conn := range m {
		if slices.Contains(addrs, addr) {
			continue
		}
		delete(m, addr)
		if conn != nil {
			_ = conn.Close() // nothing was sent
		}
	}
	for _, addr := range addrs {
		if _, known := m[addr]; !known && isLoopback(addr) {
			m[addr] = nil
		}
	}
	m.takeFree()
}

// takeFree makes the marks that no member has.
func (m marks) takeFree() {
	for addr, conn := range m {
		if conn == nil {
			m[addr], _ = net.ListenUnixgram("unixgram", markOf(addr)) // it is tried again at the next tick
		}
	}
}

// isLoopback reports whether a member's address is one of loopback, and not a name.
func isLoopback(addr string) bool {
	parsed, err := netip.ParseAddrPort(addr)
	return err == nil && parsed.Addr().IsLoopback()
}
