package cluster

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAStarterOnLoopbackWaitsOnlyWhileItIsMarked(t *testing.T) {
	addr := fmt.Sprintf("127.255.%d.%d:5701", rand.N(256), rand.N(256))
	place := Place{Addr: addr, Listening: netip.MustParseAddrPort(addr), FixedPort: true}
	require.False(t, place.mayBeExpected())

	leaver, heir := marks{}, marks{}
	leaver.set([]string{addr, "192.0.2.1:5701"})
	heir.set([]string{addr})
	require.Len(t, leaver, 1)
	require.True(t, place.mayBeExpected())
	leaver.set(nil)
	heir.takeFree()
	require.True(t, place.mayBeExpected())
	heir.set(nil)
	require.False(t, place.mayBeExpected())
}

func TestAStarterBeyondLoopbackWaitsIfItsPortIsFixed(t *testing.T) {
	place := Place{Addr: "192.0.2.1:5701", Listening: netip.MustParseAddrPort("0.0.0.0:5701")}
	require.False(t, place.mayBeExpected())
	place.FixedPort = true
	require.True(t, place.mayBeExpected())
}
