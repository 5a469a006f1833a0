package e2e

import (
	"context"
	"maps"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestAnyMemberServesAnyRequest(t *testing.T) {
	inParallel(t)
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, mode)
		lite := c.Add(wiretest.Lite) // which forwards everything
		eachWayIn(t, func(t *testing.T, open opener) {
			for _, member := range []wiretest.Member{c.Members[0], lite} {
				exerciseMap(t, open(t, member, "m"), embedded(t, c.Members[1], "m"))
				awaitCopies(t, member, 0, 0)
			}
		})
	})
}

// exerciseMap makes every kind of call on m, and leaves it empty. witness is the same map.
func exerciseMap(t *testing.T, m, witness stringMap) {
	type outcome struct {
		old string
		ok  bool
		err error
	}
	got := func(old string, ok bool, err error) outcome { return outcome{old, ok, err} }
	did := func(ok bool, err error) outcome { return outcome{"", ok, err} }
	ctx, entries := t.Context(), map[string]string{}
	for i := range 10 {
		key := strconv.Itoa(i)
		require.Equal(t, outcome{}, got(m.Replace(ctx, key, "x")))
		require.Equal(t, outcome{}, got(m.PutIfAbsent(ctx, key, "a")))
		require.Equal(t, outcome{"a", true, nil}, got(m.PutIfAbsent(ctx, key, "x")))
		require.Equal(t, outcome{"a", true, nil}, got(m.Put(ctx, key, "b")))
		require.Equal(t, outcome{"b", true, nil}, got(m.Replace(ctx, key, "c")))
		require.Equal(t, outcome{}, did(m.ReplaceIfSame(ctx, key, "x", "y")))
		require.Equal(t, outcome{ok: true}, did(m.ReplaceIfSame(ctx, key, "c", "")))
		requireValue(t, m, key, "")
		require.Equal(t, outcome{ok: true}, did(m.ContainsKey(ctx, key)))
		require.Equal(t, outcome{ok: true}, did(m.RemoveIfSame(ctx, key, "")))
		require.NoError(t, m.Set(ctx, key, "d"))
		requireValue(t, witness, key, "d")
		require.Equal(t, outcome{"d", true, nil}, got(m.Remove(ctx, key)))
		require.Equal(t, outcome{}, did(m.Delete(ctx, key)))
		requireAbsent(t, m, key)
		entries[key] = key
	}
	require.NoError(t, m.PutAll(ctx, maps.All(entries)))
	found, err := m.GetAll(ctx, "1", "7", "absent")
	require.NoError(t, err)
	require.ElementsMatch(t, []entry{{Key: "1", Value: "1"}, {Key: "7", Value: "7"}}, found)
	size, err := m.Size(ctx)
	require.NoError(t, err)
	require.Equal(t, len(entries), size)
	require.Equal(t, outcome{}, did(m.IsEmpty(ctx)))
	require.NoError(t, m.Clear(ctx))
	require.Equal(t, outcome{ok: true}, did(witness.IsEmpty(ctx)))
}

func TestValuesLargerThanALinksBudgetAreForwardedReplicatedAndMoved(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, func(cfg *config.Config) { cfg.Limits.ConnectionBytes = 16 << 10 })
	const keys = 20
	m, value := cobnut.MapOf[int, []byte](c.Members[0], "m"), make([]byte, 300<<10)
	for key := range keys {
		value[len(value)-1] = byte(key)
		require.NoError(t, m.Set(t.Context(), key, value))
	}
	m = cobnut.MapOf[int, []byte](c.Add(), "m")
	c.AwaitSafe()
	c.Crash(c.Members[0])
	c.AwaitSafe()
	for key := range keys {
		value[len(value)-1] = byte(key)
		requireValue(t, m, key, value)
	}
}

