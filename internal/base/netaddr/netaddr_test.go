package netaddr_test

import (
	"fmt"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
)

func TestSplit(t *testing.T) {
	for text, want := range map[string]string{
		"grid": "grid 0", "grid.local:5702": "grid.local 5702", "10.0.0.1": "10.0.0.1 0", "10.0.0.1:65535": "10.0.0.1 65535",
		"::1": "::1 0", "[::1]": "::1 0", "[::1]:1": "::1 1",
	} {
		host, port, err := netaddr.Split(text)
		require.NoError(t, err)
		require.Equal(t, want, fmt.Sprint(host, " ", port))
	}
	for _, text := range []string{"", ":5701", "a:", "a:0", "a:65536", "a:b", "a:1:2", "a b", "a,b", "10.0.0.*", "http://a:1", "[a]"} {
		_, _, err := netaddr.Split(text)
		require.ErrorContains(t, err, fmt.Sprintf("%q", text))
	}
}

func TestResolvePrefersIPv4(t *testing.T) {
	for _, text := range []string{"localhost:7", "[::ffff:127.0.0.1]:7"} {
		addr, err := netaddr.Resolve(t.Context(), text)
		require.NoError(t, err)
		require.Equal(t, "127.0.0.1:7", addr.String())
	}
}

func TestPatterns(t *testing.T) {
	addr := netip.MustParseAddr("10.0.1.19")
	for pattern, want := range map[string]bool{
		"10.0.1.19": true, "10.0.1.*": true, "*.*.*.*": true, "10.0.1.10-19": true, "10.0-1.1.19-20": true, "10.0.0.0/16": true,
		"10.0.1.1": false, "10.0.2.*": false, "10.0.1.20-29": false, "10.0.0.0/24": false, "::/0": false,
	} {
		require.NoError(t, netaddr.CheckPattern(pattern))
		require.Equal(t, want, netaddr.Matches(pattern, addr), pattern)
	}
	require.False(t, netaddr.Matches("*.*.*.*", netip.IPv6Loopback()))
	for _, pattern := range []string{"", "10.*", "10.0.1.19-10", "10.0.1.256", "10.0.1.-", "10.0.0.0/33", "grid"} {
		require.Error(t, netaddr.CheckPattern(pattern), pattern)
	}
}
