package chaos

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

const (
	queueCount        = 12
	producersPerQueue = 2
	// wakeUp is an item that only ends a take.
	wakeUp = "wake up"
)

// testQueues passes items through graceful stops and joins, and then through kills.
func testQueues(t *testing.T, binary string) {
	c := startCluster(t, binary, setup{})
	for round := 0; round < *rounds && !t.Failed(); round++ {
		for _, h := range c.passItems(fmt.Sprint("stops", round), func() { restartInTurn(c, nil) }) {
			assert.Empty(t, h.violations(0), "queue %s", h.name)
		}
		for _, h := range c.passItems(fmt.Sprint("kills", round), c.killAroundMoves) {
			assert.Empty(t, h.violations(h.consumersInDoubt), "queue %s", h.name)
		}
	}
}

// killAroundMoves kills the coordinator, another member, and one while partitions move.
func (c *cluster) killAroundMoves() {
	coordinator, others := c.lineUp()
	for _, victim := range []*member{coordinator, others[0]} {
		c.kill(victim)
		c.settle(without(c.members, victim))
		c.start(victim)
		c.settle(c.members)
	}
	newcomer, victim := others[1], others[2]
	c.stop(newcomer)
	c.settle(without(c.members, newcomer))
	c.start(newcomer)
	c.await("joined", []*member{newcomer}, func(s status) bool { return s.ClusterSize == clusterSize })
	c.linger(0, 50*time.Millisecond)
	c.kill(victim)
	c.start(victim)
}

// passItems works on new queues while faults runs, and then empties them.
func (c *cluster) passItems(prefix string, faults func()) (histories []*queueHistory) {
	ctx, stop := context.WithCancel(c.t.Context())
	var working sync.WaitGroup
	defer working.Wait()
	defer stop()
	var queues []*queueLoad
	callers := &anyMember{members: c.members}
	for i := range queueCount {
		q := &queueLoad{callers: callers, history: &queueHistory{name: fmt.Sprint(prefix, "-", i)}}
		queues, histories = append(queues, q), append(histories, q.history)
		// In half of the queues items pile up, and in the others consumers wait.
		q.start(ctx, &working, time.Duration(i%2)*30*time.Millisecond)
	}
	c.requireItems(queues)
	faults()
	c.settle(c.members)
	c.requireItems(queues)
	stop()
	working.Wait()

	var handedOut, inDoubt, missing int
	for _, q := range queues {
		q.callers = &anyMember{members: c.members} // which avoids none
		require.NoError(c.t, q.drain(), "draining %s", q.history.name)
		handedOut, inDoubt, missing = handedOut+len(q.history.receipts), inDoubt+q.history.consumersInDoubt, missing+len(q.history.missing())
	}
	c.logf("%s: %d items handed out, %d missing, %d consuming calls in doubt", prefix, handedOut, missing, inDoubt)
	return histories
}

// requireItems waits until every queue has handed out more items by poll and by take.
func (c *cluster) requireItems(queues []*queueLoad) {
	var wanted [][2]int64
	for _, q := range queues {
		wanted = append(wanted, [2]int64{q.polled.Load() + 3, q.taken.Load() + 3})
	}
	for i, q := range queues {
		require.Eventually(c.t, func() bool { return q.polled.Load() >= wanted[i][0] && q.taken.Load() >= wanted[i][1] },
			waitTimeout, pollInterval, "%s hands out nothing", q.history.name)
	}
}

// queueLoad is one queue's producers and consumers.
type queueLoad struct {
	callers       *anyMember
	history       *queueHistory
	polled, taken atomic.Int64
}

func (q *queueLoad) start(ctx context.Context, working *sync.WaitGroup, consumerPause time.Duration) {
	name := []byte(q.history.name)
	for producer := range producersPerQueue {
		working.Go(func() { q.produce(ctx, producer) })
	}
	working.Go(func() {
		q.consume(ctx, &protocol.QueuePollRequest{Name: name, TimeoutMillis: 50}, consumerPause, &q.polled)
	})
	took := make(chan struct{})
	working.Go(func() {
		defer close(took)
		q.consume(ctx, &protocol.QueueTakeRequest{Name: name}, consumerPause, &q.taken)
	})
	working.Go(func() {
		for <-ctx.Done(); ; {
			select {
			case <-took:
				return
			case <-time.After(pollInterval):
				_, _ = q.call(&protocol.QueueOfferRequest{Name: name, Value: data(wakeUp)}) // or the next one does it
			}
		}
	})
}

func (q *queueLoad) call(r request) (protocol.Message, error) {
	return q.callers.call(r, partitionOf(q.history.name))
}

// anyMember sends each call to a random member. Like an official client, it backs off
// from one that is stopping, which would otherwise wait for the calls to cease.
type anyMember struct {
	members   []*member
	refusedAt [clusterSize]atomic.Int64 // in Unix milliseconds
}

func (a *anyMember) call(r request, partitionID int32) (protocol.Message, error) {
	i := rand.IntN(len(a.members))
	if time.Since(time.UnixMilli(a.refusedAt[i].Load())) < retryPause {
		return nil, errNotSent
	}
	conn, err := a.members[i].client.connection()
	if err != nil {
		return nil, fmt.Errorf("%w: %s", errNotSent, err.Error()) // not wrapped: it is another call's error
	}
	answer, err := conn.call(r, partitionID)
	if hasCode(err, protocol.CodeHazelcastInstanceNotActive) {
		a.refusedAt[i].Store(time.Now().UnixMilli())
	}
	return answer, err
}

func (q *queueLoad) produce(ctx context.Context, producer int) {
	for n := 0; ctx.Err() == nil; n++ {
		item := fmt.Sprint(producer, "/", n)
		answer, err := q.call(&protocol.QueuePutRequest{Name: []byte(q.history.name), Value: data(item)})
		if err == nil {
			err = protocol.DecodeEmptyResponse(answer)
		}
		q.history.noteAdded(producer, item, err)
		time.Sleep(10 * time.Millisecond)
	}
}

func (q *queueLoad) consume(ctx context.Context, r request, pause time.Duration, count *atomic.Int64) {
	for ; ctx.Err() == nil; time.Sleep(pause) {
		found, err := q.consumeOne(r)
		if found {
			count.Add(1)
		}
		if err != nil {
			q.history.noteFailedConsumer(err)
			time.Sleep(pollInterval)
		}
	}
}

func (q *queueLoad) consumeOne(r request) (found bool, _ error) {
	began := time.Now()
	answer, err := q.call(r)
	if err != nil {
		return false, err
	}
	encoded, err := protocol.DecodeDataResponse(answer)
	if err != nil || len(encoded) == 0 {
		return false, err
	}
	item, err := serial.CodecFor[string]().Decode(encoded)
	if err == nil && item != wakeUp {
		q.history.noteReceipt(receipt{item, began, time.Now()})
	}
	return true, err
}

// drain needs a settled cluster, in which no call may fail.
func (q *queueLoad) drain() error {
	for {
		if found, err := q.consumeOne(&protocol.QueuePollRequest{Name: []byte(q.history.name)}); !found || err != nil {
			return err
		}
	}
}
