package e2e

import (
	"context"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// vastBytes is a memory limit whose reservation stands out from whatever else
// the process maps meanwhile.
const vastBytes = 64 << 30

func vast(cfg *config.Config) { cfg.Limits.MemoryBytes = vastBytes }

// holdings is what the process has from the kernel.
type holdings struct {
	descriptors, threads int
	addressBytes         int64
	// advisedKiB counts unreserved mappings with advice on huge pages, which
	// only the store makes. Some kernels do not show it.
	advisedKiB int
}

func currentHoldings(t require.TestingT, tb testing.TB) holdings {
	descriptors, err := os.ReadDir("/proc/self/fd")
	require.NoError(t, err)
	h := holdings{
		descriptors:  len(descriptors),
		threads:      len(wiretest.Threads(tb, os.Getpid())),
		addressBytes: wiretest.MemoryBytes(tb, os.Getpid(), "VmSize"),
	}
	mappings, err := os.ReadFile("/proc/self/smaps")
	require.NoError(t, err)
	var kib int
	for line := range strings.Lines(string(mappings)) {
		has := func(flag string) bool { return strings.Contains(line, " "+flag+" ") }
		if strings.HasPrefix(line, "Size:") {
			kib, err = strconv.Atoi(strings.Fields(line)[1])
			require.NoError(t, err)
		} else if strings.HasPrefix(line, "VmFlags:") && has("nr") && (has("nh") || has("hg")) {
			h.advisedKiB += kib
		}
	}
	return h
}

// watchForLeaks returns a check that the process holds no more than it does now.
func watchForLeaks(t *testing.T) (requireNone func()) {
	listener, _ := wiretest.Occupy(t) // Go opens its own poller on first use
	listener.Close()
	goroutines, before := goleak.IgnoreCurrent(), currentHoldings(t, t)
	return func() {
		t.Helper()
		require.NoError(t, goleak.Find(goroutines))
		// The kernel lists a thread for a moment after it has exited.
		require.EventuallyWithT(t, func(c *assert.CollectT) {
			now := currentHoldings(c, t)
			assert.Zero(c, now.threads, "threads")
			assert.LessOrEqual(c, now.descriptors, before.descriptors, "descriptors")
			assert.Equal(c, before.advisedKiB, now.advisedKiB, "mappings")
			assert.Less(c, now.addressBytes-before.addressBytes, int64(vastBytes/2), "address space")
		}, wiretest.Timeout, wiretest.Tick)
	}
}

func TestShutdownLeavesNothingBehind(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		requireNoLeaks, before := watchForLeaks(t), currentHoldings(t, t)
		m := wiretest.Start(t, mode, vast)
		require.NoError(t, embedded(t, m, "m").Set(t.Context(), "k", "v"))
		running := currentHoldings(t, t)
		require.Positive(t, running.threads)
		require.Greater(t, running.descriptors, before.descriptors)
		require.Greater(t, running.addressBytes-before.addressBytes, int64(vastBytes/2))

		mute, web, client := wiretest.Dial(t, m.Addr()), wiretest.Dial(t, m.Addr()), wiretest.Connect(t, m.Addr())
		web.Write([]byte("GET /hazelcast/hea"))
		client.Ping()
		stopped := make(chan error, 1)
		go func() { stopped <- m.Shutdown(t.Context()) }()
		for _, c := range []*wiretest.Client{client, mute} {
			c.AwaitClose()
		}
		require.NoError(t, receive(t, stopped))
		web.Conn.Close()
		requireNoLeaks()
	})
}

