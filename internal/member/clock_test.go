package member_test

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/member"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

const (
	day  = 24 * time.Hour
	keys = 20
)

// host is a machine whose wall clock a test can step, and the member that runs there.
type host struct {
	*member.Member
	t      *testing.T
	addr   string
	offset atomic.Int64
}

func newHosts(t *testing.T, count int) (hosts []*host) {
	for _, addr := range wiretest.FreeAddrs(t, wiretest.Host(), count) {
		hosts = append(hosts, &host{t: t, addr: addr})
	}
	return hosts
}

func (h *host) step(d time.Duration) { h.offset.Add(int64(d)) }

func (h *host) start(join ...string) {
	cfg := config.Default()
	cfg.PartitionCount, cfg.Limits.MemoryBytes, cfg.Admin.Addr, cfg.Logger = 7, 64<<20, "off", wiretest.NewLog(h.t).Logger()
	cfg.Maps = map[string]config.Map{"latest": {BackupCount: 1, Merge: config.MergeLatestUpdate}}
	wiretest.At(h.addr)(&cfg)
	cfg.Network.Join = join
	m := &member.Member{WallClock: func() time.Time { return time.Now().Round(0).Add(time.Duration(h.offset.Load())) }}
	require.NoError(h.t, m.Start(h.t.Context(), cfg, nil))
	h.Member = m
	h.t.Cleanup(func() { crash(m) })
}

func crash(m *member.Member) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_ = m.Stop(ctx) // which says that it was cut short
}

func awaitSafe(t *testing.T, hosts ...*host) {
	t.Helper()
	require.Eventually(t, func() bool {
		return !slices.ContainsFunc(hosts, func(h *host) bool { return len(h.View().Roster.Members) != len(hosts) || !h.Cluster.Safe() })
	}, wiretest.Timeout, wiretest.Tick)
}

func connect(t *testing.T, hosts ...*host) *cobnut.Client {
	cfg := config.DefaultClient()
	cfg.Network.Addresses, cfg.Logger = nil, wiretest.NewLog(t).Logger()
	cfg.NearCaches = map[string]config.NearCache{"near": config.DefaultNearCache()}
	for _, h := range hosts {
		cfg.Network.Addresses = append(cfg.Network.Addresses, h.addr)
	}
	client, err := cobnut.Connect(t.Context(), cfg)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, client.Shutdown(context.Background())) })
	return client
}

// setDeadlines gives some keys in each partition a TTL, and some a max-idle time.
func setDeadlines(t *testing.T, m *cobnut.Map[int, int], life time.Duration) {
	for key := range keys {
		expiry := []cobnut.Expiry{cobnut.TTL(life), cobnut.MaxIdle(life)}[key%2]
		require.NoError(t, m.Set(t.Context(), key, key, expiry))
	}
}

// requireAnHourLeft compares the deadlines that setDeadlines gave an hour with one that is set now.
func requireAnHourLeft(t *testing.T, m *cobnut.Map[int, int]) {
	t.Helper()
	deadlineOf := func(key int) time.Time {
		view, ok, err := m.GetEntryView(t.Context(), key)
		require.NoError(t, err)
		require.True(t, ok, "key %d has expired", key)
		return view.Expires
	}
	require.NoError(t, m.Set(t.Context(), keys, 0, cobnut.TTL(time.Hour)))
	for key := range keys {
		require.WithinDuration(t, deadlineOf(keys), deadlineOf(key), 10*time.Minute)
	}
}

func awaitEmpty(t *testing.T, m *cobnut.Map[int, int]) {
	t.Helper()
	require.Eventually(t, func() bool {
		empty, err := m.IsEmpty(t.Context())
		return empty && err == nil
	}, wiretest.Timeout, wiretest.Tick)
}

