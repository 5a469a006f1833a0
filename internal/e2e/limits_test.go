package e2e

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// stringOfSize returns a string that is n bytes long once serialized.
func stringOfSize(n int64) string { return strings.Repeat("x", int(n)-len(data(""))) }

// requireRefusal accepts the sentinel from an embedded call or the code from a served one.
func requireRefusal(t *testing.T, err, sentinel error, code protocol.ErrorCode, property string) {
	t.Helper()
	require.ErrorContains(t, err, property)
	if failure, ok := errors.AsType[*protocol.Error](err); ok {
		require.Equal(t, code, failure.Code)
	} else {
		require.ErrorIs(t, err, sentinel)
	}
}

func requireTooLarge(t *testing.T, err error, property string) {
	t.Helper()
	requireRefusal(t, err, cobnut.ErrTooLarge, protocol.CodeMaxMessageSizeExceeded, property)
}

func TestKeyLimit(t *testing.T) {
	eachWayIn(t, func(t *testing.T, open opener) {
		ctx, m := t.Context(), open(t, wiretest.Start(t), "m")
		fits, over := stringOfSize(64<<10), stringOfSize(64<<10+1)
		require.NoError(t, m.Set(ctx, fits, "v"))
		requireTooLarge(t, m.Set(ctx, over, "v"), "cobnut.key.max.bytes")
		requireTooLarge(t, m.PutAll(ctx, maps.All(map[string]string{over: "v"})), "cobnut.key.max.bytes")
		_, err := m.GetAll(ctx, over)
		requireTooLarge(t, err, "cobnut.key.max.bytes")
		requireValue(t, m, fits, "v")
	})
}

func TestValueLimit(t *testing.T) {
	const limit = 1 << 20
	eachWayIn(t, func(t *testing.T, open opener) {
		ctx, m := t.Context(), open(t, wiretest.Start(t, func(cfg *config.Config) { cfg.Limits.ValueBytes = limit }), "m")
		fits, over := stringOfSize(limit), stringOfSize(limit+1)
		require.NoError(t, m.Set(ctx, "k", fits))
		requireTooLarge(t, m.Set(ctx, "k", over), "cobnut.value.max.bytes")
		requireTooLarge(t, m.PutAll(ctx, maps.All(map[string]string{"k": over})), "cobnut.value.max.bytes")
		requireValue(t, m, "k", fits)
	})
}

// The value is also four times a connection's budget.
func TestLargestValueByDefault(t *testing.T) {
	if raceDetectorOn() {
		t.Skip("too slow under the race detector")
	}
	m, value := served(t, wiretest.Start(t), "m"), stringOfSize(64<<20)
	require.NoError(t, m.Set(t.Context(), "k", value))
	got, _, err := m.Get(t.Context(), "k")
	require.NoError(t, err)
	require.True(t, got == value, "the value has changed")
}

func TestMapNameLimit(t *testing.T) {
	eachWayIn(t, func(t *testing.T, open opener) {
		m := wiretest.Start(t)
		require.NoError(t, open(t, m, strings.Repeat("n", 1024)).Set(t.Context(), "k", "v"))
		require.ErrorContains(t, open(t, m, strings.Repeat("n", 1025)).Set(t.Context(), "k", "v"), "limit of 1024")
	})
}

// setOfSize returns a request that is n bytes long.
func setOfSize(n int) *protocol.MapSetRequest {
	r := &protocol.MapSetRequest{Name: []byte("m"), Key: data("k"), Value: data("")}
	r.Value = data(strings.Repeat("x", n-len(r.Append(nil, 0, 0))))
	return r
}

func TestMessageLimit(t *testing.T) {
	const limit = 100_000
	for name, encode := range map[string]func([]byte) []byte{
		"whole":      func(message []byte) []byte { return message },
		"fragmented": func(message []byte) []byte { return slices.Concat(wiretest.Fragments(message, 1)...) },
	} {
		t.Run(name, func(t *testing.T) {
			m := wiretest.Start(t, func(cfg *config.Config) { cfg.Limits.MessageBytes = limit })
			c, bystander := wiretest.Connect(t, m.Addr()), wiretest.Connect(t, m.Addr())
			message, id := c.Encode(setOfSize(limit), 0)
			c.Write(encode(message))
			require.NoError(t, protocol.DecodeEmptyResponse(c.Await(id)))

			message, id = c.Encode(setOfSize(limit+1), 0)
			c.Write(encode(message))
			requireTooLarge(t, c.AwaitError(id), "cobnut.message.max.bytes")
			c.AwaitClose()
			bystander.Ping()
		})
	}
}

func TestResultLimit(t *testing.T) {
	eachWayIn(t, func(t *testing.T, open opener) {
		m := open(t, wiretest.Start(t, func(cfg *config.Config) { cfg.Limits.MessageBytes, cfg.PartitionCount = 100_000, 1 }), "m")
		for _, key := range []string{"a", "b", "c"} {
			require.NoError(t, m.Set(t.Context(), key, stringOfSize(49_000)))
		}
		_, err := m.GetAll(t.Context(), "a", "b", "c")
		requireRefusal(t, err, cobnut.ErrResultTooLarge, protocol.CodeQueryResultSizeExceeded, "cobnut.message.max.bytes")
		found, err := m.GetAll(t.Context(), "a", "b")
		require.NoError(t, err)
		require.Len(t, found, 2)
	})
}

