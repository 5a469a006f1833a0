package e2e

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// countPresent counts the keys in a range that have a value.
func countPresent(t *testing.T, m *cobnut.Map[int, []byte], from, to int) (present int) {
	t.Helper()
	for key := from; key < to; key++ {
		_, ok, err := m.Get(t.Context(), key)
		require.NoError(t, err)
		if ok {
			present++
		}
	}
	return present
}

func TestLargeValueDisplacesOldEntries(t *testing.T) {
	const allowed, count = 10 << 20, 3000
	for _, policy := range []config.EvictionPolicy{config.EvictLRU, config.EvictLFU, config.EvictRandom} {
		t.Run(fmt.Sprint(policy), func(t *testing.T) {
			inParallel(t)
			member := wiretest.Start(t, wiretest.EvictingMap("m", policy, config.UsedMegabytes, allowed>>20))
			m := cobnut.MapOf[int, []byte](member, "m")
			writeValues(t, m, count, 4<<10)
			awaitUsage(t, member, heldBytes, allowed*9/10, allowed)
			countPresent(t, m, 0, count) // so that LFU values each of them above a new one

			require.NoError(t, m.Set(t.Context(), count, make([]byte, 2<<20)))
			awaitUsage(t, member, heldBytes, allowed*9/10, allowed)
			require.Equal(t, 1, countPresent(t, m, count, count+1))
		})
	}
}

func TestIdleMapGivesWayAtTheMemoryLimit(t *testing.T) {
	const limit, valueBytes = 16 << 20, 4 << 10
	const count = limit / 3 / valueBytes
	for _, name := range []string{"evicting", "plain"} {
		t.Run(name, func(t *testing.T) {
			aloneAndInThree(t, func(t *testing.T, _ *wiretest.Cluster, far wiretest.Member) {
				writeValues(t, cobnut.MapOf[int, []byte](far, "idle"), 2*limit/valueBytes, valueBytes)
				m := cobnut.MapOf[int, []byte](far, name)
				writeValues(t, m, count, valueBytes)
				require.Greater(t, countPresent(t, m, 0, count), count*95/100)
			}, wiretest.MemoryOf(limit), wiretest.EvictingMap("idle", config.EvictLRU, config.EntriesPerMember, 0),
				wiretest.EvictingMap("evicting", config.EvictLRU, config.EntriesPerMember, 0))
		})
	}
}

// fillWithIdleEntries fills a member with its own entries of the map "idle".
func fillWithIdleEntries(t *testing.T, owner wiretest.Member, limitBytes int) {
	t.Helper()
	idle := cobnut.MapOf[int, string](owner, "idle")
	for key, written := 0, 0; written < limitBytes/pageBytes; key++ {
		if locate(t, owner, key).Owner == owner.Self() {
			require.NoError(t, idle.Set(t.Context(), key, pageOf(key)))
			written++
		}
	}
}

func idleMapWithoutBackups() wiretest.Option {
	return wiretest.WithMap("idle", config.Map{Eviction: config.Eviction{Policy: config.EvictLRU}})
}

func TestFullBackupEvictsAnotherMapForAWrite(t *testing.T) {
	inParallel(t)
	const limit = 8 << 20
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, idleMapWithoutBackups())
	large, small := c.Members[0], c.Add(wiretest.MemoryOf(limit))
	c.AwaitSafe()
	fillWithIdleEntries(t, small, limit)

	key, value := keyOwnedBy(t, large), stringOfSize(limit/3) // more than is kept free
	require.NoError(t, cobnut.MapOf[int, string](large, "m").Set(t.Context(), key, value))
	c.Crash(large)
	requireValue(t, cobnut.MapOf[int, string](small, "m"), key, value)
}

func TestMoveToAFullMemberEvictsAnotherMap(t *testing.T) {
	inParallel(t)
	const limit = 8 << 20
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, backups(0), idleMapWithoutBackups(), wiretest.MemoryOf(limit))
	staying, leaving := c.Members[0], c.Add()
	c.AwaitSafe()
	var keys []int
	for key := 0; len(keys) < limit/2/pageBytes; key++ {
		if locate(t, leaving, key).Owner == leaving.Self() {
			require.NoError(t, cobnut.MapOf[int, string](leaving, "m").Set(t.Context(), key, pageOf(key)))
			keys = append(keys, key)
		}
	}
	fillWithIdleEntries(t, staying, limit)
	c.Stop(leaving)
	requirePages(t, staying, keys)
}
