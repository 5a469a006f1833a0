package member

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
)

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
		addr, err := bindAddr(t.Context(), &test.network)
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
