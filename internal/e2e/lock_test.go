package e2e

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// aloneAndInThree runs f in parallel on one member and on three. far is the last
// member, which in three does not own the keys of the first.
func aloneAndInThree(t *testing.T, f func(t *testing.T, c *wiretest.Cluster, far wiretest.Member), options ...wiretest.Option) {
	inParallel(t)
	for name, size := range map[string]int{"one": 1, "three": 3} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			c := wiretest.StartCluster(t, size, append([]wiretest.Option{wiretest.FewPartitions}, options...)...)
			f(t, c, c.Members[size-1])
		})
	}
}

func mustLock(t *testing.T, m *cobnut.Map[int, int], key int, options ...cobnut.LockOption) context.Context {
	t.Helper()
	held, ok, err := m.TryLock(t.Context(), key, wiretest.Timeout, options...)
	require.NoError(t, err)
	require.True(t, ok, "key %d stayed locked", key)
	return held
}

func isLocked(t *testing.T, m *cobnut.Map[int, int], key int) bool {
	t.Helper()
	locked, err := m.IsLocked(t.Context(), key)
	require.NoError(t, err)
	return locked
}

// locker is a client that locks one key of the map "m".
type locker struct {
	*wiretest.Client
	key        int
	references int64
}

func newLocker(t *testing.T, m wiretest.Member, key int) *locker {
	return &locker{Client: wiretest.Connect(t, m.Addr()), key: key}
}

func (l *locker) send(r wiretest.Request) int64 {
	return l.Queue(r, l.PartitionOf(wiretest.Data(l.key)))
}

// tryLock returns once the request has been granted or is in line.
func (l *locker) tryLock(thread int64, timeout time.Duration) int64 {
	l.references++
	name, key := []byte("m"), wiretest.Data(l.key)
	id := l.send(&protocol.MapTryLockRequest{Name: name, Key: key, ThreadID: thread, Lease: -1, Timeout: timeout.Milliseconds(), ReferenceID: l.references})
	l.Await(l.send(&protocol.MapIsLockedRequest{Name: name, Key: key}))
	return id
}

func (l *locker) granted(t *testing.T, id int64) bool {
	t.Helper()
	ok, err := protocol.DecodeBoolResponse(l.Await(id))
	require.NoError(t, err)
	return ok
}

func (l *locker) unlock(thread int64) error {
	l.references++
	return protocol.DecodeEmptyResponse(l.Await(l.send(&protocol.MapUnlockRequest{Name: []byte("m"), Key: wiretest.Data(l.key), ThreadID: thread, ReferenceID: l.references})))
}

func TestLockKeepsOtherWritersOut(t *testing.T) {
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		ctx, m, key := t.Context(), numbers(far, "m"), keyOwnedBy(t, c.Members[0])
		held := mustLock(t, m, key)
		_, err := m.Lock(held, key)
		require.NoError(t, err)
		require.NoError(t, m.Set(held, key, 1))

		for _, timeout := range []time.Duration{0, 20 * time.Millisecond} {
			began := time.Now()
			_, locked, err1 := m.TryLock(ctx, key, timeout)
			stored, err2 := m.TrySet(ctx, key, 2, timeout)
			removed, err3 := m.TryDelete(ctx, key, timeout)
			require.Equal(t, []error{nil, nil, nil}, []error{err1, err2, err3})
			require.False(t, locked || stored || removed)
			require.GreaterOrEqual(t, time.Since(began), 3*timeout)
		}
		require.ErrorIs(t, m.Unlock(ctx, key), cobnut.ErrNotLockOwner)
		require.NoError(t, m.Clear(ctx))

		waiting := m.PutAsync(ctx, key, 3)
		require.NoError(t, m.Unlock(held, key))
		requireValue(t, m, key, 1)
		require.NoError(t, m.Unlock(held, key))
		old, err := waiting.Wait(ctx)
		require.NoError(t, err)
		require.Equal(t, 1, old.Value)
		require.ErrorIs(t, m.Unlock(held, key), cobnut.ErrNotLockOwner)

		mustLock(t, m, key)
		deleting := m.DeleteAsync(ctx, key)
		require.NoError(t, m.ForceUnlock(ctx, key))
		_, err = deleting.Wait(ctx)
		require.NoError(t, err)

		held = mustLock(t, m, key)
		_, err = m.Lock(held, key, cobnut.Lease(20*time.Millisecond))
		require.NoError(t, err)
		mustLock(t, m, key)
		require.ErrorIs(t, m.Unlock(held, key), cobnut.ErrNotLockOwner, "the lease ends the whole lock")

		doomed := m.SetAsync(ctx, key, 4)
		requireAbsent(t, m, key)
		require.NoError(t, m.Destroy(ctx))
		_, err = doomed.Wait(ctx)
		require.ErrorIs(t, err, cobnut.ErrDestroyed)
		require.False(t, isLocked(t, m, key))
	})
}

