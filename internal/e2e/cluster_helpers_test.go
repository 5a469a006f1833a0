package e2e

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// procs is the GOMAXPROCS to restore once no parallel test runs.
var procs struct {
	sync.Mutex
	users, before int
}

// inParallel is t.Parallel with GOMAXPROCS raised, as cmd/member raises it. A
// member's thread keeps its processor while it waits for the kernel to run it, so
// on a busy machine a few of them would hold up every member in the process.
func inParallel(t *testing.T) {
	t.Parallel()
	procs.Lock()
	defer procs.Unlock()
	procs.users++
	if procs.users == 1 {
		procs.before = runtime.GOMAXPROCS(max(32, runtime.GOMAXPROCS(0)))
	}
	t.Cleanup(func() {
		procs.Lock()
		defer procs.Unlock()
		procs.users--
		if procs.users == 0 {
			runtime.GOMAXPROCS(procs.before)
		}
	})
}

func backups(n int) wiretest.Option { return wiretest.WithMap("default", config.Map{BackupCount: n}) }

func numbers(m wiretest.Member, name string) *cobnut.Map[int, int] {
	return cobnut.MapOf[int, int](m, name)
}

// fillNumbers maps each of 0..n-1 to itself.
func fillNumbers(t *testing.T, m *cobnut.Map[int, int], n int) {
	t.Helper()
	require.NoError(t, m.PutAll(t.Context(), func(yield func(int, int) bool) {
		for i := 0; i < n && yield(i, i); {
			i++
		}
	}))
}

// requireNumbers requires just what fillNumbers stored.
func requireNumbers(t *testing.T, m *cobnut.Map[int, int], n int) {
	t.Helper()
	keys := make([]int, n)
	for i := range keys {
		keys[i] = i
	}
	entries, err := m.GetAll(t.Context(), keys...)
	require.NoError(t, err)
	require.Equal(t, n, len(entries), "entries found")
	for _, e := range entries {
		require.Equal(t, e.Key, e.Value)
	}
	size, err := m.Size(t.Context())
	require.NoError(t, err)
	require.Equal(t, n, size)
}

func locate[K any](t *testing.T, m wiretest.Member, key K) cobnut.Partition {
	t.Helper()
	p, err := cobnut.PartitionOf(m, key)
	require.NoError(t, err)
	return p
}

// tableOf returns every partition, by id.
func tableOf(t *testing.T, m wiretest.Member, count int) []cobnut.Partition {
	t.Helper()
	table := make([]cobnut.Partition, count)
	for key := range 20 * count {
		p := locate(t, m, key)
		table[p.ID] = p
	}
	for id, p := range table {
		require.Equal(t, id, p.ID, "no key fell in the partition")
	}
	return table
}

func keyOwnedBy(t *testing.T, m wiretest.Member) int {
	t.Helper()
	for key := range 1000 {
		if locate(t, m, key).Owner == m.Self() {
			return key
		}
	}
	require.FailNow(t, "the member owns no key")
	return 0
}

// totalUsage adds up what all members hold.
func totalUsage(t require.TestingT, m wiretest.Member) (total cobnut.Usage) {
	ctx, cancel := context.WithTimeout(context.Background(), wiretest.Timeout)
	defer cancel()
	all, err := m.Usage(ctx)
	require.NoError(t, err)
	for _, u := range all {
		total.Entries, total.Bytes = total.Entries+u.Entries, total.Bytes+u.Bytes
		total.BackupEntries, total.BackupBytes = total.BackupEntries+u.BackupEntries, total.BackupBytes+u.BackupBytes
	}
	return total
}

func awaitCopies(t *testing.T, m wiretest.Member, entries, backupEntries int) {
	t.Helper()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		total := totalUsage(c, m)
		assert.EqualValues(c, entries, total.Entries, "entries")
		assert.EqualValues(c, backupEntries, total.BackupEntries, "backup entries")
	}, wiretest.Timeout, 5*wiretest.Tick)
}

// counters keeps pipelined puts going through one member. Each key's values count
// up, so a put's old value shows a write that was lost, repeated or overtaken.
type counters struct {
	rounds atomic.Int64
	stop   func()
}

func startCounters(t *testing.T, member wiretest.Member) *counters {
	const keys, depth = 40, 4
	c, m, quit := &counters{}, numbers(member, "counters"), make(chan struct{})
	round := func(first int) error {
		var futures []*cobnut.Future[cobnut.Maybe[int]]
		for i := range keys * depth {
			futures = append(futures, m.PutAsync(context.Background(), i%keys, 1+first+i/keys))
		}
		for i, f := range futures {
			if old, err := f.Wait(context.Background()); err != nil {
				return err
			} else if want := first + i/keys; old.Value != want {
				return fmt.Errorf("key %d held %d, and should have held %d", i%keys, old.Value, want)
			}
		}
		return nil
	}
	var running sync.WaitGroup
	running.Go(func() {
		for !isClosed(quit) && assert.NoError(t, round(depth*int(c.rounds.Load()))) {
			c.rounds.Add(1)
		}
	})
	c.stop = sync.OnceFunc(func() {
		// Two more, so that one begins after whatever the test did.
		last := c.rounds.Load() + 2
		assert.Eventually(t, func() bool { return c.rounds.Load() >= last || t.Failed() }, wiretest.Timeout, wiretest.Tick)
		close(quit)
		running.Wait()
	})
	t.Cleanup(c.stop)
	return c
}

func isClosed(ch <-chan struct{}) bool {
	select {
	case <-ch:
		return true
	default:
		return false
	}
}

// addBehindRelay adds a member that others reach through a relay.
func addBehindRelay(t *testing.T, c *wiretest.Cluster) (wiretest.Member, *wiretest.Relay) {
	t.Helper()
	addrs := wiretest.FreeAddrs(t, c.Host, 2)
	relay := wiretest.StartRelay(t, addrs[0], addrs[1])
	m := c.Add(wiretest.At(addrs[1]), func(cfg *config.Config) { cfg.Network.PublicAddress = addrs[0] })
	c.AwaitSafe()
	return m, relay
}
