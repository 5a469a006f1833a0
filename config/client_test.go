package config

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestClientSet(t *testing.T) {
	cfg := DefaultClient()
	for name, value := range map[string]string{
		"hz-client.network.cluster-members":                         "a:1, b",
		"hz-client.connection-strategy.connection-retry.multiplier": "1.05",
		"hazelcast.client.invocation.timeout.seconds":               "3",
		"hazelcast.client.invocation.backoff.timeout.millis":        "-1",
		"hazelcast.client.io.input.thread.count":                    "-1",
	} {
		require.NoError(t, cfg.Set(name, value))
	}
	require.NoError(t, cfg.Validate())
	require.Equal(t, []string{"a:1", "b"}, cfg.Network.Addresses)
	require.InDelta(t, 1.05, cfg.Network.BackoffMultiplier, 0)
	require.Equal(t, 3*time.Second, cfg.Calls.Timeout)

	clone := cfg.Clone()
	clone.Network.Addresses[0] = "changed"
	require.Equal(t, "a:1", cfg.Network.Addresses[0])
}

func TestClientRefusesBadSettings(t *testing.T) {
	for name, value := range map[string]string{
		"hz-client.network.cluster-members":                         "a:0",
		"hz-client.connection-strategy.connection-retry.multiplier": "NaN",
		"hz-client.security.username-password.password":             strings.Repeat("x", 2000),
		"hazelcast.client.max.concurrent.invocations":               "0",
	} {
		cfg := DefaultClient()
		err := cfg.Set(name, value)
		require.ErrorContains(t, err, name)
		require.NotContains(t, err.Error(), "xxx")
		require.Equal(t, DefaultClient(), cfg)
	}

	cfg := DefaultClient()
	var unknown *UnknownPropertyError
	require.ErrorAs(t, cfg.Set("hazelcast.client.heartbeat.intervall", "1"), &unknown)
	require.Equal(t, "hazelcast.client.heartbeat.interval", unknown.Nearest)

	cfg.Network.HeartbeatTimeout = cfg.Network.HeartbeatInterval
	require.ErrorContains(t, cfg.Validate(), "hazelcast.client.heartbeat.timeout")
	cfg.Network.Addresses = nil
	require.ErrorContains(t, cfg.Validate(), "there is no address")
}