func TestLockWaitersAreServedInOrderAndStallNoConnection(t *testing.T) {
	const waiters = 200 // far more than the connection may have in flight
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		l := newLocker(t, far, keyOwnedBy(t, c.Members[0]))
		var ids []int64
		for thread := range int64(waiters) {
			ids = append(ids, l.tryLock(thread, time.Hour))
		}
		for thread, id := range ids {
			require.True(t, l.granted(t, id))
			require.NoError(t, l.unlock(int64(thread)))
		}
	}, func(cfg *config.Config) {
		cfg.Limits.ConnectionBytes = 16 << 10
		cfg.BackPressure.Enabled, cfg.BackPressure.CallsPerPartition = true, 1
	})
}

func TestLockWaitersAreBoundedInBytes(t *testing.T) {
	const valueBytes, fitting = 100 << 10, 10
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		ctx, m, key := t.Context(), cobnut.MapOf[int, []byte](far, "m"), keyOwnedBy(t, c.Members[0])
		require.NoError(t, m.Set(ctx, key, make([]byte, valueBytes)))
		for name, wait := range map[string]func() func() error{
			"arguments": func() func() error { return errorOf(ctx, m.SetAsync(ctx, key, make([]byte, valueBytes))) },
			"results":   func() func() error { return errorOf(ctx, m.PutIfAbsentAsync(ctx, key, nil)) },
		} {
			held, err := m.Lock(ctx, key)
			require.NoError(t, err)
			var outcomes []func() error
			for range 2 * fitting {
				outcomes = append(outcomes, wait())
			}
			require.NoError(t, m.Unlock(held, key))
			for _, outcome := range outcomes[:fitting-1] {
				require.NoError(t, outcome(), name)
			}
			for _, outcome := range outcomes[fitting:] {
				require.ErrorIs(t, outcome(), cobnut.ErrOverload, name)
				require.ErrorContains(t, outcome(), "cobnut.lock.waiters.max.bytes")
			}
		}
	}, func(cfg *config.Config) { cfg.Limits.LockWaitBytes = fitting * valueBytes })
}

func errorOf[T any](ctx context.Context, f *cobnut.Future[T]) func() error {
	return func() error {
		_, err := f.Wait(ctx)
		return err
	}
}

func TestLockWaitersKeepNoBuffersOfEarlierCalls(t *testing.T) {
	const valueBytes, waiters = 1 << 20, 40
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	key := keyOwnedBy(t, c.Members[0])
	for _, member := range c.Members {
		ctx, large, m := t.Context(), cobnut.MapOf[int, []byte](member, "large"), numbers(member, "m")
		held, before := mustLock(t, m, key), wiretest.LiveHeapBytes()
		for range waiters {
			_, _, err := large.Put(ctx, key, make([]byte, valueBytes))
			require.NoError(t, err)
			m.SetAsync(ctx, key, 1)
		}
		require.True(t, isLocked(t, m, key))
		require.Less(t, wiretest.LiveHeapBytes()-before, int64(waiters*valueBytes/2))
		require.NoError(t, m.Unlock(held, key))
	}
}

func TestAbandonedLockCallLeavesTheKeyFree(t *testing.T) {
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		m, key := numbers(far, "m"), keyOwnedBy(t, c.Members[0])
		held := mustLock(t, m, key)
		cancelled, cancel := context.WithCancel(t.Context())
		time.AfterFunc(20*time.Millisecond, cancel)
		_, err := m.Lock(cancelled, key)
		require.ErrorIs(t, err, context.Canceled)
		brief, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		_, err = m.Lock(brief, key)
		require.ErrorIs(t, err, context.DeadlineExceeded)

		held, cancel = context.WithCancel(held)
		cancel()
		require.NoError(t, m.Unlock(held, key))
		mustLock(t, m, key)
	})
}

