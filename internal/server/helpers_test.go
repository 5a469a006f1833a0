package server_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func data(s string) serial.Data { return wiretest.Data(s) }

func oneLoop(cfg *config.Config) { cfg.IO.Threads = 1 }

// setOfSize sets the key "k" of the map "m", in a message of n bytes.
func setOfSize(n int) *protocol.MapSetRequest {
	r := &protocol.MapSetRequest{Name: []byte("m"), Key: data("k"), Value: data("")}
	r.Value = data(strings.Repeat("x", n-len(r.Append(nil, 0, 0))))
	return r
}

func mapOf(member wiretest.Member) *cobnut.Map[string, string] {
	return cobnut.MapOf[string, string](member, "m")
}

func requireValue(t *testing.T, m *cobnut.Map[string, string], key, want string) {
	t.Helper()
	got, _, err := m.Get(t.Context(), key)
	require.NoError(t, err)
	require.Equal(t, want, got)
}

func requireAbsent(t *testing.T, m *cobnut.Map[string, string], key string) {
	t.Helper()
	present, err := m.ContainsKey(t.Context(), key)
	require.NoError(t, err)
	require.False(t, present, "%s has a value", key)
}
