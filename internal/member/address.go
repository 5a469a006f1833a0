package member

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
)

// bindAddr resolves the address to listen on. A name's IPv4 address is
// preferred, because that is what clients dial by default.
func bindAddr(ctx context.Context, bind string) (netip.Addr, error) {
	if bind == "" {
		return loopback(), nil
	}
	if addr, err := netip.ParseAddr(bind); err == nil {
		return addr.Unmap(), nil
	}
	addrs, err := net.DefaultResolver.LookupNetIP(ctx, "ip", bind)
	if err != nil {
		return netip.Addr{}, fmt.Errorf("the bind address must be an IP address or a host name, without a port: %w", err)
	}
	first := slices.IndexFunc(addrs, func(a netip.Addr) bool { return a.Unmap().Is4() })
	return addrs[max(first, 0)].Unmap(), nil
}

func loopback() netip.Addr { return netip.AddrFrom4([4]byte{127, 0, 0, 1}) }

// reachableAddr is the address to tell others of. For a member that listens
// everywhere, it is the first interface address that other hosts could use.
func reachableAddr(bind netip.Addr) netip.Addr {
	if !bind.IsUnspecified() {
		return bind
	}
	best := loopback()
	addrs, _ := net.InterfaceAddrs() // with none, loopback is all there is
	for _, a := range addrs {
		prefix, err := netip.ParsePrefix(a.String())
		switch addr := prefix.Addr(); {
		case err != nil || !addr.IsGlobalUnicast():
		case addr.Is4():
			return addr
		case bind.Is6() && best.IsLoopback():
			best = addr
		}
	}
	return best
}