func TestHandshakeSizeLimit(t *testing.T) {
	const limit = 4 << 10
	helloOfSize := func(n int) wiretest.Request {
		hello := wiretest.Hello("dev")
		hello.ClientName = append(hello.ClientName, strings.Repeat("x", n-len(hello.Append(nil, 0, 0)))...)
		return hello
	}
	m := wiretest.Start(t)
	fits := wiretest.Dial(t, m.Addr())
	fits.Authenticate(helloOfSize(limit))
	require.Zero(t, fits.Welcome.Status)

	over := wiretest.Dial(t, m.Addr())
	over.Write(helloOfSize(limit+1).Append([]byte(protocol.Preamble), 1, wiretest.NoPartition))
	over.AwaitClose()
	m.Log.Await(t, "closing", strconv.Itoa(limit))
	fits.Ping()
}

func TestHandshakeTimeLimit(t *testing.T) {
	t.Parallel()
	const timeout = time.Second
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.Limits.HandshakeTimeout = timeout })
	prompt, begin := wiretest.Connect(t, m.Addr()), time.Now()
	mute, halfway := wiretest.Dial(t, m.Addr()), wiretest.Dial(t, m.Addr())
	halfway.Write(wiretest.Hello("dev").Append([]byte(protocol.Preamble), 1, wiretest.NoPartition)[:20])
	mute.AwaitClose()
	require.GreaterOrEqual(t, time.Since(begin), timeout)
	halfway.AwaitClose()
	prompt.Ping()
}

func TestSilenceLimit(t *testing.T) {
	t.Parallel()
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.Limits.ClientSilence = time.Second })
	chatty, silent := wiretest.Connect(t, m.Addr()), wiretest.Connect(t, m.Addr())
	deadline := time.Now().Add(wiretest.Timeout)
	for m.Log.Find("hazelcast.client.max.no.heartbeat.seconds") == "" {
		require.True(t, time.Now().Before(deadline), "the silent client was not dropped")
		chatty.Ping()
		time.Sleep(wiretest.Tick)
	}
	silent.AwaitClose()
	chatty.Ping()
}

func TestConnectionLimit(t *testing.T) {
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.Limits.Connections = 2 })
	first, second := wiretest.Connect(t, m.Addr()), wiretest.Connect(t, m.Addr())
	wiretest.Dial(t, m.Addr()).AwaitClose()
	m.Log.Await(t, "refusing connections", "limit=2")
	first.Ping()

	second.Conn.Close()
	require.Eventually(t, func() bool {
		_, err := wiretest.Probe("GET", m.Addr(), wiretest.ReadyPath)
		return err == nil
	}, wiretest.Timeout, wiretest.Tick, "the closed connection's place was not given to another")
}

func TestOutOfMemoryLeavesTheOldValue(t *testing.T) {
	const limit, valueBytes = 16 << 20, 10_000
	eachWayIn(t, func(t *testing.T, open opener) {
		ctx := t.Context()
		m := open(t, wiretest.Start(t, func(cfg *config.Config) { cfg.Limits.MemoryBytes, cfg.PartitionCount = limit, 7 }), "m")
		require.NoError(t, m.Set(ctx, "k", "old"))

		valueOf := func(i int) string { return fmt.Sprintf("%*d", valueBytes, i) }
		count := 0
		for ; m.Set(ctx, strconv.Itoa(count), valueOf(count)) == nil; count++ {
			require.Less(t, count, limit/valueBytes, "more was stored than the limit allows")
		}
		require.Greater(t, count, limit/valueBytes*3/4, "the limit was reached early")
		requireAbsent(t, m, strconv.Itoa(count))

		large := stringOfSize(limit / 4)
		_, _, putErr := m.Put(ctx, "k", large)
		_, _, replaceErr := m.Replace(ctx, "k", large)
		_, sameErr := m.ReplaceIfSame(ctx, "k", "old", large)
		for _, err := range []error{m.Set(ctx, "k", large), putErr, replaceErr, sameErr, m.PutAll(ctx, maps.All(map[string]string{"k": large}))} {
			requireRefusal(t, err, cobnut.ErrOutOfMemory, protocol.CodeNativeOutOfMemory, "cobnut.memory.max.bytes")
		}
		requireValue(t, m, "k", "old")
		for i := range count {
			requireValue(t, m, strconv.Itoa(i), valueOf(i))
		}

		require.NoError(t, m.Clear(ctx))
		require.NoError(t, m.Set(ctx, "k", large))
	})
}

func TestListenerLimitCountsNoRegistrationThatFailed(t *testing.T) {
	inParallel(t)
	const limit, batch = 1 << 16, 1 << 10
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, func(cfg *config.Config) { cfg.Cluster.CallTimeout = time.Second })
	_, relay := addBehindRelay(t, c)
	client := wiretest.Connect(t, c.Members[0].Addr())
	resume := relay.Stall()
	require.ErrorContains(t, client.AwaitError(client.Queue(entryListenerOf("m", false), wiretest.NoPartition)), "in time")
	resume()

	for first := 0; first < limit; first += batch {
		var ids []int64
		for i := range batch {
			ids = append(ids, client.Queue(entryListenerOf(strconv.Itoa(i%256), true), wiretest.NoPartition))
		}
		for _, id := range ids {
			_, err := protocol.DecodeUUIDResponse(client.Await(id))
			require.NoError(t, err)
		}
	}
	require.ErrorContains(t, client.AwaitError(client.Queue(entryListenerOf("m", true), wiretest.NoPartition)), "at most 65536 listeners")
}