func TestLockCallThatFailsForASlowBackupLeavesTheKeyFree(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, func(cfg *config.Config) { cfg.Cluster.CallTimeout = 500 * time.Millisecond })
	_, relay := addBehindRelay(t, c)
	m, key := numbers(c.Members[0], "m"), keyOwnedBy(t, c.Members[0])
	resume := relay.Stall()
	_, err := m.Lock(t.Context(), key)
	require.ErrorIs(t, err, cobnut.ErrIndeterminate)
	resume()
	require.Eventually(t, func() bool {
		locked, err := m.IsLocked(t.Context(), key)
		return err == nil && !locked
	}, wiretest.Timeout, wiretest.Tick)
}

func TestLocksAndWaitersOutliveTheirPartitionsOwner(t *testing.T) {
	inParallel(t)
	for name, end := range map[string]func(*wiretest.Cluster, ...wiretest.Member){"move": (*wiretest.Cluster).Stop, "crash": (*wiretest.Cluster).Crash} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			const timeout = 1500 * time.Millisecond
			c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
			owner, key := c.Members[2], keyOwnedBy(t, c.Members[2])
			holder, waiter := newLocker(t, c.Members[0], key), newLocker(t, c.Members[1], key)
			for range 2 {
				require.True(t, holder.granted(t, holder.tryLock(1, 0)))
			}
			leased := numbers(c.Members[0], "leased")
			mustLock(t, leased, key, cobnut.Lease(timeout))
			began := time.Now()
			first, brief, second := waiter.tryLock(1, time.Hour), waiter.tryLock(2, timeout), waiter.tryLock(3, time.Hour)

			end(c, owner)
			require.False(t, waiter.granted(t, brief))
			require.GreaterOrEqual(t, time.Since(began), timeout)
			mustLock(t, leased, key)
			require.NoError(t, holder.unlock(1))
			require.NoError(t, holder.unlock(1))
			require.True(t, waiter.granted(t, first))
			require.NoError(t, waiter.unlock(1))
			require.True(t, waiter.granted(t, second))
		})
	}
}

func TestLocksOfADeadMemberAreReleased(t *testing.T) {
	inParallel(t)
	const keys = 60
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions, func(cfg *config.Config) { cfg.Limits.ClientCheckInterval = time.Hour })
	for len(c.Members) > 1 {
		for key := range keys {
			mustLock(t, numbers(c.Members[0], "m"), key)
		}
		c.Crash(c.Members[0])
		c.AwaitSafe()
	}
	for key := range keys {
		mustLock(t, numbers(c.Members[0], "m"), key)
	}
}

func TestLocksOfADeadOrSilentClientAreReleased(t *testing.T) {
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		m, key := numbers(far, "m"), keyOwnedBy(t, c.Members[0])
		alive := newLocker(t, far, key+1)
		require.True(t, alive.granted(t, alive.tryLock(1, 0)))
		for _, closes := range []bool{true, false} {
			gone := newLocker(t, far, key)
			require.True(t, gone.granted(t, gone.tryLock(1, 0)))
			gone.tryLock(2, time.Hour)
			if closes {
				gone.Conn.Close()
			}
			for deadline := time.Now().Add(wiretest.Timeout); isLocked(t, m, key); time.Sleep(wiretest.Tick) {
				require.True(t, time.Now().Before(deadline))
				alive.Ping()
			}
		}
		require.NoError(t, alive.unlock(1))
	}, func(cfg *config.Config) {
		cfg.Limits.ClientSilence, cfg.Limits.ClientAbsence, cfg.Limits.ClientCheckInterval = 2*time.Second, 50*time.Millisecond, 20*time.Millisecond
	})
}

func TestLockedIncrementsAddUp(t *testing.T) {
	const workers, each = 10, 1000
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		key := keyOwnedBy(t, c.Members[0])
		var running sync.WaitGroup
		for w := range workers {
			m := numbers(c.Members[w%len(c.Members)], "m")
			running.Go(func() {
				for range each {
					held, err1 := m.Lock(t.Context(), key)
					n, _, err2 := m.Get(held, key)
					if !assert.Equal(t, [4]error{}, [4]error{err1, err2, m.Set(held, key, n+1), m.Unlock(held, key)}) {
						return
					}
				}
			})
		}
		if len(c.Members) > 1 {
			c.Add() // so that partitions move meanwhile
		}
		running.Wait()
		requireValue(t, numbers(far, "m"), key, workers*each)
	})
}
