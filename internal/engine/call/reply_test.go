package call

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/netio"
)

type deaf struct{}

func (deaf) OnData(_ *netio.Conn, in []byte) int { return len(in) }
func (deaf) OnClose(*netio.Conn, error)          {}

// The thread's batch may go on with a slow operation, and a paused connection
// would not even get its heartbeats answered meanwhile.
func TestReplyToALargeHoldFreesTheBudgetAtOnce(t *testing.T) {
	const budgetBytes = 1 << 20
	engine, err := netio.Start(netio.Config{ConnBudgetBytes: budgetBytes})
	require.NoError(t, err)
	defer engine.Stop(t.Context())
	open := func(*netio.Conn) netio.Handler { return deaf{} }
	listener, err := engine.Listen(netip.MustParseAddrPort("127.0.0.1:0"), open)
	require.NoError(t, err)
	conn, err := engine.Dial(t.Context(), listener.Addr(), open)
	require.NoError(t, err)

	conn.Hold(budgetBytes)
	require.True(t, conn.Spent())
	thread := new(Pool).NewThread()
	thread.EndReply(append(thread.BeginReply(conn), "reply"...), budgetBytes)
	require.False(t, conn.Spent())
	require.Equal(t, len("reply"), conn.QueuedBytes())
}
