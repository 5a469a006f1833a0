package wiretest

import (
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// Next returns a view of the next message, for a test that sorts them itself.
func (c *Client) Next() protocol.Message {
	c.tb.Helper()
	require.NoError(c.tb, c.Conn.SetReadDeadline(time.Now().Add(Timeout)))
	m, err := c.in.next()
	require.NoError(c.tb, err)
	return m
}

// AwaitInput returns once the next message has begun to arrive, and reads little of it.
func (c *Client) AwaitInput() {
	c.tb.Helper()
	require.NoError(c.tb, c.Conn.SetReadDeadline(time.Now().Add(Timeout)))
	require.NoError(c.tb, c.in.fill())
}

// IsEvent reports whether m is an event, and not a response.
func IsEvent(m protocol.Message) bool { return flagsOf(m)&FlagEvent != 0 }
