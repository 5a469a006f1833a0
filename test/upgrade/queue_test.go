package upgrade

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

// lastWithoutQueues is the last release that has no queues.
const lastWithoutQueues = "aebbb4f"

// queueNames are enough for each member to own some.
func queueNames() (names []string) {
	for i := range 30 {
		names = append(names, fmt.Sprint("queue-", i))
	}
	return names
}

func offer(c *wiretest.Client, name string) (id int64) {
	id = c.Queue(&protocol.QueueOfferRequest{Name: []byte(name), Value: wiretest.Data(name)}, c.PartitionOf(wiretest.Data(name)))
	c.Flush()
	return id
}

// requireQueuesRefused asks an upgraded member, while others are not.
func requireQueuesRefused(t *testing.T, upgraded *server.Server) {
	c := wiretest.Connect(t, upgraded.Addr())
	for _, name := range queueNames() {
		refusal := c.AwaitError(offer(c, name))
		require.Equal(t, protocol.CodeUnsupportedOperation, refusal.Code, refusal.Message)
		require.Contains(t, refusal.Message, name)
		require.Contains(t, refusal.Message, "until every member is upgraded")
	}
}

// requireQueuesServed also shows that the refused offers left nothing.
func requireQueuesServed(t *testing.T, members []*server.Server) {
	producer, consumer := wiretest.Connect(t, members[0].Addr()), wiretest.Connect(t, members[1].Addr())
	for _, name := range queueNames() {
		added, err := protocol.DecodeBoolResponse(producer.Await(offer(producer, name)))
		require.NoError(t, err)
		require.True(t, added)
		for _, want := range []string{string(wiretest.Data(name)), ""} {
			poll := &protocol.QueuePollRequest{Name: []byte(name)}
			item, err := protocol.DecodeDataResponse(consumer.Call(poll, consumer.PartitionOf(wiretest.Data(name))))
			require.NoError(t, err)
			require.Equal(t, want, string(item))
		}
	}
}

// requireNotAdmitted starts a member of old beside a cluster that has used a queue.
func requireNotAdmitted(t *testing.T, old server.Program, coordinator *server.Server, members []*server.Server) {
	joiner := coordinator.NewPeer(t)
	joiner.Install(old)
	joiner.Spawn(t)
	require.Eventually(t, func() bool {
		for line := range strings.Lines(coordinator.Log(t)) {
			if strings.Contains(line, "cannot join until it is upgraded") && strings.Contains(line, joiner.Addr()) {
				return true
			}
		}
		return false
	}, waitTimeout, pollInterval, "the coordinator does not log that it refuses %s", joiner.Addr())
	server.AwaitSettled(t, members...)
	requireQueuesServed(t, members)
}
