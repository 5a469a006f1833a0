package member

import (
	"context"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
)

// lookupTimeout bounds the wait for the names that a member picks its addresses by.
const lookupTimeout = 2 * time.Second

// hostNetwork is what a member asks its host when it picks its addresses.
type hostNetwork struct {
	lookup func(ctx context.Context, name string) ([]netip.Addr, error)
	// source returns the address from which another is reached, or the zero one if there is no route.
	source     func(to netip.Addr) netip.Addr
	interfaces func() []netip.Addr
}

func thisHost() hostNetwork { return hostNetwork{netaddr.Lookup, sourceOf, interfaceAddrs} }

// sourceOf sends nothing.
func sourceOf(to netip.Addr) netip.Addr {
	const anyPort = 1
	conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(to, anyPort)))
	if err != nil {
		return netip.Addr{}
	}
	defer conn.Close()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap()
}

func interfaceAddrs() (addrs []netip.Addr) {
	all, _ := net.InterfaceAddrs() // with none, loopback is all there is
	for _, a := range all {
		if prefix, err := netip.ParsePrefix(a.String()); err == nil {
			addrs = append(addrs, prefix.Addr())
		}
	}
	return addrs
}

// remoteAddrs returns the addresses beyond loopback that a list of hosts stands for, in
// its order. It leaves out a name that does not resolve in time, and those addresses of
// a name to which there is no route.
func (h hostNetwork) remoteAddrs(ctx context.Context, hostPorts []string) []netip.Addr {
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	found := make([][]netip.Addr, len(hostPorts))
	var lookups sync.WaitGroup
	for i, hostPort := range hostPorts {
		switch addr := literal(hostPort); {
		case isHere(hostPort):
		case addr.IsValid():
			found[i] = []netip.Addr{addr}
		default:
			lookups.Go(func() {
				name, _, _ := netaddr.Split(hostPort)
				addrs, _ := h.lookup(ctx, name) // it may resolve only once this member is up
				found[i] = slices.DeleteFunc(addrs, func(to netip.Addr) bool { return to.IsLoopback() || !h.source(to).IsValid() })
			})
		}
	}
	lookups.Wait()
	return slices.Concat(found...)
}

// firstInterface returns an address that other hosts could use, IPv4 if there is one, or else loopback.
func (h hostNetwork) firstInterface(allowIPv6 bool) netip.Addr {
	usable := slices.DeleteFunc(h.interfaces(), func(addr netip.Addr) bool { return !addr.IsGlobalUnicast() })
	if i := slices.IndexFunc(usable, netip.Addr.Is4); i >= 0 {
		return usable[i]
	}
	if allowIPv6 && len(usable) > 0 {
		return usable[0]
	}
	return loopback()
}

// reachableAddr is the address to tell others of. For a member that listens everywhere,
// it is the one from which it would reach remotes, or else that of its first interface.
func (h hostNetwork) reachableAddr(bind netip.Addr, remotes []netip.Addr) netip.Addr {
	if !bind.IsUnspecified() {
		return bind
	}
	var otherFamily netip.Addr
	for _, to := range remotes {
		switch from := h.source(to); {
		case !from.IsGlobalUnicast():
		case from.Is4() == bind.Is4():
			return from
		case bind.Is6() && !otherFamily.IsValid():
			otherFamily = from // a socket on :: takes IPv4 too
		}
	}
	if otherFamily.IsValid() {
		return otherFamily
	}
	return h.firstInterface(bind.Is6())
}
