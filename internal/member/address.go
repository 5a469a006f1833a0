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
	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/netaddr"
)

// bindAddr resolves the address to listen on.
func bindAddr(ctx context.Context, network *config.Network) (netip.Addr, error) {
	if network.Bind != "" {
		addrs, err := netaddr.Lookup(ctx, network.Bind)
		if err != nil {
			return netip.Addr{}, fmt.Errorf("the bind address must be an IP address or a host name, without a port: %w", err)
		}
		return addrs[0], nil
	}
	others := slices.DeleteFunc(append([]string{network.PublicAddress}, network.Join...), isHere)
	switch public := literal(network.PublicAddress); {
	case len(others) > 0 && literal(others[0]).Is6():
		return netip.IPv6Unspecified(), nil
	case len(others) > 0:
		return netip.IPv4Unspecified(), nil
	case public.IsLoopback():
		return public, nil
	default:
		return loopback(), nil
	}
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

// locate works out the member's place from where it listens.
func (m *Member) locate(ctx context.Context, listening netip.AddrPort) (err error) {
	network, place := &m.cfg.Network, &m.place
	place.Resolved = netip.AddrPortFrom(reachableAddr(listening.Addr(), network.Join), listening.Port())
	place.Addr, place.Listening, place.FixedPort = place.Resolved.String(), listening, network.Port != 0
	place.Seeds = seeds(network, place.Resolved)
	if network.PublicAddress != "" {
		host, port, _ := netaddr.Split(network.PublicAddress)
		place.Addr = net.JoinHostPort(host, strconv.Itoa(int(cmp.Or(port, listening.Port()))))
		if place.Resolved, err = netaddr.Resolve(ctx, place.Addr); err != nil {
			return fmt.Errorf("the public address: %w", err)
		}
	}
	m.Addr = place.Addr
	place.Group, err = groupOf(&m.cfg.Cluster, place.Resolved.Addr())
	return err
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
			list = append(list, cluster.Seed{Host: host, Port: port})
			continue
		}
		for port := first; port <= last; port++ {
			list = append(list, cluster.Seed{Host: host, Port: uint16(port), Guessed: true})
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

// reachableAddr is the address to tell others of. For a member that listens
// everywhere, it is the one from which it would reach its join list, or else the
// first interface address that other hosts could use.
func reachableAddr(bind netip.Addr, join []string) netip.Addr {
	if !bind.IsUnspecified() {
		return bind
	}
	for _, text := range join {
		if from := routeTo(text); from.IsGlobalUnicast() && from.Is4() == bind.Is4() {
			return from
		}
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

// routeTo returns the address from which a literal one is reached, if it is. It sends nothing.
func routeTo(hostPort string) netip.Addr {
	host, port, _ := netaddr.Split(hostPort)
	to, err := netip.ParseAddr(host)
	if err != nil {
		return netip.Addr{}
	}
	conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(to, max(port, 1))))
	if err != nil {
		return netip.Addr{}
	}
	defer conn.Close()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap()
}
