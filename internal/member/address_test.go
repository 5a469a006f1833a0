package member

import (
	"context"
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/cluster"
)

// fakeHost has an interface on each prefix, and no other routes. A name is its
// addresses, joined by "+" and with "-" for ":".
func fakeHost(prefixes ...string) hostNetwork {
	return hostNetwork{
		lookup: func(_ context.Context, name string) (addrs []netip.Addr, _ error) {
			name = strings.NewReplacer("localhost", "127.0.0.1", "-", ":").Replace(name)
			for text := range strings.SplitSeq(strings.TrimSuffix(name, ".test"), "+") {
				addr, err := netip.ParseAddr(text)
				if err != nil {
					return nil, errors.New("no such host")
				}
				addrs = append(addrs, addr)
			}
			slices.SortFunc(addrs, netip.Addr.Compare)
			return addrs, nil
		},
		source: func(to netip.Addr) netip.Addr {
			for _, text := range prefixes {
				if prefix := netip.MustParsePrefix(text); prefix.Contains(to) {
					return prefix.Addr()
				}
			}
			return netip.Addr{}
		},
		interfaces: func() []netip.Addr {
			addrs := []netip.Addr{loopback()}
			for _, text := range prefixes {
				addrs = append(addrs, netip.MustParsePrefix(text).Addr())
			}
			return addrs
		},
	}
}

func TestAddressesArePickedByWhatNamesResolveTo(t *testing.T) {
	two, six := fakeHost("192.0.2.9/24", "198.51.100.9/24"), fakeHost("2001:db8::9/64")
	dual := fakeHost("192.0.2.9/24", "2001:db8::9/64")
	join := func(list ...string) config.Network { return config.Network{Join: list} }
	public := func(name string, list ...string) config.Network {
		return config.Network{PublicAddress: name, Join: list}
	}
	for name, test := range map[string]struct {
		host     hostNetwork
		network  config.Network
		bind, ip string
	}{
		"the second interface":     {two, join("198.51.100.1.test"), "0.0.0.0", "198.51.100.9"},
		"past useless names":       {two, join("typo", "127.0.1.1.test", "198.51.100.1.test:5701"), "0.0.0.0", "198.51.100.9"},
		"IPv4 through ::":          {two, config.Network{Bind: "::", Join: []string{"198.51.100.1.test"}}, "::", "198.51.100.9"},
		"IPv6 only":                {six, join("2001-db8--1.test"), "::", "2001:db8::9"},
		"no route to IPv4":         {six, join("192.0.2.1+2001-db8--1.test"), "::", "2001:db8::9"},
		"no name resolves yet":     {six, join("grid"), "::", "2001:db8::9"},
		"IPv6 peers":               {dual, join("2001-db8--1.test"), "::", "2001:db8::9"},
		"IPv4 first":               {dual, join("192.0.2.1+2001-db8--1.test"), "0.0.0.0", "192.0.2.9"},
		"a public name on Debian":  {two, public("127.0.1.1.test", "198.51.100.1"), "0.0.0.0", "198.51.100.9"},
		"the same with IPv6 only":  {six, public("127.0.1.1.test"), "::", "2001:db8::9"},
		"also beyond loopback":     {two, public("127.0.1.1+203.0.113.7.test"), "0.0.0.0", "203.0.113.7"},
		"a public name of its own": {six, public("192.0.2.9+2001-db8--9.test"), "::", "2001:db8::9"},
		"loopback on purpose":      {two, public("localhost", "192.0.2.1"), "0.0.0.0", "127.0.0.1"},
	} {
		l := newLocator(t.Context(), test.host, &test.network)
		bind, err := l.bindAddr(t.Context())
		require.NoError(t, err, name)
		require.Equal(t, test.bind, bind.String(), name)
		var place cluster.Place
		require.NoError(t, l.locate(t.Context(), netip.AddrPortFrom(bind, 5701), &place), name)
		require.Equal(t, test.ip, place.Resolved.Addr().String(), name)
	}
}

func TestBindRule(t *testing.T) {
	for _, test := range []struct {
		network config.Network
		want    string
	}{
		{config.Network{}, "127.0.0.1"},
		{config.Network{Join: []string{"127.0.0.2:5701", "LocalHost", "::1"}}, "127.0.0.1"},
		{config.Network{Join: []string{"127.0.0.1", "grid"}}, "0.0.0.0"},
		{config.Network{Join: []string{"192.0.2.1:5701"}}, "0.0.0.0"},
		{config.Network{Join: []string{"[2001:db8::1]:5701"}}, "::"},
		{config.Network{PublicAddress: "grid:80"}, "0.0.0.0"},
		{config.Network{PublicAddress: "127.0.0.2"}, "127.0.0.2"},
		{config.Network{Bind: "localhost", Join: []string{"grid"}, PublicAddress: "grid"}, "127.0.0.1"},
	} {
		addr, err := newLocator(t.Context(), fakeHost("192.0.2.9/24"), &test.network).bindAddr(t.Context())
		require.NoError(t, err)
		require.Equal(t, test.want, addr.String(), "%+v", test.network)
	}
}

func TestAJoinHostWithoutAPortIsTriedFromTheConfiguredOne(t *testing.T) {
	for _, test := range []struct {
		port          int
		autoIncrement bool
		want          []uint16
	}{
		{5801, true, []uint16{5801, 5802, 5803, 7000}},
		{5801, false, []uint16{5801, 7000}},
		{65534, true, []uint16{65534, 65535, 7000}},
		{0, true, []uint16{5701, 5702, 5703, 7000}},
	} {
		network := config.Network{Port: test.port, AutoIncrement: test.autoIncrement, Join: []string{"a", "b:7000"}}
		var ports []uint16
		for _, seed := range seeds(&network, netip.AddrPort{}) {
			ports = append(ports, seed.Port)
		}
		require.Equal(t, test.want, ports, "%+v", network)
	}
}
