package compat

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

var lockFeatures = []feature{
	{"re-entrant and exclusive", func(s stage) {
		s.m.Expect(no, "map.isLocked", key)
		s.m.Do("map.lock", key)
		s.m.Expect(yes, "map.tryLock", key, zero)
		s.m.Expect(no, "map.containsKey", key)
		for range 2 {
			s.other.Expect(yes, "map.isLocked", key)
			s.other.Expect(no, "map.tryLock", key, zero)
			require.Equal(s, "IllegalMonitorState", s.other.Fails("map.unlock", key).Kind)
			s.m.Do("map.unlock", key)
		}
		require.Equal(s, "IllegalMonitorState", s.m.Fails("map.unlock", key).Kind)
		s.other.Expect(yes, "map.tryLock", key, zero)
	}},
	{"forceUnlock", func(s stage) {
		s.other.Do("map.forceUnlock", key)
		s.m.Do("map.lock", key)
		s.m.Do("map.lock", key)
		s.other.Do("map.forceUnlock", key)
		s.m.Expect(no, "map.isLocked", key)
	}},
	{"a lease ends", func(s stage) {
		s.m.Do("map.lock", key, hour)
		s.other.Expect(no, "map.tryLock", key, zero)
		s.m.Do("map.lock", key, brief)
		s.other.Expect(yes, "map.tryLock", key, hour, brief)
		s.m.Do("map.set", key, v1) // waits for the second lease
		s.m.Expect(no, "map.isLocked", key)
	}},
	{"others read, and time out writing", func(s stage) {
		s.m.Do("map.lock", key)
		s.m.Expect(null, "map.put", key, v1)
		for _, timeout := range []value{zero, brief} {
			s.other.Expect(no, "map.tryPut", key, v2, timeout)
			s.other.Expect(no, "map.tryRemove", key, timeout)
			s.other.Expect(no, "map.tryLock", key, timeout)
		}
		s.m.Do("map.unlock", key)
		s.other.Expect(v1, "map.get", key)
		s.other.Expect(no, "map.isLocked", key)
	}},
	{"a write waits for the release", func(s stage) {
		s.m.Do("map.lock", key)
		s.other.Begin("map.put", key, v2)
		s.other.Expect(no, "map.tryLock", key, brief) // the connection still serves
		s.m.Expect(null, "map.put", key, v1)
		s.other.ExpectEvents()
		s.m.Do("map.unlock", key)
		s.other.ExpectEvents(event("done", v1))
		s.m.Expect(v2, "map.get", key)
	}},
	{"waiting writes keep their order", func(s stage) {
		if !s.language.HasAsync() {
			s.Skip("this client has no asynchronous calls")
		}
		values := []value{v1}
		for i := range 50 {
			values = append(values, numbered("value-", i))
		}
		s.m.Do("map.lock", key)
		s.m.Do("map.set", key, v1)
		s.other.Begin("map.putEachAsync", append([]value{key}, values[1:]...)...)
		s.other.Expect(no, "map.tryLock", key, brief) // the writes arrive meanwhile
		s.m.Expect(v1, "map.get", key)
		s.m.Do("map.unlock", key)
		s.other.ExpectEvents(event("done", command.List(values[:len(values)-1]...)))
	}},
	{"clear and evictAll leave locked keys, and putAll writes them", func(s stage) {
		s.m.Do("map.lock", key)
		for _, op := range []string{"map.clear", "map.evictAll"} {
			s.other.Do("map.putAll", key, str(op), otherKey, v2)
			s.other.Do(op)
			s.other.Expect(command.List(key, str(op)), "map.entrySet")
		}
	}},
	{"a locked entry expires on release", func(s stage) {
		s.m.Do("map.lock", key)
		s.m.Do("map.set", key, v1, command.Millis(time.Millisecond))
		s.other.Expect(no, "map.tryLock", key, brief)
		s.m.Expect(v1, "map.get", key)
		s.m.Do("map.unlock", key)
		s.m.Expect(null, "map.get", key)
	}},
	{"destroy drops locks and fails waiters", func(s stage) {
		s.m.Do("map.lock", key)
		s.other.Begin("map.lock", key)
		s.other.Expect(no, "map.tryLock", key, command.Millis(time.Second)) // the waiter arrives meanwhile
		s.m.Do("map.destroy")
		s.other.ExpectEvents(event("failed", str("DistributedObjectDestroyed")))
		await(s.T, s.m, no, "map.isLocked", key)
	}},
}

// waiterOrder queues a client of each language for one lock. A waiter cannot
// be seen, so each is given the time of a failed tryLock on its connection to arrive.
func (s *suite) waiterOrder(t *testing.T) {
	members := s.three()
	holder := s.driverOf(driver.Go).Connect(t, at(members[0])).Object(t.Name())
	holder.Do("map.lock", key)
	var waiters []driver.Object
	for i, d := range s.drivers {
		waiter := d.Connect(t, onlyAt(members[i%len(members)])).Object(t.Name())
		waiter.Expect(no, "map.tryLock", key, zero)
		waiter.Begin("map.lock", key)
		waiter.Expect(no, "map.tryLock", key, command.Millis(500*time.Millisecond))
		waiters = append(waiters, waiter)
	}
	for i, waiter := range waiters {
		holder.Do("map.forceUnlock", key)
		waiter.ExpectEvents(event("done", null))
		for _, later := range waiters[i+1:] {
			later.ExpectEvents()
		}
	}
}

// lockedIncrements has ten workers, of all languages, add 1,000 each to one key.
func (s *suite) lockedIncrements(t *testing.T) {
	const rounds, perRound = 20, 50 // no one command may outlast the wait for a driver
	workers := map[driver.Language]int64{driver.Java: 3, driver.Go: 3, driver.Node: 2, driver.Python: 2}
	clients := s.connectAll(t, at(s.three()[0]))
	counter := clients[driver.Go].Object(t.Name())
	counter.Do("map.set", key, str("0"))

	var all errgroup.Group
	for language, client := range clients {
		m := client.Object(t.Name())
		all.Go(func() (err error) {
			defer func(start time.Time) { t.Logf("%s took %v", language, time.Since(start)) }(time.Now())
			for round := 0; round < rounds && err == nil; round++ {
				_, err = m.Try("map.increment", key, command.Int64(workers[language]), command.Int64(perRound))
			}
			return err
		})
	}
	require.NoError(t, all.Wait())
	counter.Expect(str("10000"), "map.get", key)
	counter.Expect(no, "map.isLocked", key)
}

func (s *suite) departedClient(t *testing.T) {
	member := s.program.Start(t, "hazelcast.client.cleanup.timeout.millis=1000", "hazelcast.client.cleanup.period.millis=200")
	s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
		name := t.Name()
		stayer := d.Connect(t, at(member)).Object(name)
		stayer.Do("map.lock", otherKey)
		t.Run("lock and leave", func(t *testing.T) {
			d.Connect(t, at(member)).Object(name).Do("map.lock", key)
			stayer.Expect(yes, "map.isLocked", key)
		})
		await(t, stayer, no, "map.isLocked", key)
		stayer.Expect(yes, "map.isLocked", otherKey)
	})
}
