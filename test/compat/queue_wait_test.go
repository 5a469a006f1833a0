package compat

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

// beginTaking starts op on an empty queue. A waiter cannot be seen, so it is given
// the time of a failed poll on its connection to arrive.
func beginTaking(q driver.Object, op string, args ...value) {
	q.Expect(yes, "queue.isEmpty")
	q.Begin(op, args...)
	q.Expect(null, "queue.poll", brief)
	q.ExpectEvents()
}

// beginAdding is beginTaking for a full queue.
func beginAdding(q driver.Object, op string, args ...value) {
	q.Expect(count(0), "queue.remainingCapacity")
	q.Begin(op, args...)
	q.Expect(no, "queue.offer", absent, brief)
	q.ExpectEvents()
}

var queueWaitFeatures = []feature{
	{"take and poll wait for an item", func(s stage) {
		for _, timeout := range [][]value{nil, {hour}, {unset}} {
			op := "queue.poll"
			if timeout == nil {
				op = "queue.take"
			}
			beginTaking(s.other, op, timeout...)
			s.m.Expect(yes, "queue.offer", v1)
			s.other.ExpectEvents(event("done", v1))
		}
		expectItems(s.m)
	}},
	{"put and offer wait for room", func(s stage) {
		s = s.configured("two")
		s.m.Do("queue.addAll", v1, v2)
		beginAdding(s.other, "queue.put", v3)
		s.m.Expect(v1, "queue.take")
		s.other.ExpectEvents(event("done", null))
		beginAdding(s.other, "queue.offer", v1, hour)
		s.m.Expect(yes, "queue.remove", v3)
		s.other.ExpectEvents(event("done", yes))
		expectItems(s.m, v2, v1)
		beginAdding(s.other, "queue.offer", v3, command.Millis(-time.Second))
		s.m.Do("queue.clear")
		s.other.ExpectEvents(event("done", yes))
		expectItems(s.m, v3)
	}},
	{"takers are served in the order in which they came", func(s stage) {
		beginTaking(s.other, "queue.take")
		beginTaking(s.m, "queue.take")
		s.m.Do("queue.addAll", v1, v2, v3)
		s.other.ExpectEvents(event("done", v1))
		s.m.ExpectEvents(event("done", v2))
		expectItems(s.m, v3)
	}},
	{"destroy fails a waiting take", func(s stage) {
		beginTaking(s.other, "queue.take")
		s.m.Do("queue.destroy")
		s.other.ExpectEvents(event("failed", str("DistributedObjectDestroyed")))
		s.m.Do("queue.put", v1)
		expectItems(s.m, v1)
	}},
	{"a taker that has left swallows nothing", func(s stage) {
		if !onCobnut() && s.options.SingleConnection {
			s.Skip("deliberate difference: in Hazelcast a take that was forwarded outlives its client")
		}
		name := s.Name()
		s.Run("take and leave", func(t *testing.T) { beginTaking(s.driver.Connect(t, s.options).Object(name), "queue.take") })
		s.m.Expect(null, "queue.poll", brief) // the members see the connections close meanwhile
		s.m.Do("queue.put", v1)
		s.m.Expect(v1, "queue.poll")
	}},
}

// takersThroughStop has takers wait on queues of both members, and stops one.
// Each client starts from the one that stays.
func (s *suite) takersThroughStop(t *testing.T) {
	members := s.program.StartCluster(t, 2)
	leaver, stayer := members[0], members[1]
	clients := s.connectAll(t, at(stayer))
	java := clients[driver.Java]
	takers := map[string]driver.Object{}
	for language, client := range clients {
		for _, owner := range members {
			name := nameOwnedBy(t, java, owner, string(language))
			takers[name] = client.Object(name)
			beginTaking(takers[name], "queue.take")
		}
	}
	leaver.Stop(t)
	server.AwaitSettled(t, stayer)
	for name, taker := range takers {
		// Deliberate difference: Hazelcast closes connections that have calls in flight.
		if failed := taker.Do("events").Items; len(failed) > 0 {
			require.False(t, onCobnut(), "the take of %s ended with %v", name, failed)
			beginTaking(taker, "queue.take")
		}
		java.Object(name).Do("queue.addAll", v1, v2)
		taker.ExpectEvents(event("done", v1))
		expectItems(taker, v2)
	}
}

func nameOwnedBy(t *testing.T, java *driver.Client, owner *server.Server, prefix string) string {
	for i := range 1000 {
		if name := numbered(prefix, i); java.Object("").Do("ownerOf", name).Text == owner.Addr() {
			return name.Text
		}
	}
	require.FailNow(t, "a member owns no partition", owner.Addr())
	return ""
}