func TestShutdownWithCallsInFlight(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		requireNoLeaks := watchForLeaks(t)
		t.Run("busy", func(t *testing.T) {
			member := wiretest.Start(t, mode, vast)
			ctx, m := t.Context(), cobnut.MapOf[int, int](member, "m")
			var running, warm sync.WaitGroup
			// repeat calls f until it fails, which it may do only with want, if that is given.
			repeat := func(want error, f func(i int) error) {
				warm.Add(1)
				running.Go(func() {
					err := f(0)
					assert.NoError(t, err)
					warm.Done()
					for i := 1; err == nil; i++ {
						err = f(i)
					}
					if want != nil {
						assert.ErrorIs(t, err, want)
					}
				})
			}
			repeat(cobnut.ErrShutdown, func(i int) error { return m.Set(ctx, i%1000, i) })
			repeat(cobnut.ErrShutdown, func(int) error { return m.Clear(ctx) })
			repeat(cobnut.ErrShutdown, func(int) error {
				_, err := m.GetAll(ctx, 1, 2, 3, 4, 5)
				return err
			})
			var unheard atomic.Int64
			repeat(cobnut.ErrShutdown, func(i int) error {
				for key := range 100 {
					unheard.Add(1)
					m.PutAsync(ctx, key, i).OnComplete(func(cobnut.Maybe[int], error) { unheard.Add(-1) })
				}
				_, err := m.GetAsync(ctx, 0).Wait(ctx)
				return err
			})
			load := wiretest.NewLoad(t, member.Addr(), wiretest.Workload{Conns: 2, Depth: 32, Keys: 1000, ValueBytes: 100})
			repeat(nil, func(int) error { return load.Set(1000) })

			warm.Wait()
			require.NoError(t, member.Shutdown(ctx))
			running.Wait()
			require.Eventually(t, func() bool { return unheard.Load() == 0 }, wiretest.Timeout, wiretest.Tick, "a future never finished")
		})
		requireNoLeaks()
	})
}

func TestShutdownFinishesAcceptedCallsAndFailsLaterOnes(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		member := wiretest.Start(t, mode)
		m := cobnut.MapOf[string, string](member, "m")
		var futures []*cobnut.Future[struct{}]
		for i := range 2000 {
			futures = append(futures, m.SetAsync(t.Context(), strconv.Itoa(i), "v"))
		}
		var stopping sync.WaitGroup
		for range 2 {
			stopping.Go(func() { assert.NoError(t, member.Shutdown(t.Context())) })
		}
		stopping.Wait()
		for _, f := range futures {
			require.True(t, isDone(f))
			await(t, f)
		}
		requireAllFail(t.Context(), t, m, cobnut.ErrShutdown)
		requireAllFail(t.Context(), t, cobnut.MapOf[string, string](member, "opened late"), cobnut.ErrShutdown)
	})
}

func TestShutdownWithEndedContextStillReleasesEverything(t *testing.T) {
	requireNoLeaks := watchForLeaks(t)
	m := wiretest.Start(t, vast, oneLoop)
	require.NoError(t, embedded(t, m, "m").Set(t.Context(), "k", stringOfSize(greedyValueBytes)))
	greedy := wiretest.Connect(t, m.Addr())
	gets, _ := askWithoutReading(greedy)
	greedy.Await(gets[0])
	require.ErrorIs(t, m.Shutdown(cancelled()), context.Canceled)
	greedy.Conn.Close()
	requireNoLeaks()
}

func TestFailedStartLeavesNothingBehind(t *testing.T) {
	_, taken := wiretest.Occupy(t)
	requireNoLeaks := watchForLeaks(t)
	cfg := config.Default()
	vast(&cfg)
	cfg.Network.Port, cfg.Network.AutoIncrement = taken, false

	_, err := cobnut.Start(t.Context(), cfg)
	require.ErrorIs(t, err, syscall.EADDRINUSE)
	_, err = cobnut.Start(cancelled(), cfg)
	require.ErrorIs(t, err, context.Canceled)
	cfg.PartitionCount = 0
	_, err = cobnut.Start(t.Context(), cfg)
	require.ErrorContains(t, err, "hazelcast.partition.count")
	requireNoLeaks()
}

func TestMemberOutlivesTheContextOfItsStart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cfg := config.Default()
	cfg.Network.Port, cfg.Logger = 0, wiretest.NewLog(t).Logger()
	m, err := cobnut.Start(ctx, cfg)
	cancel()
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, m.Shutdown(context.Background())) })
	require.True(t, netip.MustParseAddrPort(m.Addr()).Addr().IsLoopback())
	wiretest.Connect(t, m.Addr()).Ping()
}
