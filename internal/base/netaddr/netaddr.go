// Package netaddr reads addresses as Hazelcast's users write them.
package netaddr

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// Split takes a host, or a host and a port. The port is 0 if there is none.
func Split(text string) (host string, port uint16, err error) {
	if addr, err := netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(text, "["), "]")); err == nil {
		return addr.String(), 0, nil
	}
	host = text
	if strings.Contains(text, ":") {
		var digits string
		host, digits, err = net.SplitHostPort(text)
		if err != nil {
			return "", 0, fmt.Errorf("%q is not a host or host:port", text)
		}
		n, err := strconv.ParseUint(digits, 10, 16)
		if err != nil || n == 0 {
			return "", 0, fmt.Errorf("the port in %q is not between 1 and 65535", text)
		}
		port = uint16(n)
	}
	if host == "" || strings.ContainsAny(host, " /*,[]") {
		return "", 0, fmt.Errorf("%q is not a host or host:port", text)
	}
	return host, port, nil
}

// Lookup returns every address of a host, IPv4 first because that is what
// clients dial by default.
func Lookup(ctx context.Context, host string) ([]netip.Addr, error) {
	if addr, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{addr.Unmap()}, nil
	}
	addrs, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	for i := range addrs {
		addrs[i] = addrs[i].Unmap()
	}
	slices.SortFunc(addrs, netip.Addr.Compare)
	return slices.Compact(addrs), err
}

// Resolve returns the first address of a host:port.
func Resolve(ctx context.Context, hostPort string) (netip.AddrPort, error) {
	host, port, err := Split(hostPort)
	if err != nil {
		return netip.AddrPort{}, err
	}
	addrs, err := Lookup(ctx, host)
	if err != nil {
		return netip.AddrPort{}, err
	}
	return netip.AddrPortFrom(addrs[0], port), nil
}
