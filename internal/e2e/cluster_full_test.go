package e2e

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

const (
	smallMemory = 2 << 20
	pageBytes   = 4 << 10
)

func pageOf(key int) string { return fmt.Sprintf("%*d", pageBytes, key) }

// fillUp writes pages to keys that owner owns, until it refuses one.
func fillUp(t *testing.T, m *cobnut.Map[int, string], owner wiretest.Member) (acknowledged []int, refused int) {
	t.Helper()
	for key := 0; ; key++ {
		if locate(t, owner, key).Owner != owner.Self() {
			continue
		}
		err := m.Set(t.Context(), key, pageOf(key))
		if errors.Is(err, cobnut.ErrOutOfMemory) {
			return acknowledged, key
		}
		require.NoError(t, err)
		acknowledged = append(acknowledged, key)
		require.Less(t, len(acknowledged), smallMemory/pageBytes, "more was acknowledged than fits")
	}
}

func requirePages(t *testing.T, m wiretest.Member, keys []int) {
	t.Helper()
	for _, key := range keys {
		requireValue(t, cobnut.MapOf[int, string](m, "m"), key, pageOf(key))
	}
}

func deleteKeys(t *testing.T, m *cobnut.Map[int, string], keys []int) {
	t.Helper()
	for _, key := range keys {
		removed, err := m.Delete(t.Context(), key)
		require.NoError(t, err)
		require.True(t, removed)
	}
}

// requireMemoryComesBack clears the map, and waits until no member's store has a page left.
func requireMemoryComesBack(t *testing.T, via wiretest.Member) {
	t.Helper()
	require.NoError(t, cobnut.MapOf[int, string](via, "m").Clear(t.Context()))
	awaitStatus(t, via, func(s *status.Status) bool {
		return !slices.ContainsFunc(s.Members, func(m status.Member) bool { return m.Report.Memory.UsedBytes > 0 })
	})
}

func TestFullOwnerRefusesWritesAndItsBackupAgrees(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions)
	large, small := c.Members[0], c.Add(wiretest.MemoryOf(smallMemory))
	c.AwaitSafe()
	m := cobnut.MapOf[int, string](large, "m")
	acknowledged, refused := fillUp(t, m, small)
	require.ErrorIs(t, m.Set(t.Context(), acknowledged[0], stringOfSize(smallMemory/2)), cobnut.ErrOutOfMemory)
	requirePages(t, large, acknowledged)
	awaitCopies(t, large, len(acknowledged), len(acknowledged))
	c.AwaitSafe()

	half := len(acknowledged) / 2
	kept, freed := acknowledged[:half:half], acknowledged[half:]
	deleteKeys(t, m, freed)
	require.NoError(t, m.Set(t.Context(), freed[0], pageOf(freed[0])))
	c.Crash(small)
	requirePages(t, large, append(kept, freed[0]))
	requireAbsent(t, m, refused)
	requireMemoryComesBack(t, c.Members[0])
}

func TestMovesToAFullMemberWaitForRoom(t *testing.T) {
	for _, then := range []string{"entries are removed", "it is replaced"} {
		t.Run(then, func(t *testing.T) {
			inParallel(t)
			c := wiretest.StartCluster(t, 1, wiretest.FewPartitions)
			large := c.Members[0]
			m, keys := cobnut.MapOf[int, string](large, "m"), make([]int, 3*smallMemory/pageBytes)
			for key := range keys {
				keys[key] = key
				require.NoError(t, m.Set(t.Context(), key, pageOf(key)))
			}
			small := c.Add(wiretest.MemoryOf(smallMemory))
			awaitUsage(t, large, heldBytes, smallMemory*3/4, 4*smallMemory)
			require.False(t, large.Safe())
			requirePages(t, small, keys)

			// Where the full member has no place, writes go on.
			for key := range keys {
				if p := locate(t, large, key); p.Owner == large.Self() && len(p.Backups) == 0 {
					require.NoError(t, m.Set(t.Context(), key, pageOf(key)))
				}
			}

			if then == "entries are removed" {
				deleteKeys(t, m, keys[len(keys)/8:])
				keys = keys[:len(keys)/8]
			} else {
				c.Add()
				c.Stop(small)
			}
			c.AwaitSafe()
			awaitCopies(t, large, len(keys), len(keys))
			c.Crash(large)
			requirePages(t, c.Members[0], keys)
			requireMemoryComesBack(t, c.Members[0])
		})
	}
}

func TestStoppingMemberWaitsForAFullOneToMakeRoom(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, backups(0), wiretest.MemoryOf(smallMemory))
	small, large := c.Members[0], c.Add(wiretest.MemoryOf(16*smallMemory))
	c.AwaitSafe()
	m, ballast := cobnut.MapOf[int, string](small, "m"), cobnut.MapOf[int, string](small, "ballast")
	var keys []int
	for key := 0; len(keys) < smallMemory/pageBytes/2; key++ {
		if locate(t, large, key).Owner == large.Self() {
			require.NoError(t, m.Set(t.Context(), key, pageOf(key)))
			keys = append(keys, key)
		}
	}
	fillUp(t, ballast, small)

	stopped := make(chan error, 1)
	go func() { stopped <- large.Shutdown(t.Context()) }()
	large.Log.Await(t, "out of memory")
	requirePages(t, small, keys)
	require.Empty(t, stopped, "it has left with entries that nobody else holds")
	require.NoError(t, ballast.Clear(t.Context()))
	require.NoError(t, <-stopped)
	requirePages(t, small, keys)
	requireMemoryComesBack(t, small)
}

func TestBackupWithNothingToEvictFailsWritesUntilRoomIsMade(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, backups(0), wiretest.EvictingMap("m", config.EvictLRU, config.EntriesPerMember, 0))
	large, small := c.Members[0], c.Add(wiretest.MemoryOf(smallMemory))
	c.AwaitSafe()
	ballast := cobnut.MapOf[int, string](large, "ballast")
	fillUp(t, ballast, small)

	m, key, value := cobnut.MapOf[int, string](large, "m"), keyOwnedBy(t, large), stringOfSize(smallMemory/4)
	err := m.Set(t.Context(), key, value)
	require.ErrorIs(t, err, cobnut.ErrIndeterminate)
	require.ErrorContains(t, err, "out of memory")
	require.ErrorIs(t, m.Set(t.Context(), key, value), cobnut.ErrOutOfMemory)

	require.NoError(t, ballast.Clear(t.Context()))
	c.AwaitSafe()
	require.NoError(t, m.Set(t.Context(), key, value))
	c.Crash(large)
	requireValue(t, cobnut.MapOf[int, string](small, "m"), key, value)
	requireMemoryComesBack(t, c.Members[0])
}

// The backup still holds all of the second map when it runs out of memory for the first.
func TestFullBackupFailsTheWritesOfEachMapThatItCannotTake(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, backups(0),
		wiretest.WithMap("once", config.Map{BackupCount: 1}), wiretest.WithMap("twice", config.Map{BackupCount: 2}))
	large, small := c.Members[0], c.Add(wiretest.MemoryOf(smallMemory))
	c.AwaitSafe()
	fillUp(t, cobnut.MapOf[int, string](large, "ballast"), small)

	key, value := keyOwnedBy(t, large), stringOfSize(smallMemory/4)
	for _, name := range []string{"once", "twice"} {
		m := cobnut.MapOf[int, string](large, name)
		require.ErrorIs(t, m.Set(t.Context(), key, value), cobnut.ErrIndeterminate, name)
		require.ErrorIs(t, m.Set(t.Context(), key, value), cobnut.ErrOutOfMemory, name)
	}
}
