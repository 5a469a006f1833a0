package e2e

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestWholeMapQueriesAndTheirLimit(t *testing.T) {
	aloneAndInThree(t, func(t *testing.T, _ *wiretest.Cluster, far wiretest.Member) {
		ctx, m := t.Context(), numbers(far, "m")
		fillNumbers(t, m, 3)
		require.NoError(t, m.Set(ctx, 2, 1))
		keys, err1 := m.KeySet(ctx)
		values, err2 := m.Values(ctx)
		entries, err3 := m.EntrySet(ctx)
		hasOne, err4 := m.ContainsValue(ctx, 1)
		hasTwo, err5 := m.ContainsValue(ctx, 2)
		require.Equal(t, [5]error{}, [5]error{err1, err2, err3, err4, err5})
		require.ElementsMatch(t, []int{0, 1, 2}, keys)
		require.ElementsMatch(t, []int{0, 1, 1}, values)
		require.ElementsMatch(t, []cobnut.Entry[int, int]{{Key: 0, Value: 0}, {Key: 1, Value: 1}, {Key: 2, Value: 1}}, entries)
		require.True(t, hasOne && !hasTwo)

		const count = 20_000
		fillNumbers(t, m, count)
		_, err1 = m.KeySet(ctx)
		_, err2 = m.Values(ctx)
		_, err3 = m.EntrySet(ctx)
		_, err4 = protocol.DecodeDataListResponse(wiretest.Connect(t, far.Addr()).Call(&protocol.MapKeySetRequest{Name: []byte("m")}, wiretest.NoPartition))
		for _, err := range []error{err1, err2, err3, err4} {
			requireRefusal(t, err, cobnut.ErrResultTooLarge, protocol.CodeQueryResultSizeExceeded, "cobnut.message.max.bytes")
		}
		seen := 0
		for _, err := range m.Keys(ctx) {
			require.NoError(t, err)
			seen++
		}
		require.Equal(t, count, seen)
	}, func(cfg *config.Config) { cfg.Limits.MessageBytes = 200_000 })
}

func TestIterationYieldsEachEntryOnceThroughMovesAndACrash(t *testing.T) {
	inParallel(t)
	const count = 20_000
	c := wiretest.StartCluster(t, 1, func(cfg *config.Config) { cfg.PartitionCount = 2 })
	m := numbers(c.Add(wiretest.Lite), "m")
	fillNumbers(t, m, count)
	ownerOfData := func() wiretest.Member {
		if c.Members[0].Self().Lite {
			return c.Members[1]
		}
		return c.Members[0]
	}
	visits, steps := map[int]int{}, 0
	for e, err := range m.Entries(t.Context()) {
		require.NoError(t, err)
		visits[e.Key]++
		steps++
		if steps%4500 == 0 { // in the middle of a partition
			c.Add()
			c.AwaitSafe()
			if steps%9000 == 0 {
				c.Crash(ownerOfData())
			} else {
				c.Stop(ownerOfData())
			}
			require.NoError(t, m.Set(t.Context(), -steps, 0))
		}
	}
	for key := range count {
		require.Equal(t, 1, visits[key], "key %d", key)
	}
}

func TestClientIteratesByEchoingPointers(t *testing.T) {
	const count = 500
	aloneAndInThree(t, func(t *testing.T, _ *wiretest.Cluster, far wiretest.Member) {
		fillNumbers(t, numbers(far, "m"), count)
		client, seen := wiretest.Connect(t, far.Addr()), map[string]bool{}
		for p := range client.Welcome.PartitionCount {
			batch := protocol.MapFetchKeysResponse{IterationPointers: []protocol.Pair[int32, int32]{{Key: math.MaxInt32, Value: -1}}}
			for more := true; more; more = len(batch.Keys) > 0 && batch.IterationPointers[len(batch.IterationPointers)-1].Key >= 0 {
				require.NoError(t, batch.Decode(client.Call(&protocol.MapFetchKeysRequest{Name: []byte("m"), IterationPointers: batch.IterationPointers, Batch: 3}, p)))
				for _, key := range batch.Keys {
					require.False(t, seen[string(key)])
					seen[string(key)] = true
				}
			}
		}
		require.Len(t, seen, count)
	})
}
