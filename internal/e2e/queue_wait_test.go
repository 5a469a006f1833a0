package e2e

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestQueueServesItsWaitersBeforeTheNextCall(t *testing.T) {
	const count = 50
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		_, via := queueOwner(t, c)
		q := connectToQueue(t, via, freshQueue(t, via, "").Name())
		var takes, offers, polls []int64
		for range count {
			takes = append(takes, q.startTake())
		}
		for i := range count { // in one write
			offers = append(offers, q.Queue(&protocol.QueueOfferRequest{Name: q.name, Value: data(strconv.Itoa(i))}, q.home))
			polls = append(polls, q.Queue(&protocol.QueuePollRequest{Name: q.name}, q.home))
		}
		for i := range count {
			require.True(t, succeeds[bool](t)(protocol.DecodeBoolResponse(q.Await(offers[i]))), "a taker was waiting")
			stolen, err := protocol.DecodeDataResponse(q.Await(polls[i]))
			require.NoError(t, err)
			require.Nil(t, stolen)
			q.requireTaken(takes[i], strconv.Itoa(i))
		}
	}, withQueue("default", config.Queue{MaxSize: 1, BackupCount: 1}))
}

func TestFullQueueLeavesRoomForOtherWaiters(t *testing.T) {
	m := wiretest.Start(t, withQueue("default", config.Queue{MaxSize: 1}), func(cfg *config.Config) { cfg.Limits.LockWaitBytes = 64 << 10 })
	full, empty := connectToQueue(t, m, "full@home"), connectToQueue(t, m, "empty@home")
	var put int64
	for range 100 {
		put = full.startPut(strings.Repeat("x", 1000))
	}
	refusal := full.AwaitError(put)
	require.ErrorIs(t, fault.Kind(refusal.Code), cobnut.ErrOverload)
	require.Contains(t, refusal.Message, "cobnut.lock.waiters.max.bytes")

	take := empty.startTake()
	addItems(t, cobnut.QueueOf[string](m, "empty@home"), "a")
	empty.requireTaken(take, "a")
}

func TestTimedPollTakesAnItemThatIsKeptForNobody(t *testing.T) {
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	owner, via := queueOwner(t, c)
	q := freshQueue(t, owner, "")
	connectToQueue(t, via, q.Name()).startTake()
	c.Stop(via) // which reserves the taker's place
	addItems(t, q, "a")
	item, _, err := q.Poll(t.Context(), wiretest.Tick)
	require.NoError(t, err)
	require.Equal(t, "a", item)
}

func TestLargeDrainReachesAClientThatListens(t *testing.T) {
	const items = 80 // of a megabyte, which is more than may wait as events
	m := wiretest.Start(t, wiretest.MemoryOf(256<<20))
	for range items {
		addItems(t, cobnut.QueueOf[string](m, "q"), strings.Repeat("x", 1<<20))
	}
	q := cobnut.QueueOf[string](wiretest.ConnectClient(t, m.Addr()), "q")
	succeeds[func()](t)(q.Listen(t.Context(), func(cobnut.ItemEvent[string]) {}))
	require.Equal(t, items, len(succeeds[[]string](t)(q.Drain(t.Context(), -1)))) //nolint:testifylint // Len would print them
}
