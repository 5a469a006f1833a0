package compat

import (
	"slices"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

const partitions = 271

// joinAndStop replaces members under load. The oldest goes last: it is the
// coordinator, and the one that single-connection clients are connected to.
func (s *suite) joinAndStop(t *testing.T) {
	eachRouting(t, func(t *testing.T, at routing) {
		members := s.program.StartCluster(t, 2)
		oldest, second := members[0], members[1]
		third := oldest.NewPeer(t)
		load := startTraffic(t, s.connectAll(t, orElse(at(oldest), third)), 20)
		settle := func(members ...*server.Server) {
			server.AwaitSettled(t, members...)
			load.awaitProgress(t)
		}

		third.Launch(t)
		settle(oldest, second, third)
		second.Stop(t)
		settle(oldest, third)
		fourth := third.StartPeer(t)
		settle(oldest, third, fourth)
		oldest.Stop(t)
		settle(third, fourth)

		load.expectNoLoss(t)
		if onCobnut() { // deliberate difference: Hazelcast closes connections that have calls in flight
			load.expectNoError(t)
		}
	})
}

// crash kills two members in turn, so the second crash needs the rebuilt
// backups. Calls may fail; one write at a time shows just which were acknowledged.
func (s *suite) crash(t *testing.T) {
	eachRouting(t, func(t *testing.T, at routing) {
		oldest := s.program.Start(t)
		second := oldest.NewPeer(t)
		clients := s.connectAll(t, orElse(at(oldest), second))
		second.Launch(t)
		third := oldest.StartPeer(t)
		const entries = 2000
		writeRange(clients[driver.Go].Object("before"), "range.putAll", entries, entries)
		server.AwaitSettled(t, oldest, second, third)
		load := startTraffic(t, clients, 1)

		oldest.Kill(t)
		server.AwaitSettled(t, second, third)
		load.awaitProgress(t)
		third.Kill(t)
		server.AwaitSettled(t, second)
		load.awaitProgress(t)

		load.expectNoLoss(t)
		for _, client := range clients {
			expectRange(t, client.Object("before"), "range.getAll", entries, entries)
		}
	})
}

func (s *suite) membershipListeners(t *testing.T) {
	members := s.program.StartCluster(t, 2)
	var logs []driver.Object
	for _, d := range s.drivers {
		for _, options := range []command.Options{at(members[0]), onlyAt(members[0])} {
			log := d.Connect(t, options).Object("members")
			log.Do("members.listen")
			logs = append(logs, log)
		}
	}
	expect := func(change string, member *server.Server) {
		t.Helper()
		for _, log := range logs {
			log.ExpectEvents(event(change, str(member.Addr())))
		}
	}

	third := members[0].StartPeer(t)
	expect("added", third)
	members[1].Stop(t)
	expect("removed", members[1])
	third.Kill(t)
	expect("removed", third)
}

// javaLogs returns the object called name, as a smart Java client sees it and
// as one with a single connection, to member, does.
func (s *suite) javaLogs(t *testing.T, member *server.Server, name string) []driver.Object {
	java := s.driverOf(driver.Java)
	return []driver.Object{java.Connect(t, at(member)).Object(name), java.Connect(t, onlyAt(member)).Object(name)}
}

func (s *suite) migrationListener(t *testing.T) {
	members := s.program.StartCluster(t, 2)
	logs := s.javaLogs(t, members[1], "migrations")
	writeRange(logs[0], "range.putAll", 1000, 1000) // Hazelcast assigns partitions on first use
	server.AwaitSettled(t, members...)
	for _, log := range logs {
		log.Do("migrations.listen")
	}

	third := members[0].StartPeer(t)
	server.AwaitSettled(t, append(members, third)...)

	// The client looks a destination up in its member list, which may come from another
	// member than the event does. Until it has the new list, the newcomer is null.
	toNewOwner := func(events []value) int {
		return occurrences(events, event("moved", count(0), str(third.Addr()))) + occurrences(events, event("moved", count(0), null))
	}
	for _, log := range logs {
		events := log.EventsUntil(func(events []value) bool {
			return toNewOwner(events) >= partitions/3 && events[len(events)-1].Equal(event("finished"))
		})
		assert.Equal(t, event("started"), events[0])
		assert.Equal(t, occurrences(events, event("started")), occurrences(events, event("finished")))
		assert.LessOrEqual(t, toNewOwner(events), partitions/3+1, "each move is reported once")
		assert.Zero(t, occurrences(events, event("failed")))
	}
}

// partitionLostListeners kills two members of three at once. The partitions
// reported to the map's listener must be just those whose entries are gone.
func (s *suite) partitionLostListeners(t *testing.T) {
	members := s.program.StartCluster(t, 3)
	logs := s.javaLogs(t, members[0], "losses")
	m := logs[0]
	keyIn := map[int]value{}
	for i := 0; len(keyIn) < partitions; i++ {
		keyIn[m.Count("partitionOf", numbered("key-", i))] = numbered("key-", i)
	}
	for _, k := range keyIn {
		m.Do("map.set", k, v1)
	}
	server.AwaitSettled(t, members...)
	for _, log := range logs {
		log.Do("losses.listen")
		log.Do("map.listenForLosses")
	}

	for _, signal := range []syscall.Signal{syscall.SIGSTOP, syscall.SIGKILL} { // so that neither outlives the other
		members[1].Signal(t, signal)
		members[2].Signal(t, signal)
	}
	server.AwaitSettled(t, members[0])

	var lost []value
	for partition, k := range keyIn {
		if m.Do("map.get", k).Equal(null) {
			lost = append(lost, count(partition))
		}
	}
	require.NotEmpty(t, lost)
	for _, log := range logs {
		var ofMap, withBackup []value
		log.EventsUntil(func(events []value) bool {
			ofMap, withBackup = nil, nil
			for _, e := range events {
				if e.Items[0].Equal(str("map lost")) {
					ofMap = append(ofMap, e.Items[1])
				} else if !e.Items[2].Equal(count(0)) {
					withBackup = append(withBackup, e.Items[1])
				}
			}
			return len(ofMap) >= len(lost) && len(withBackup) >= len(lost)
		})
		assert.ElementsMatch(t, lost, ofMap, "partitions reported to the map's listener")
		assert.ElementsMatch(t, lost, withBackup, "partitions reported lost with their first backup")
	}
}

// orElse adds an address to fall back on: with a single connection, the Go and
// Java clients dial no other. Connect before that member is launched.
func orElse(options command.Options, member *server.Server) command.Options {
	options.Addresses = append(options.Addresses, member.Addr())
	return options
}

func event(kind string, fields ...value) value {
	return command.List(slices.Concat([]value{str(kind)}, fields)...)
}

func occurrences(values []value, v value) (n int) {
	for _, other := range values {
		if other.Equal(v) {
			n++
		}
	}
	return n
}
