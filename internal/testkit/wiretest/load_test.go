package wiretest_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestLoadFillsEveryKeyAndNoticesMisses(t *testing.T) {
	const keys = 1003 // a multiple of neither the connections nor the depth
	m := wiretest.Start(t)
	load := wiretest.NewLoad(t, m.Addr(), wiretest.Workload{Conns: 3, Depth: 32, Keys: keys, ValueBytes: 100})
	require.NoError(t, load.Fill())
	require.NoError(t, load.Set(500))
	require.NoError(t, load.Get(500))

	entries := cobnut.MapOf[string, []byte](m, wiretest.LoadMap)
	for i := range keys {
		value, _, err := entries.Remove(t.Context(), wiretest.Key(i))
		require.NoError(t, err)
		require.Len(t, value, 100, "key %d", i)
	}
	size, err := entries.Size(t.Context())
	require.NoError(t, err)
	require.Zero(t, size)
	require.ErrorContains(t, load.Get(1), "not the value")
}
