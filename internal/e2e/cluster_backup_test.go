package e2e

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// writeUntilStopped sets fresh keys from some goroutines, and returns those that were acknowledged.
func writeUntilStopped(t *testing.T, m *cobnut.Map[int, int]) (stop func() []int) {
	const writers = 4
	var running sync.WaitGroup
	quit, acknowledged := make(chan struct{}), make([][]int, writers)
	for w := range writers {
		running.Go(func() {
			for key := w; !isClosed(quit); key += writers {
				if err := m.Set(context.Background(), key, key); err == nil {
					acknowledged[w] = append(acknowledged[w], key)
				} else if !assert.ErrorIs(t, err, cobnut.ErrIndeterminate) {
					return
				}
			}
		})
	}
	stop = sync.OnceValue(func() []int {
		close(quit)
		running.Wait()
		return slices.Concat(acknowledged...)
	})
	t.Cleanup(func() { stop() })
	return stop
}

func TestCrashLosesNoAcknowledgedWrite(t *testing.T) {
	inParallel(t)
	for name, test := range map[string]struct {
		backups  int
		victims  []int // of five members, of which the last has just joined
		settling bool
	}{
		"coordinator":                  {1, []int{0}, false},
		"successor":                    {1, []int{1}, false},
		"coordinator and successor":    {2, []int{0, 1}, false},
		"coordinator during the moves": {1, []int{0}, true},
		"source during the moves":      {1, []int{2}, true},
		"newcomer during the moves":    {1, []int{4}, true},
	} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			const entries = 3000
			c := wiretest.StartCluster(t, 4, wiretest.FewPartitions, backups(test.backups), func(cfg *config.Config) { cfg.Cluster.ParallelMoves = 1 })
			stays := c.Members[3]
			fillNumbers(t, numbers(stays, "m"), entries)
			stop := writeUntilStopped(t, numbers(stays, "written"))
			c.Add()
			if !test.settling {
				c.AwaitSafe()
			}
			var victims []wiretest.Member
			for _, i := range test.victims {
				victims = append(victims, c.Members[i])
			}
			c.Crash(victims...)
			c.AwaitSafe()
			keys := stop()
			require.NotEmpty(t, keys)
			found, err := numbers(c.Members[0], "written").GetAll(t.Context(), keys...)
			require.NoError(t, err)
			require.Equal(t, len(keys), len(found))
			requireNumbers(t, numbers(stays, "m"), entries)
			total := totalUsage(t, stays)
			require.Equal(t, int64(test.backups)*total.Entries, total.BackupEntries, "safe means that every copy exists")
		})
	}
}

func TestLostBackupsAreRebuiltInTimeForTheNextCrash(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 4, wiretest.FewPartitions)
	fillNumbers(t, numbers(c.Members[0], "m"), 1000)
	for len(c.Members) > 1 {
		c.Crash(c.Members[0])
		c.AwaitSafe()
	}
	requireNumbers(t, numbers(c.Members[0], "m"), 1000)
	require.Empty(t, c.Members[0].Log.Find("level=ERROR"))
}

func TestEachMapHasItsOwnBackups(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions,
		wiretest.WithMap("none", config.Map{}), wiretest.WithMap("mixed*", config.Map{BackupCount: 1, AsyncBackupCount: 1}), wiretest.WithMap("many", config.Map{BackupCount: 6}))
	entries, copies := 0, 0
	for name, count := range map[string]int{"none": 0, "plain": 1, "mixed.a": 2, "many": 2} {
		fillNumbers(t, numbers(c.Members[0], name), 200)
		entries, copies = entries+200, copies+200*count
		awaitCopies(t, c.Members[1], entries, copies)
	}
	c.Add()
	c.AwaitSafe()
	awaitCopies(t, c.Members[1], entries, copies+200) // "many" has room for one more
	c.Crash(c.Members[:2]...)
	c.AwaitSafe()
	requireNumbers(t, numbers(c.Members[0], "mixed.a"), 200)
	requireNumbers(t, numbers(c.Members[0], "many"), 200)
}

