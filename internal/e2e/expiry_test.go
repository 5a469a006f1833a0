package e2e

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func viewOf(t *testing.T, m *cobnut.Map[int, int], key int) cobnut.EntryView[int] {
	t.Helper()
	view, ok, err := m.GetEntryView(t.Context(), key)
	require.NoError(t, err)
	require.True(t, ok, "key %d has no value", key)
	return view
}

func countEvents[V any](t *testing.T, m *cobnut.Map[int, V], types cobnut.EventType) *atomic.Int64 {
	var count atomic.Int64
	_, err := m.Listen(t.Context(), cobnut.ListenOptions{Types: types, NoValues: true}, func(cobnut.EntryEvent[int, V]) { count.Add(1) })
	require.NoError(t, err)
	return &count
}

func TestWritesChooseTheirDeadlines(t *testing.T) {
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		ctx, m, key := t.Context(), numbers(far, "m"), keyOwnedBy(t, c.Members[0])
		requireSpans := func(err error, ttl, maxIdle time.Duration) {
			t.Helper()
			require.NoError(t, err)
			view := viewOf(t, m, key)
			require.Equal(t, []time.Duration{ttl, maxIdle}, []time.Duration{view.TimeToLive, view.MaxIdle})
			require.Equal(t, ttl|maxIdle == 0, view.Expires.IsZero())
		}
		requireSpans(m.Set(ctx, key, 1), time.Hour, 2*time.Hour)
		require.WithinDuration(t, time.Now().Add(time.Hour), viewOf(t, m, key).Expires, time.Minute)
		requireSpans(m.Set(ctx, key, 1, cobnut.TTL(0), cobnut.MaxIdle(0)), 0, 0)
		requireSpans(m.Set(ctx, key, 1, cobnut.MaxIdle(time.Minute)), time.Hour, time.Minute)
		_, err := m.SetTTL(ctx, key, 3*time.Hour)
		requireSpans(err, 3*time.Hour, 2*time.Hour)
		_, _, err = m.Replace(ctx, key, 2)
		requireSpans(err, time.Hour, 2*time.Hour)
	}, wiretest.WithMap("m", config.Map{BackupCount: 1, TimeToLive: time.Hour, MaxIdle: 2 * time.Hour}))
}

func TestSweepFreesEveryCopyOfWhatExpires(t *testing.T) {
	const count = 2000
	aloneAndInThree(t, func(t *testing.T, c *wiretest.Cluster, far wiretest.Member) {
		brief, idle, copies := numbers(far, "brief"), numbers(far, "idle"), len(c.Members)-1
		expired := countEvents(t, brief, cobnut.EntryExpired)
		held := mustLock(t, brief, 0)
		require.NoError(t, brief.Set(t.Context(), -1, 0, cobnut.TTL(time.Hour)))
		fillNumbers(t, brief, count)
		fillNumbers(t, idle, count)
		awaitCopies(t, far, 2, 2*copies)
		requireValue(t, brief, 0, 0)
		require.NoError(t, brief.Unlock(held, 0))
		awaitCopies(t, far, 1, copies)
		require.Eventually(t, func() bool { return expired.Load() == count }, wiretest.Timeout, wiretest.Tick)
	}, wiretest.WithMap("brief", config.Map{BackupCount: 1, AsyncBackupCount: 1, TimeToLive: 50 * time.Millisecond}),
		wiretest.WithMap("idle", config.Map{BackupCount: 1, MaxIdle: 50 * time.Millisecond}))
}

func TestDeadlinesSurviveMovesAndPromotion(t *testing.T) {
	inParallel(t)
	const count, idleTime = 100, time.Hour
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions)
	ctx, m, brief := t.Context(), numbers(c.Members[0], "m"), numbers(c.Members[0], "brief")
	deadlines := func() (all []time.Time) {
		for key := range 2 * count {
			all = append(all, viewOf(t, numbers(c.Members[len(c.Members)-1], "m"), key).Expires)
		}
		return all
	}
	for key := range count {
		require.NoError(t, m.Set(ctx, key, 0, cobnut.TTL(time.Hour)))
		require.NoError(t, m.Set(ctx, count+key, 0, cobnut.MaxIdle(idleTime)))
		require.NoError(t, brief.Set(ctx, key, 0, cobnut.TTL(time.Duration(key+1)*25*time.Millisecond)))
	}
	written := deadlines()
	c.Add()
	c.Add()
	c.AwaitSafe()
	require.Equal(t, written, deadlines())

	// Use the idle entries until a backup that was not told would be too far behind.
	require.EventuallyWithT(t, func(collect *assert.CollectT) {
		for key := count; key < 2*count; key++ {
			_, _, err := m.Get(ctx, key)
			view, _, _ := m.GetEntryView(ctx, key)
			assert.NoError(collect, err)
			assert.Greater(collect, view.Expires.Sub(written[key]), time.Second)
		}
	}, wiretest.Timeout, 100*wiretest.Tick)
	used := deadlines()
	c.Crash(c.Members[0])
	c.AwaitSafe()
	promoted := deadlines()
	require.Equal(t, written[:count], promoted[:count])
	for key := count; key < 2*count; key++ {
		require.WithinRange(t, promoted[key], used[key].Add(-time.Second), used[key])
	}
	awaitCopies(t, c.Members[0], 2*count, 2*count)
}
