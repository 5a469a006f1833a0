package wiretest

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
)

// ClientOption changes a Go client's settings.
type ClientOption func(*config.Client)

// ClientConfig returns the settings of a Go client that retries quickly and logs to the test.
func ClientConfig(tb testing.TB, addr string, options ...ClientOption) config.Client {
	cfg := config.DefaultClient()
	cfg.Network.Addresses, cfg.Logger = []string{addr}, NewLog(tb).Logger()
	cfg.Network.ClusterConnectTimeout, cfg.Network.MaxBackoff = Timeout, 100*time.Millisecond
	for _, option := range options {
		option(&cfg)
	}
	return cfg
}

// ConnectClient returns a client that is cut off when the test ends.
func ConnectClient(tb testing.TB, addr string, options ...ClientOption) *cobnut.Client {
	tb.Helper()
	c, err := cobnut.Connect(tb.Context(), ClientConfig(tb, addr, options...))
	require.NoError(tb, err)
	tb.Cleanup(func() { require.ErrorIs(tb, c.Shutdown(tb.Context()), context.Canceled) })
	return c
}

// OneConnection makes a client send everything through one member.
func OneConnection(cfg *config.Client) { cfg.Network.SmartRouting = false }
