package e2e

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func writeValues(t *testing.T, m *cobnut.Map[int, []byte], count, valueBytes int) {
	t.Helper()
	value := make([]byte, valueBytes)
	for key := range count {
		require.NoError(t, m.Set(t.Context(), key, value), "write %d of %d bytes", key, valueBytes)
	}
}

// awaitUsage waits until what each member holds is within bounds.
func awaitUsage(t *testing.T, m wiretest.Member, measure func(cobnut.Usage) int64, least, most int64) {
	t.Helper()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		all, err := m.Usage(t.Context())
		require.NoError(c, err)
		for _, u := range all {
			assert.GreaterOrEqual(c, measure(u), least)
			assert.LessOrEqual(c, measure(u), most)
		}
	}, wiretest.Timeout, 5*wiretest.Tick)
}

func ownedEntries(u cobnut.Usage) int64 { return u.Entries }
func heldBytes(u cobnut.Usage) int64    { return u.Bytes + u.BackupBytes }

func TestEvictionByCount(t *testing.T) {
	const count = 1000
	sizes := map[config.EvictionPolicy]int{config.EvictLRU: 10, config.EvictLFU: 100, config.EvictRandom: 20}
	options := []wiretest.Option{wiretest.EvictingMap("each", config.EvictLRU, config.EntriesPerPartition, 2)}
	for policy, size := range sizes {
		options = append(options, wiretest.EvictingMap(fmt.Sprint(policy), policy, config.EntriesPerMember, size))
	}
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		for policy, size := range sizes {
			m := cobnut.MapOf[int, []byte](far, fmt.Sprint(policy))
			evicted := countEvents(t, m, cobnut.EntryEvicted)
			writeValues(t, m, count, 10)
			// Partitions that evict at the same moment may each take one too many.
			awaitUsage(t, far, ownedEntries, int64(size-4), int64(size))
			require.EventuallyWithT(t, func(collect *assert.CollectT) {
				total := totalUsage(collect, far)
				assert.EqualValues(collect, count, total.Entries+evicted.Load())
				assert.Equal(collect, total.Entries*int64(min(len(c.Members)-1, 1)), total.BackupEntries)
			}, wiretest.Timeout, wiretest.Tick)
			require.NoError(t, m.EvictAll(t.Context()))
		}
		fillNumbers(t, numbers(far, "each"), count)
		require.EqualValues(t, 2*23, totalUsage(t, far).Entries)
	}, options...)
}

func TestEvictionByMemory(t *testing.T) {
	const limit, allowed = 16 << 20, 4 << 20
	sizes := map[config.SizePolicy]int{config.UsedMegabytes: 4, config.UsedPercent: 25, config.FreeMegabytes: 12, config.FreePercent: 75}
	options := []wiretest.Option{wiretest.MemoryOf(limit)}
	for by, size := range sizes {
		options = append(options, wiretest.EvictingMap(fmt.Sprint(by), config.EvictLRU, by, size))
	}
	aloneAndInThree(t, func(t *testing.T, _ *wiretest.Cluster, far wiretest.Member) {
		for by := range sizes {
			m := cobnut.MapOf[int, []byte](far, fmt.Sprint(by))
			writeValues(t, m, 1000, 16<<10)
			awaitUsage(t, far, heldBytes, allowed/3, allowed)
			require.NoError(t, m.Destroy(t.Context()))
		}
	}, options...)
}

func TestFullMemberEvicts(t *testing.T) {
	const limit = 16 << 20
	aloneAndInThree(t, func(t *testing.T, _ *wiretest.Cluster, far wiretest.Member) {
		m := cobnut.MapOf[int, []byte](far, "m")
		for _, valueBytes := range []int{16 << 10, 256 << 10, 3 << 20} {
			writeValues(t, m, 2*limit/valueBytes, valueBytes)
			awaitUsage(t, far, heldBytes, limit/8, limit)
		}
	}, wiretest.MemoryOf(limit), wiretest.EvictingMap("m", config.EvictLRU, config.EntriesPerMember, 0))
}

func TestOwnerEvictsForAFullBackup(t *testing.T) {
	for name, eviction := range map[string]wiretest.Option{
		"at the limit": wiretest.EvictingMap("m", config.EvictLRU, config.EntriesPerMember, 0),
		"by percent":   wiretest.EvictingMap("m", config.EvictLRU, config.UsedPercent, 80),
	} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			const valueBytes = 16 << 10
			c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, eviction)
			c.Add(wiretest.MemoryOf(4 << 20))
			c.AwaitSafe()
			writeValues(t, cobnut.MapOf[int, []byte](c.Members[0], "m"), 2000, valueBytes)
			c.AwaitSafe()
			awaitUsage(t, c.Members[0], heldBytes, 1<<20, 4<<20)
		})
	}
}

func TestBurstWaitsForAFullBackupToEvict(t *testing.T) {
	inParallel(t)
	const limit, valueBytes = 8 << 20, 256 << 10
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, wiretest.EvictingMap("m", config.EvictLRU, config.EntriesPerMember, 0))
	c.Add(wiretest.MemoryOf(limit))
	c.AwaitSafe()
	m, value := cobnut.MapOf[int, []byte](c.Members[0], "m"), make([]byte, valueBytes)
	var writes []*cobnut.Future[struct{}]
	for key := 0; len(writes) < 3*limit/valueBytes; key++ {
		if locate(t, c.Members[0], key).Owner == c.Members[0].Self() {
			writes = append(writes, m.SetAsync(t.Context(), key, value))
		}
	}
	for _, write := range writes {
		_, err := write.Wait(t.Context())
		require.NoError(t, err)
	}
	c.AwaitSafe()
	require.EventuallyWithT(t, func(collect *assert.CollectT) {
		total := totalUsage(collect, c.Members[0])
		assert.Equal(collect, total.Entries, total.BackupEntries)
		assert.Greater(collect, total.Bytes, int64(limit/4))
	}, wiretest.Timeout, wiretest.Tick)
}

func TestPutAllThatWaitsForRoomStoresEachEntryOnce(t *testing.T) {
	inParallel(t)
	const limit, valueBytes = 8 << 20, 16 << 10
	member := wiretest.Start(t, wiretest.FewPartitions, wiretest.MemoryOf(limit), wiretest.EvictingMap("m", config.EvictLRU, config.EntriesPerMember, 0))
	m, empty := cobnut.MapOf[int, []byte](member, "m"), locate(t, member, 0).ID
	var keys []int // of the partition that has nothing to evict
	for key := range 2 * limit / valueBytes {
		if locate(t, member, key).ID == empty {
			keys = append(keys, key)
		} else {
			require.NoError(t, m.Set(t.Context(), key, make([]byte, valueBytes)))
		}
	}
	listener, events := collect[cobnut.EntryEvent[int, []byte]]()
	_, err := m.Listen(t.Context(), cobnut.ListenOptions{Types: cobnut.EntryAdded | cobnut.EntryUpdated}, listener)
	require.NoError(t, err)

	require.NoError(t, m.PutAll(t.Context(), func(yield func(int, []byte) bool) {
		_ = yield(keys[0], []byte{1}) && yield(keys[1], make([]byte, limit/3))
	}))
	require.Equal(t, keys[:2], []int{(<-events).Key, (<-events).Key})
}
