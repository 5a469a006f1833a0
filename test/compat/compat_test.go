// Package compat runs scenarios through the four official clients, against
// Cobnut or, to show that they expect the right things, against Hazelcast.
package compat

import (
	"flag"
	"slices"
	"sync"
	"testing"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

var peer = flag.String("peer", "cobnut", "the server to test: cobnut or hazelcast")

// suite is what the scenarios share. They keep apart by using their own names
// for their maps; one that needs a special member starts it from program.
type suite struct {
	program server.Program
	member  *server.Server
	three   func() []*server.Server // a cluster, started on first use
	// reference is a Hazelcast member, started on first use.
	reference func() *server.Server
	drivers   []*driver.Driver
}

func TestCompat(t *testing.T) {
	s := &suite{program: program(t)}
	for _, language := range driver.Languages() {
		s.drivers = append(s.drivers, driver.Start(t, language))
	}
	s.member = s.program.Start(t, sharedProperties()...)
	s.three = sync.OnceValue(func() []*server.Server { return s.program.StartCluster(t, 3, sharedProperties()...) })
	s.reference = sync.OnceValue(func() *server.Server {
		if onCobnut() {
			return server.Hazelcast(t).Start(t, queueSettings...)
		}
		return s.member
	})

	t.Run("Map", s.mapOperations)
	t.Run("CrossLanguage", s.crossLanguage)
	t.Run("NumberKeys", s.numberKeys)
	t.Run("AwareKeys", s.awareKeys)
	t.Run("PartitionCount", s.partitionCount)
	t.Run("AsyncOrder", s.asyncOrder)
	t.Run("WrongClusterName", s.wrongClusterName)
	t.Run("Idle", s.idle)
	t.Run("Reconnect", s.reconnect)
	t.Run("Unsupported", s.unsupported)
	t.Run("Health", s.health)
	t.Run("JoinAndStop", s.joinAndStop)
	t.Run("Crash", s.crash)
	t.Run("MembershipListeners", s.membershipListeners)
	t.Run("MigrationListener", s.migrationListener)
	t.Run("PartitionLostListeners", s.partitionLostListeners)
	t.Run("DistributedObjects", s.distributedObjects)
	t.Run("CompactRecords", s.compactRecords)
	t.Run("DepartedClient", s.departedClient)
	t.Run("Survival", s.survival)
	t.Run("ExpiryAfterCrash", s.expiryAfterCrash)
	t.Run("Entries", s.features(entryFeatures))
	t.Run("Expiry", s.features(expiryFeatures))
	t.Run("Locks", s.features(lockFeatures))
	t.Run("Events", s.features(eventFeatures))
	t.Run("Tasks", s.features(taskFeatures))
	t.Run("MapSettings", s.features(settingFeatures))
	t.Run("Queue", s.features(queueFeatures))
	t.Run("QueueWaits", s.features(queueWaitFeatures))
	t.Run("QueueAcrossLanguages", s.queueAcrossLanguages)
	t.Run("QueueTakersThroughStop", s.takersThroughStop)
	t.Run("NearCache", s.nearCache)
	t.Run("InvalidationOnJoin", s.invalidationOnJoin)
	t.Run("GoHandlers", s.goHandlers)
	t.Run("WaiterOrder", s.waiterOrder)
	t.Run("LockedIncrements", s.lockedIncrements)
	t.Run("Differential", s.differential)
	t.Run("QueueDifferential", s.queueDifferential)
	t.Run("Pipelined", s.pipelined)
	t.Run("Million", s.million)

	s.member.Stop(t)
}

func program(t *testing.T) server.Program {
	switch *peer {
	case "cobnut":
		return server.Cobnut(t)
	case "hazelcast":
		return server.Hazelcast(t)
	}
	t.Fatalf("unknown peer %q: use cobnut or hazelcast", *peer)
	return server.Program{}
}

func sharedProperties() []string {
	return slices.Concat(mapSettings, queueSettings, promptInvalidations())
}

func onCobnut() bool { return *peer == "cobnut" }

// eachLanguage runs scenario once per language, in parallel, after t's function returns.
func (s *suite) eachLanguage(t *testing.T, scenario func(*testing.T, *driver.Driver)) {
	for _, d := range s.drivers {
		t.Run(string(d.Language), func(t *testing.T) {
			t.Parallel()
			scenario(t, d)
		})
	}
}

// connectAll returns one client of each language.
func (s *suite) connectAll(t *testing.T, options command.Options) map[driver.Language]*driver.Client {
	clients := map[driver.Language]*driver.Client{}
	for _, d := range s.drivers {
		clients[d.Language] = d.Connect(t, options)
	}
	return clients
}

// driverOf returns the driver of one language.
func (s *suite) driverOf(language driver.Language) *driver.Driver {
	return s.drivers[slices.Index(driver.Languages(), language)]
}

// A routing is at or onlyAt.
type routing = func(*server.Server) command.Options

// eachRouting runs scenario with smart clients, then with single-connection ones.
func eachRouting(t *testing.T, scenario func(t *testing.T, at routing)) {
	t.Run("smart", func(t *testing.T) { scenario(t, at) })
	t.Run("single", func(t *testing.T) { scenario(t, onlyAt) })
}

// onlyAt returns the options for a client whose one connection is to member.
func onlyAt(member *server.Server) command.Options {
	options := at(member)
	options.SingleConnection = true
	return options
}

// at returns the default options for a client of member.
func at(member *server.Server) command.Options {
	return command.Options{Addresses: []string{member.Addr()}}
}
