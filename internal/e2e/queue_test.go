package e2e

import (
	"context"
	"errors"
	"math"
	"net"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestQueueKeepsOrderThroughEveryCall(t *testing.T) {
	eachWayToQueues(t, func(t *testing.T, g cobnut.Grid, _ wiretest.Member) {
		ctx, q, is := t.Context(), freshQueue(t, g, ""), succeeds[bool](t)
		drained := func(limit int) []string { return succeeds[[]string](t)(q.Drain(ctx, limit)) }
		_, ok, err := q.Peek(ctx)
		require.False(t, is(ok, err))
		require.Empty(t, drained(-1))
		require.True(t, is(q.Offer(ctx, "a", 0)))
		require.NoError(t, q.Put(ctx, "b"))
		addItems(t, q, "c", "b", "d", "e", "c", "f", "g")
		require.Equal(t, math.MaxInt32-9, succeeds[int](t)(q.RemainingCapacity(ctx)))
		head, ok, err := q.Peek(ctx)
		require.True(t, is(ok, err))
		require.Equal(t, "a", head)
		require.True(t, is(q.Contains(ctx, "d")))
		require.False(t, is(q.Contains(ctx, "z")))
		require.True(t, is(q.ContainsAll(ctx, "a", "g", "a")))
		require.False(t, is(q.ContainsAll(ctx, "a", "z")))

		require.True(t, is(q.Remove(ctx, "b")))
		requireItems(t, q, "a", "c", "b", "d", "e", "c", "f", "g")
		require.True(t, is(q.RemoveAll(ctx, "c", "z")))
		require.False(t, is(q.RemoveAll(ctx)))
		require.True(t, is(q.RetainAll(ctx, "a", "b", "e", "f", "g")))
		requireItems(t, q, "a", "b", "e", "f", "g")
		require.Equal(t, "a", succeeds[string](t)(q.Take(ctx)))
		require.Empty(t, drained(0))
		require.Equal(t, []string{"b", "e"}, drained(2))
		require.Equal(t, []string{"f", "g"}, drained(math.MaxInt))
		addItems(t, q, "h")
		require.NoError(t, q.Clear(ctx))
		requireItems(t, q)
		require.Contains(t, succeeds[[]cobnut.Object](t)(cobnut.Objects(ctx, g)), cobnut.Object{Kind: cobnut.KindQueue, Name: q.Name()})
	})
}

func TestQueueCallsWaitOutTheirTimeouts(t *testing.T) {
	const timeout = 30 * time.Millisecond
	eachWayToQueues(t, func(t *testing.T, g cobnut.Grid, _ wiretest.Member) {
		q, is := freshQueue(t, g, "two"), succeeds[bool](t)
		for _, ctx := range []context.Context{t.Context(), context.Background()} {
			began := time.Now()
			_, ok, err := q.Poll(ctx, timeout)
			require.False(t, is(ok, err))
			require.False(t, is(q.AddAll(ctx, "a", "b", "c")))
			addItems(t, q, "a", "b")
			require.False(t, is(q.Offer(ctx, "c", -time.Second)))
			require.False(t, is(q.Offer(ctx, "c", timeout)))
			require.GreaterOrEqual(t, time.Since(began), 2*timeout)
			require.Zero(t, succeeds[int](t)(q.RemainingCapacity(ctx)))

			brief, cancel := context.WithTimeout(ctx, timeout)
			require.ErrorIs(t, q.Put(brief, "c"), context.DeadlineExceeded)
			cancel()
			require.Equal(t, []string{"a", "b"}, succeeds[[]string](t)(q.Drain(ctx, -1)))

			brief, cancel = context.WithTimeout(ctx, timeout)
			_, err = q.Take(brief)
			cancel()
			require.ErrorIs(t, err, context.DeadlineExceeded)
			require.NoError(t, q.Put(ctx, "kept"))
			require.Equal(t, []string{"kept"}, succeeds[[]string](t)(q.Drain(ctx, -1)))
		}
	}, withQueue("two*", config.Queue{MaxSize: 2, BackupCount: 1}))
}

func TestQueueWakesItsWaitersInChains(t *testing.T) {
	eachWayToQueues(t, func(t *testing.T, g cobnut.Grid, via wiretest.Member) {
		q := freshQueue(t, g, "")
		wire := connectToQueue(t, via, q.Name())
		takes := []int64{wire.startTake(), wire.startTake()}
		require.NoError(t, q.Put(t.Context(), "a"))
		require.NoError(t, q.Put(t.Context(), "b"))
		wire.requireTaken(takes[0], "a")
		wire.requireTaken(takes[1], "b")

		addItems(t, q, "c")
		puts := []int64{wire.startPut("d"), wire.startPut("e")}
		requireItems(t, q, "c")
		for _, want := range []string{"c", "d", "e"} {
			require.Equal(t, taken{item: want}, receive(t, startTake(context.Background(), q)))
		}
		for _, id := range puts {
			require.NoError(t, protocol.DecodeEmptyResponse(wire.Await(id)))
		}
	}, withQueue("default", config.Queue{MaxSize: 1, BackupCount: 1}))
}

// Contexts end at every stage of a call. Whatever was put must come out once, and in order.
func TestQueueLosesNoItemToAContext(t *testing.T) {
	const items = 300
	eachWayToQueues(t, func(t *testing.T, g cobnut.Grid, _ wiretest.Member) {
		q := freshQueue(t, g, "")
		retry := func(try func(context.Context) error) {
			for n := 0; t.Context().Err() == nil; n++ {
				ctx, cancel := context.WithTimeout(t.Context(), time.Duration(n)*20*time.Microsecond)
				err := try(ctx)
				cancel()
				if !errors.Is(err, context.DeadlineExceeded) {
					assert.NoError(t, err)
					return
				}
			}
		}
		var running sync.WaitGroup
		t.Cleanup(running.Wait)
		running.Go(func() {
			for i := range items {
				retry(func(ctx context.Context) error { return q.Put(ctx, strconv.Itoa(i)) })
			}
		})
		got := make(chan string, items)
		running.Go(func() {
			for i := range items {
				retry(func(ctx context.Context) error {
					if i%2 == 0 {
						item, err := q.Take(ctx)
						if err == nil {
							got <- item
						}
						return err
					}
					drained, err := q.Drain(ctx, 1)
					if len(drained) == 0 && err == nil {
						return context.DeadlineExceeded
					}
					if err == nil {
						got <- drained[0]
					}
					return err
				})
			}
		})
		for i := range items {
			require.Equal(t, strconv.Itoa(i), receive(t, got))
		}
		requireItems(t, q)
	}, withQueue("default", config.Queue{MaxSize: 2, BackupCount: 1}))
}

func TestQueueReportsItemsThatDoNotDecode(t *testing.T) {
	eachWayToQueues(t, func(t *testing.T, g cobnut.Grid, _ wiretest.Member) {
		texts := freshQueue(t, g, "")
		addItems(t, texts, "x", "1", "y", "2")
		q := cobnut.QueueOf[int](g, texts.Name()).WithCodec(cobnut.Codec[int]{
			TypeID: 7,
			Append: func(dst []byte, n int) ([]byte, error) { return strconv.AppendInt(dst, int64(n), 10), nil },
			Decode: func(data []byte) (int, error) { return strconv.Atoi(string(data)) },
		})
		addItems(t, q, 3, 4)
		_, err := q.Take(t.Context())
		require.ErrorIs(t, err, cobnut.ErrSerialization)
		kept, err := q.Drain(t.Context(), -1)
		require.ErrorIs(t, err, cobnut.ErrSerialization)
		require.ErrorContains(t, err, "3 of the 5 drained items")
		require.Equal(t, []int{3, 4}, kept)
	})
}

func TestQueueListenersHearEachItemInOrder(t *testing.T) {
	type event = cobnut.ItemEvent[string]
	eachWayToQueues(t, func(t *testing.T, g cobnut.Grid, _ wiretest.Member) {
		ctx, q := t.Context(), freshQueue(t, g, "")
		listen := func() (<-chan event, func()) {
			events := make(chan event, 16)
			return events, succeeds[func()](t)(q.Listen(ctx, func(e event) { events <- e }))
		}
		events, cancel := listen()
		addItems(t, q, "a", "b", "c")
		succeeds[string](t)(q.Take(ctx))
		succeeds[bool](t)(q.Remove(ctx, "c"))
		require.NoError(t, q.Clear(ctx))
		for i, item := range []string{"a", "b", "c", "a", "c", "b"} {
			require.Equal(t, event{Item: item, Added: i < 3}, receive(t, events))
		}
		cancel()
		later, _ := listen()
		addItems(t, q, "d")
		require.Equal(t, event{Item: "d", Added: true}, receive(t, later))
		require.Empty(t, events)
	})
}

func TestQueueDestroyFailsItsWaiters(t *testing.T) {
	eachWayToQueues(t, func(t *testing.T, g cobnut.Grid, via wiretest.Member) {
		empty, full := freshQueue(t, g, "empty"), freshQueue(t, g, "full")
		addItems(t, full, "a")
		taker, putter := connectToQueue(t, via, empty.Name()), connectToQueue(t, via, full.Name())
		take, put := taker.startTake(), putter.startPut("b")
		require.NoError(t, empty.Destroy(t.Context()))
		require.NoError(t, full.Destroy(t.Context()))
		require.ErrorIs(t, fault.Kind(taker.AwaitError(take).Code), cobnut.ErrDestroyed)
		require.ErrorIs(t, fault.Kind(putter.AwaitError(put).Code), cobnut.ErrDestroyed)
		requireItems(t, full)

		done := startTake(t.Context(), empty)
		require.Eventually(t, func() bool { return empty.Destroy(t.Context()) != nil || len(done) > 0 }, wiretest.Timeout, wiretest.Tick)
		require.ErrorIs(t, receive(t, done).err, cobnut.ErrDestroyed)
		addItems(t, empty, "again")
		requireItems(t, empty, "again")
	}, withQueue("default", config.Queue{MaxSize: 1, BackupCount: 1}))
}

func TestQueueRefusesWhatMemoryCannotHoldAndLosesNothing(t *testing.T) {
	eachWayToQueues(t, func(t *testing.T, g cobnut.Grid, _ wiretest.Member) {
		ctx, q := t.Context(), freshQueue(t, g, "")
		var pages []string
		for err := q.Put(ctx, pageOf(0)); !errors.Is(err, cobnut.ErrOutOfMemory); err = q.Put(ctx, pageOf(len(pages))) {
			require.NoError(t, err)
			pages = append(pages, pageOf(len(pages)))
			require.Less(t, len(pages), smallMemory/pageBytes, "more was acknowledged than fits")
		}
		require.Equal(t, pages[:4], succeeds[[]string](t)(q.Drain(ctx, 4)))
		_, err := q.AddAll(ctx, pages...)
		require.ErrorIs(t, err, cobnut.ErrOutOfMemory)
		require.ErrorContains(t, err, "cobnut.memory.max.bytes")
		require.True(t, slices.Equal(pages[4:], succeeds[[]string](t)(q.Drain(ctx, -1))))
		require.NoError(t, q.Put(ctx, pages[0]))
		require.NoError(t, q.Destroy(ctx))
	}, wiretest.MemoryOf(smallMemory))
}

func TestQueueGivesNothingToATakerThatHasDisconnected(t *testing.T) {
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		_, via := queueOwner(t, c)
		q := freshQueue(t, via, "")
		gone, stays := connectToQueue(t, via, q.Name()), connectToQueue(t, via, q.Name())
		gone.startTake()
		take := stays.startTake()
		require.NoError(t, gone.Conn.(*net.TCPConn).CloseWrite())
		gone.AwaitClose()
		addItems(t, q, "a", "b")
		stays.requireTaken(take, "a")
		requireItems(t, q, "b")
	})
}