func TestOnlySynchronousBackupsAreWaitedFor(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, wiretest.WithMap("async", config.Map{AsyncBackupCount: 1}),
		func(cfg *config.Config) { cfg.Cluster.BackupTimeout = 100 * time.Millisecond })
	owner := c.Members[0]
	backup, relay := addBehindRelay(t, c)
	key, resume := keyOwnedBy(t, owner), relay.Stall()

	require.NoError(t, numbers(owner, "async").Set(t.Context(), key, 1))
	err := numbers(owner, "sync").Set(t.Context(), key, 2)
	require.ErrorIs(t, err, cobnut.ErrIndeterminate)
	require.ErrorContains(t, err, "hazelcast.operation.backup.timeout.millis")
	require.Zero(t, totalUsage(t, backup).BackupEntries)

	resume()
	awaitCopies(t, backup, 2, 2)
	c.Crash(owner)
	requireValue(t, numbers(backup, "async"), key, 1)
}

func TestCallsToASlowOwnerTimeOutUnlessABackupMayAnswer(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, wiretest.WithMap("near", config.Map{BackupCount: 1, ReadBackupData: true}),
		func(cfg *config.Config) { cfg.Cluster.CallTimeout = 500 * time.Millisecond })
	owner, relay := addBehindRelay(t, c)
	key, near, far := keyOwnedBy(t, owner), numbers(c.Members[0], "near"), numbers(c.Members[0], "far")
	require.NoError(t, numbers(owner, "near").Set(t.Context(), key, 1))
	resume := relay.Stall()

	requireValue(t, near, key, 1)
	get, put := far.GetAsync(t.Context(), key), far.PutAsync(t.Context(), key, 2)
	_, err := get.Wait(t.Context())
	require.ErrorIs(t, err, cobnut.ErrTimeout)
	require.ErrorContains(t, err, "hazelcast.operation.call.timeout.millis")
	_, err = put.Wait(t.Context())
	require.ErrorIs(t, err, cobnut.ErrIndeterminate)

	resume()
	require.NoError(t, near.Set(t.Context(), key, 3))
	requireValue(t, near, key, 3)
}

func TestBackupOutOfMemoryIsNeverAFalseSuccess(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, func(cfg *config.Config) { cfg.PartitionCount = 2 })
	owner, small := c.Members[0], c.Add(func(cfg *config.Config) { cfg.Limits.MemoryBytes = 2 << 20 })
	c.AwaitSafe()
	m, value := cobnut.MapOf[int, []byte](owner, "m"), make([]byte, 4<<10)
	var acknowledged []int
	var err error
	for key := 0; !errors.Is(err, cobnut.ErrOutOfMemory); key++ {
		require.Less(t, len(acknowledged), 1000, "twice the backup's memory was acknowledged")
		if locate(t, owner, key).Owner != owner.Self() {
			continue
		}
		err = m.Set(t.Context(), key, value)
		if err == nil {
			acknowledged = append(acknowledged, key)
		} else if !errors.Is(err, cobnut.ErrOutOfMemory) {
			require.ErrorIs(t, err, cobnut.ErrIndeterminate)
		}
	}
	require.ErrorContains(t, err, "backup")
	require.Eventually(t, func() bool { return !owner.Safe() }, wiretest.Timeout, wiretest.Tick)

	freed, kept := acknowledged[:len(acknowledged)/2], acknowledged[len(acknowledged)/2:]
	for _, key := range freed {
		_, err := m.Delete(t.Context(), key)
		require.NoError(t, err)
	}
	c.AwaitSafe()
	require.NoError(t, m.Set(t.Context(), freed[0], value))
	c.Crash(owner)
	for _, key := range kept {
		requireValue(t, cobnut.MapOf[int, []byte](small, "m"), key, value)
	}
}
