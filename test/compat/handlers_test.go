package compat

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

// goHandlers has Java and Python call the Go functions of a custom member.
func (s *suite) goHandlers(t *testing.T) {
	if !onCobnut() {
		t.Skip("deliberate difference: Hazelcast runs JVM classes")
	}
	members := server.Custom(t).StartCluster(t, 3,
		"hz.executor-service.narrow*.pool-size=1", "hz.executor-service.narrow*.queue-capacity=1")
	placer := s.driverOf(driver.Java).Connect(t, at(members[0])).Object("")
	owners := map[string]value{}
	for i := range 20 {
		owners[numbered("key-", i).Text] = placer.Do("ownerOf", numbered("key-", i))
	}
	placement := feature{"tasks run where they are sent", func(s stage) {
		where := command.Call(command.ClassWhere, "")
		for k, owner := range owners {
			s.m.Expect(owner, "executor.submit", str(k), where)
		}
		var addresses []value
		for _, member := range members {
			addresses = append(addresses, str(member.Addr()))
		}
		require.ElementsMatch(s, addresses, s.m.Do("executor.submitToAll", where).Items)
	}}
	eachRouting(t, func(t *testing.T, at routing) {
		s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
			if !d.Language.HasExecutors() {
				t.Skip("this client has no executors, and its driver writes no processors")
			}
			play(t, d, append([]feature{placement}, handlerFeatures...), at, members)
		})
	})
}

var handlerFeatures = []feature{
	{"a processor on one key", func(s stage) {
		log := s.listen("all", "map.listen", yes)
		s.m.Expect(str("a"), "map.executeOnKey", key, command.Call(command.ClassAppend, "a"))
		s.m.Expect(str("a🌰"), "map.executeOnKey", key, command.Suffix("🌰"))
		assert.Contains(s, s.m.Fails("map.executeOnKey", key, command.Call(command.ClassFail, "no luck")).Message, "no luck")
		s.m.Expect(str("a🌰"), "map.executeOnKey", key, command.Call(command.ClassTake, ""))
		s.m.Expect(null, "map.get", key)
		log.ExpectEvents(event("added", key, str("a"), null), event("updated", key, str("a🌰"), str("a")), event("removed", key, null, str("a🌰")))
	}},
	{"a processor on several keys, and on all", func(s stage) {
		s.m.Do("map.putAll", key, v1, otherKey, v2)
		got := s.m.Do("map.executeOnKeys", command.Suffix("!"), key, absent)
		require.Equal(s, sortedEntries([]value{key, str("one!"), absent, str("!")}), sortedEntries(got.Items))
		want := sortedEntries([]value{key, str("one!?"), otherKey, str("two?"), absent, str("!?")})
		require.Equal(s, want, sortedEntries(s.m.Do("map.executeOnAll", command.Call(command.ClassAppend, "?")).Items))
		require.Equal(s, want, sortedEntries(s.other.Do("map.entrySet").Items))
	}},
	{"a processor invalidates near caches", func(s stage) {
		s.m.Do("map.set", key, v1)
		reader := cached(s.T, s.driver, s.options, s.Name())
		awaitCached(s.T, reader, key, v1)
		s.m.Do("map.executeOnKey", key, command.Suffix("!"))
		await(s.T, reader, str("one!"), "map.get", key)
	}},
	{"a task panics, and the next runs", func(s stage) {
		assert.Contains(s, s.m.Fails("executor.submit", key, command.Call(command.ClassPanic, "no luck")).Message, "no luck")
		s.m.Expect(str("Ada is 36"), "executor.submit", key, command.Person("Ada", 36))
	}},
	{"a full queue rejects", func(s stage) {
		s = fillExecutor(s)
		s.m.Do("executor.start", str("third"), key, command.Person("Ada", 36))
		require.Equal(s, "RejectedExecution", s.m.Fails("executor.result", str("third")).Kind)
		s.m.Do("map.set", str("release"), v1)
		s.m.Expect(str("released"), "executor.result", running)
		s.client.Object(s.Name()).Do("map.set", str("release"), v1)
		s.m.Expect(str("released"), "executor.result", queued)
	}},
	{"cancel", func(s stage) {
		if s.language != driver.Java {
			s.Skip("this client cannot cancel a task")
		}
		s = fillExecutor(s)
		for _, id := range []value{queued, running} {
			s.m.Expect(yes, "executor.cancel", id)
			require.Equal(s, "Cancellation", s.m.Fails("executor.result", id).Kind)
		}
		await(s.T, s.m, str("interrupted"), "map.get", str("state"))
		s.m.Expect(str("Ada is 36"), "executor.submit", key, command.Person("Ada", 36))
		s.client.Object(s.Name()).Expect(null, "map.get", str("state")) // the queued one never ran
	}},
	{"shutdown rejects new tasks, and lets the others finish", func(s stage) {
		s = fillExecutor(s)
		s.m.Do("executor.shutdown")
		await(s.T, s.other, yes, "executor.isShutdown")
		s.m.Do("map.set", str("release"), v1)
		s.client.Object(s.Name()).Do("map.set", str("release"), v1)
		s.m.Expect(str("released"), "executor.result", running)
		s.m.Expect(str("released"), "executor.result", queued)
		require.Equal(s, "RejectedExecution", s.m.Fails("executor.submit", key, command.Person("Ada", 36)).Kind)
	}},
}

var running, queued = str("running"), str("queued")

// fillExecutor moves the stage to an executor with room for two tasks, and starts
// them. The running one watches the new stage's map, and the queued one the old's.
func fillExecutor(s stage) stage {
	s.Helper()
	s = s.configured("narrow")
	s.m.Do("executor.start", running, key, command.Call(command.ClassHold, "narrow "+s.Name()))
	await(s.T, s.m, running, "map.get", str("state"))
	s.m.Do("executor.start", queued, key, command.Call(command.ClassHold, s.Name()))
	return s
}