func TestSteppedClocksMoveNoDeadline(t *testing.T) {
	for _, step := range []time.Duration{day, -day} {
		for _, stepped := range []int{1, 3} {
			t.Run(fmt.Sprintf("%v on %d of 3", step, stepped), func(t *testing.T) {
				t.Parallel()
				ctx, hosts := t.Context(), newHosts(t, 3)
				for _, h := range hosts {
					h.start(hosts[0].addr)
				}
				awaitSafe(t, hosts...)
				client, other := connect(t, hosts...), connect(t, hosts...)
				long, brief, near := cobnut.MapOf[int, int](client, "long"), cobnut.MapOf[int, int](client, "brief"), cobnut.MapOf[int, int](client, "near")
				setDeadlines(t, long, time.Hour)
				setDeadlines(t, brief, time.Second)
				for key := range keys {
					_, err := long.Lock(ctx, -1-key, cobnut.Lease(time.Hour))
					require.NoError(t, err)
					_, err = brief.Lock(ctx, -1-key, cobnut.Lease(time.Second))
					require.NoError(t, err)
				}

				// A member reads its wall clock as it starts, so the founder comes back under the new time.
				for _, h := range hosts[:stepped] {
					h.step(step)
				}
				crash(hosts[0].Member)
				hosts[0].start(hosts[1].addr)
				awaitSafe(t, hosts...)

				requireAnHourLeft(t, long)
				awaitEmpty(t, brief)
				for key := range keys {
					_, taken, err := long.TryLock(ctx, -1-key, time.Millisecond)
					require.NoError(t, err)
					require.False(t, taken, "an hour's lease has ended")
					_, taken, err = brief.TryLock(ctx, -1-key, wiretest.Timeout)
					require.NoError(t, err)
					require.True(t, taken, "a second's lease has not ended")
				}
				for value := 1; value <= 2; value++ {
					require.NoError(t, cobnut.MapOf[int, int](other, "near").Set(ctx, 0, value))
					require.Eventually(t, func() bool {
						before, _ := near.NearCacheStats()
						got, _, _ := near.Get(ctx, 0)
						after, _ := near.NearCacheStats()
						return got == value && after.Hits > before.Hits
					}, wiretest.Timeout, wiretest.Tick)
				}
			})
		}
	}
}

func TestMergeAcrossClocksKeepsAges(t *testing.T) {
	for _, step := range []time.Duration{day, -day} {
		t.Run(fmt.Sprint(step), func(t *testing.T) {
			t.Parallel()
			ctx, hosts := t.Context(), newHosts(t, 4)
			winners, loser, bridge := hosts[:2], hosts[2], hosts[3].addr
			for _, h := range winners {
				h.start(winners[0].addr)
			}
			loser.step(step)
			loser.start(bridge)
			awaitSafe(t, winners...)
			won, lost := connect(t, winners...), connect(t, loser)
			setDeadlines(t, cobnut.MapOf[int, int](lost, "long"), time.Hour)
			setDeadlines(t, cobnut.MapOf[int, int](lost, "brief"), 2*time.Second)
			for _, write := range []struct {
				by   *cobnut.Client
				keys []string
			}{{lost, []string{"winner"}}, {won, []string{"winner", "loser"}}, {lost, []string{"loser"}}} {
				for _, key := range write.keys {
					require.NoError(t, cobnut.MapOf[string, bool](write.by, "latest").Set(ctx, key, write.by == won))
				}
				time.Sleep(400 * time.Millisecond) // more than the error in comparing the two clocks
			}
			require.NoError(t, lost.Shutdown(ctx))

			wiretest.StartRelay(t, bridge, winners[0].addr)
			awaitSafe(t, hosts[:3]...)
			long := cobnut.MapOf[int, int](won, "long")
			requireAnHourLeft(t, long)
			awaitEmpty(t, cobnut.MapOf[int, int](won, "brief"))
			for _, lastWriter := range []string{"winner", "loser"} {
				byWinner, _, err := cobnut.MapOf[string, bool](won, "latest").Get(ctx, lastWriter)
				require.NoError(t, err)
				require.Equal(t, lastWriter == "winner", byWinner, "the key that the %s wrote last", lastWriter)
			}

			// The loser listed the map by its own clock, and a later change still outranks that.
			require.NoError(t, long.Destroy(ctx))
			for _, h := range hosts[:3] {
				objects, err := cobnut.Objects(ctx, connect(t, h))
				require.NoError(t, err)
				require.NotContains(t, objects, cobnut.Object{Kind: cobnut.KindMap, Name: "long"})
			}
		})
	}
}
