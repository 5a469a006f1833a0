package e2e

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestAWriteThatTimedOutOnItsWayNeverRuns(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, backups(0), func(cfg *config.Config) { cfg.Cluster.CallTimeout = time.Second })
	owner, relay := addBehindRelay(t, c)
	ctx, far, near, key := t.Context(), numbers(c.Members[0], "m"), numbers(owner, "m"), keyOwnedBy(t, owner)
	resume := relay.Stall()
	require.ErrorIs(t, far.Set(ctx, key, 1), cobnut.ErrIndeterminate)
	require.NoError(t, near.Set(ctx, key, 2))
	resume()
	requireValue(t, far, key, 2) // which follows the first write on its link
}

func TestAWaiterThatWasGivenUpNeverRuns(t *testing.T) {
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		ctx, m, key := t.Context(), numbers(far, "m"), keyOwnedBy(t, c.Members[0])
		held := mustLock(t, m, key)

		gone := newLocker(t, far, key)
		gone.send(&protocol.MapSetRequest{Name: []byte("m"), Key: wiretest.Data(key), Value: wiretest.Data(1), TTL: -1})
		gone.tryLock(1, time.Hour)
		gone.Conn.Close()
		far.Log.Await(t, "a client disconnected")

		brief, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
		defer cancel()
		require.ErrorIs(t, m.Set(brief, key, 2), context.DeadlineExceeded)

		require.True(t, isLocked(t, m, key))
		require.NoError(t, m.Unlock(held, key))
		mustLock(t, m, key)
		requireAbsent(t, m, key)
	})
}

func TestWaitersOnAStoppingOwnerKeepTheirPlacesAndDeadlines(t *testing.T) {
	inParallel(t)
	const timeout = time.Hour
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
	owner, other, key := c.Members[2], c.Members[0], keyOwnedBy(t, c.Members[2])
	ctx, m := t.Context(), numbers(other, "m")
	held := mustLock(t, m, key)
	name, data, client := []byte("m"), wiretest.Data(key), wiretest.Hello("dev")
	connect := func(to wiretest.Member) *locker {
		l := &locker{Client: wiretest.Dial(t, to.Addr()), key: key}
		l.Authenticate(client)
		return l
	}
	write := &protocol.MapSetRequest{Name: name, Key: data, Value: wiretest.Data(1), TTL: -1, ThreadID: 1}
	brief := &protocol.MapTryLockRequest{Name: name, Key: data, ThreadID: 2, Lease: -1, Timeout: 1000, ReferenceID: 1}

	first := connect(owner)
	ids := []int64{first.send(write), first.send(brief)}
	first.Await(first.send(&protocol.MapIsLockedRequest{Name: name, Key: data}))
	behind := m.PutAsync(ctx, key, 2)
	require.True(t, isLocked(t, m, key))

	again := connect(other)
	var stopping sync.WaitGroup
	stopping.Go(func() { c.Stop(owner) })
	defer stopping.Wait()
	require.Equal(t, protocol.CodeHazelcastInstanceNotActive, first.AwaitError(ids[0]).Code)
	if answer := first.Await(ids[1]); protocol.DecodeEmptyResponse(answer) != nil { // or it has timed out already
		brief.Timeout = timeout.Milliseconds() // which would outlast the test, if it began again
		resent := again.send(brief)
		written := again.send(write)
		require.False(t, again.granted(t, resent))
		ids[0] = written
	} else {
		ids[0] = again.send(write)
	}
	require.NoError(t, m.Unlock(held, key))
	require.NoError(t, protocol.DecodeEmptyResponse(again.Await(ids[0])))
	old, err := behind.Wait(ctx)
	require.NoError(t, err)
	require.Equal(t, 1, old.Value, "the write that was sent again went first")
}

func TestEveryClearThatRunsOnAStoppingMemberIsAnnounced(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	ctx := t.Context()
	for range 3 {
		stopping, maps := c.Add(), 16
		c.AwaitSafe()
		var clearing sync.WaitGroup
		for i := range maps {
			name := string(rune('a' + i))
			here, there := numbers(c.Members[0], name), numbers(stopping, name)
			var announced atomic.Int64
			stop, err := here.Listen(ctx, cobnut.ListenOptions{}, func(e cobnut.EntryEvent[int, int]) {
				if e.Type == cobnut.MapCleared {
					announced.Add(1)
				}
			})
			require.NoError(t, err)
			clearing.Go(func() {
				defer stop()
				cleared := int64(0)
				for refused := false; !refused; {
					assert.NoError(t, here.Set(ctx, 1, 1))
					refused = there.Clear(ctx) != nil
					if _, present, err := here.Get(ctx, 1); assert.NoError(t, err) && !present {
						cleared++
					}
				}
				assert.Eventually(t, func() bool { return announced.Load() == cleared }, wiretest.Timeout, wiretest.Tick)
			})
		}
		c.Stop(stopping)
		clearing.Wait()
	}
}

func TestAProcessorThatEndsItsThreadFailsOnlyItsCall(t *testing.T) {
	inParallel(t)
	var runs atomic.Int64
	exit := cobnut.NewProcessor("exit", func(e *cobnut.MutableEntry[int, int], survivors int) (int, error) {
		if runs.Add(1) > int64(survivors) {
			runtime.Goexit()
		}
		e.Set(-1)
		return 0, nil
	})
	c := wiretest.StartClusterWith(t, 2, []cobnut.Handler{exit}, func(cfg *config.Config) { cfg.PartitionCount = 1 })
	for _, member := range c.Members {
		ctx, m := t.Context(), numbers(member, "m")
		_, err := exit.OnKey(ctx, m, 1, 0)
		require.ErrorContains(t, err, "Goexit")

		held := mustLock(t, m, 1)
		waiting := exit.OnKeyAsync(ctx, m, 1, 0)
		behind := m.SetAsync(ctx, 1, 1)
		require.NoError(t, m.Unlock(held, 1))
		require.ErrorContains(t, errorOf(ctx, waiting)(), "Goexit")
		require.NoError(t, errorOf(ctx, behind)())

		runs.Store(0)
		_, err = exit.OnKeys(ctx, m, []int{2, 3}, 1)
		require.ErrorContains(t, err, "Goexit")
		awaitCopies(t, member, 2, 2)
	}
}
