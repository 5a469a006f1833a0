package member

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
	"github.com/cobnut-grid/cobnut/internal/cluster"
)

// locator picks the addresses of a member.
type locator struct {
	host    hostNetwork
	network *config.Network
	// remotes are the join list's addresses beyond loopback, if the bind address leaves a choice.
	remotes []netip.Addr
}

func newLocator(ctx context.Context, host hostNetwork, network *config.Network) *locator {
	l := &locator{host: host, network: network}
	if network.Bind == "" || literal(network.Bind).IsUnspecified() {
		l.remotes = host.remoteAddrs(ctx, network.Join)
	}
	return l
}

// bindAddr returns the address to listen on.
func (l *locator) bindAddr(ctx context.Context) (netip.Addr, error) {
	network := l.network
	if network.Bind != "" {
		addrs, err := l.host.lookup(ctx, network.Bind)
		if err != nil {
			return netip.Addr{}, fmt.Errorf("the bind address must be an IP address or a host name, without a port: %w", err)
		}
		return addrs[0], nil
	}
	if isHere(network.PublicAddress) && !namesOtherHost(network.Join) {
		return cmp.Or(literal(network.PublicAddress), loopback()), nil
	}
	// The first of these decides the family.
	hints := slices.Concat(l.host.remoteAddrs(ctx, []string{network.PublicAddress}), l.remotes, []netip.Addr{l.host.firstInterface(true)})
	if hints[0].Is6() {
		return netip.IPv6Unspecified(), nil
	}
	return netip.IPv4Unspecified(), nil
}

func namesOtherHost(hostPorts []string) bool {
	return slices.ContainsFunc(hostPorts, func(hostPort string) bool { return !isHere(hostPort) })
}

// isHere reports whether an address, which may be empty, names no other host.
func isHere(hostPort string) bool {
	host, _, _ := netaddr.Split(hostPort) // the configuration has been validated
	return host == "" || strings.EqualFold(host, "localhost") || literal(hostPort).IsLoopback()
}

// literal returns the IP address in hostPort, or the zero one for a name.
func literal(hostPort string) netip.Addr {
	host, _, _ := netaddr.Split(hostPort)
	addr, _ := netip.ParseAddr(host)
	return addr.Unmap()
}

// locate fills in the member's addresses and seeds, from where it listens.
func (l *locator) locate(ctx context.Context, listening netip.AddrPort, place *cluster.Place) error {
	own := netip.AddrPortFrom(l.host.reachableAddr(listening.Addr(), l.remotes), listening.Port())
	place.Addr, place.Resolved, place.Seeds = own.String(), own, seeds(l.network, own)
	place.Listening, place.FixedPort = listening, l.network.Port != 0
	if l.network.PublicAddress == "" {
		return nil
	}
	host, port, _ := netaddr.Split(l.network.PublicAddress)
	port = cmp.Or(port, listening.Port())
	addrs, err := l.host.lookup(ctx, host)
	if err != nil {
		return fmt.Errorf("the public address: %w", err)
	}
	place.Addr = net.JoinHostPort(host, strconv.Itoa(int(port)))
	place.Resolved = netip.AddrPortFrom(l.publicIP(addrs, own.Addr()), port)
	return nil
}

// publicIP picks what other hosts take the public address for, from what it resolves to
// here. Debian resolves a host's own name to 127.0.1.1, which would put every member in
// one partition group and have each gossip to itself.
func (l *locator) publicIP(addrs []netip.Addr, own netip.Addr) netip.Addr {
	if isHere(l.network.PublicAddress) || own.IsLoopback() && addrs[0].IsLoopback() {
		return addrs[0]
	}
	remote := slices.DeleteFunc(addrs, netip.Addr.IsLoopback)
	if len(remote) == 0 || slices.Contains(remote, own) {
		return own
	}
	sameFamily := slices.IndexFunc(remote, func(addr netip.Addr) bool { return addr.Is4() == own.Is4() })
	return remote[max(sameFamily, 0)]
}

func seeds(network *config.Network, self netip.AddrPort) (list []cluster.Seed) {
	const portsOfAHost = 3
	first := cmp.Or(network.Port, config.Default().Network.Port)
	last := first
	if network.AutoIncrement {
		last = min(first+portsOfAHost-1, math.MaxUint16)
	}
	for _, text := range network.Join {
		host, port, _ := netaddr.Split(text)
		if port != 0 {
			list = append(list, cluster.Seed{Host: host, Port: port, Entry: text})
			continue
		}
		for port := first; port <= last; port++ {
			list = append(list, cluster.Seed{Host: host, Port: uint16(port), Guessed: true, Entry: text})
		}
	}
	if len(network.Join) == 0 && network.JoinTakenPorts && network.Port != 0 {
		for port := uint16(network.Port); port < self.Port(); port++ {
			list = append(list, cluster.Seed{Host: self.Addr().String(), Port: port, Guessed: true})
		}
	}
	return list
}

func groupOf(cfg *config.Cluster, self netip.Addr) (string, error) {
	switch cfg.Grouping {
	case config.GroupByHost:
		return "host " + self.String(), nil
	case config.GroupByZone:
		return "zone " + cfg.Zone, nil
	case config.GroupCustom:
		for i, patterns := range cfg.MemberGroups {
			if slices.ContainsFunc(patterns, func(pattern string) bool { return netaddr.Matches(pattern, self) }) {
				return "group " + strconv.Itoa(i), nil
			}
		}
		return "", fmt.Errorf("the member's address %v is in none of the partition groups %q", self, cfg.MemberGroups)
	default:
		return "", nil
	}
}

func loopback() netip.Addr { return netip.AddrFrom4([4]byte{127, 0, 0, 1}) }