func TestJoinsAndStopsFailNoCallAndLoseNothing(t *testing.T) {
	inParallel(t)
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		for _, count := range []int{0, 1} {
			t.Run(strconv.Itoa(count)+" backups", func(t *testing.T) {
				const entries = 3000
				c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, mode, backups(count))
				oldest, stays := c.Members[0], c.Members[1]
				fillNumbers(t, numbers(oldest, "m"), entries)
				load := startCounters(t, stays)
				third, fourth, fifth := c.Add(), c.Add(), c.Add()
				c.Stop(third) // in the middle of the moves
				c.AwaitSafe()
				requireNumbers(t, numbers(fourth, "m"), entries)
				c.Stop(oldest, fourth, fifth)
				load.stop()
				c.AwaitSafe()
				requireNumbers(t, numbers(stays, "m"), entries)
				for line := range strings.Lines(stays.Log.String()) {
					if !strings.Contains(line, "maps have fewer backups") { // as they do once it is alone
						require.NotRegexp(t, "level=(WARN|ERROR)", line)
					}
				}
			})
		}
	})
}

func TestSizeIsExactWhilePartitionsMove(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1)
	m := numbers(c.Members[0], "m")
	fillNumbers(t, m, 3000)
	for range 2 {
		for joiner := c.Add(); !joiner.Safe(); {
			requireNumbers(t, numbers(joiner, "m"), 3000)
		}
	}
	requireNumbers(t, m, 3000)
}

func TestPipelinedRequestsKeepTheirOrderAcrossMoves(t *testing.T) {
	inParallel(t)
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		const keys, batch = 30, 300
		c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, mode)
		client, sent := wiretest.Connect(t, c.Members[0].Addr()), 0
		putUntil := func(done func() bool) {
			for last := false; !last; sent += batch {
				last = done()
				var ids []int64
				for i := sent; i < sent+batch; i++ {
					key := data(strconv.Itoa(i % keys))
					ids = append(ids, client.Queue(&protocol.MapPutRequest{Name: []byte("m"), Key: key, Value: data(strconv.Itoa(i))}, client.PartitionOf(key)))
				}
				for i, id := range ids {
					old, ok, err := decodeString(client.Await(id))
					require.NoError(t, err)
					require.Equal(t, sent+i >= keys, ok)
					if ok {
						require.Equal(t, strconv.Itoa(sent+i-keys), old)
					}
				}
			}
		}
		putUntil(c.Add().Safe)
		putUntil(c.Add().Safe)
		stopped := make(chan struct{})
		go func() {
			defer close(stopped)
			c.Stop(c.Members[1:]...)
		}()
		putUntil(func() bool { return isClosed(stopped) })
	})
}

func TestStoppingMemberFinishesOrRefusesEachOfItsOwnCalls(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	leaver, acknowledged := c.Members[1], make(chan int)
	go func() {
		m, n := numbers(leaver, "m"), 0
		err := m.Set(t.Context(), n, n)
		for ; err == nil; err = m.Set(t.Context(), n, n) {
			n++
		}
		assert.ErrorIs(t, err, cobnut.ErrShutdown)
		acknowledged <- n
	}()
	c.Stop(leaver)
	requireNumbers(t, numbers(c.Members[0], "m"), receive(t, acknowledged))
}

func TestWholeClusterStopsAtOnce(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 4, wiretest.FewPartitions)
	fillNumbers(t, numbers(c.Members[0], "m"), 500)
	c.Stop(c.Members...)
}

// startStuckHandOver returns a member whose partitions cannot reach its one peer.
func startStuckHandOver(t *testing.T, options ...wiretest.Option) wiretest.Member {
	c := wiretest.StartCluster(t, 1, append(options, wiretest.FewPartitions, backups(0))...)
	_, relay := addBehindRelay(t, c)
	relay.Stall()
	return c.Members[0]
}

func TestShutdownSaysWhenItCouldNotHandOver(t *testing.T) {
	inParallel(t)
	m := startStuckHandOver(t, func(cfg *config.Config) { cfg.Cluster.ShutdownWait = 100 * time.Millisecond })
	require.ErrorContains(t, m.Shutdown(t.Context()), "hazelcast.graceful.shutdown.max.wait")
}

func TestSecondShutdownCutsTheFirstShort(t *testing.T) {
	inParallel(t)
	m := startStuckHandOver(t)
	first, second := make(chan error, 1), make(chan error, 1)
	go func() { first <- m.Shutdown(t.Context()) }()
	m.Log.Await(t, "moving partitions", "count=12")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	go func() { second <- m.Shutdown(ctx) }()
	require.ErrorIs(t, receive(t, second), context.Canceled)
	require.ErrorContains(t, receive(t, first), "handed over")
}
