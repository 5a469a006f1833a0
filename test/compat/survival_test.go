package compat

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

// compactRecords reads a record through a member that joined after it was
// written, once the member that was sent its schema has gone.
func (s *suite) compactRecords(t *testing.T) {
	name, ada := t.Name(), command.Person("Ada 🌰", 36)
	first := s.program.Start(t)
	t.Run("write", func(t *testing.T) { // this client is gone before it could send the schema again
		s.driverOf(driver.Java).Connect(t, onlyAt(first)).Object(name).Do("map.putAll", key, ada, ada, v1)
	})
	later := first.StartPeer(t)
	server.AwaitSettled(t, first, later)
	first.Stop(t)

	// Go is last, since it sends its schemas when it connects, as the others do when they write.
	options := onlyAt(later)
	options.Compact = true
	var maps []driver.Object
	for _, language := range []driver.Language{driver.Java, driver.Python, driver.Node, driver.Go} {
		m := s.driverOf(language).Connect(t, options).Object(name)
		m.Expect(ada, "map.get", key)
		maps = append(maps, m)
	}
	for i, m := range maps {
		m.Expect(v1, "map.get", ada)
		m.Do("map.set", otherKey, command.Person("Bo", int32(i)))
		maps[0].Expect(command.Person("Bo", int32(i)), "map.get", otherKey)
	}
}

// A tenant is what one client has in a cluster, on enough keys that every
// member owns some.
type tenant struct {
	m, rival          driver.Object
	entries, messages driver.Object // logs
	hasTopic          bool
	deadlines         []time.Time
}

const tenantKeys = 20

// survival takes away two of three members, one gracefully and one not.
func (s *suite) survival(t *testing.T) {
	members := s.program.StartCluster(t, 3)
	survivor := members[2]
	var tenants []*tenant
	for _, d := range s.drivers {
		tenants = append(tenants,
			newTenant(t, string(d.Language)+" smart", d, at(survivor)),
			newTenant(t, string(d.Language)+" single", d, onlyAt(survivor)))
	}
	check := func(round string, members ...*server.Server) {
		server.AwaitSettled(t, members...)
		for _, tenant := range tenants {
			tenant.check(t, str(round))
		}
	}

	check("at first", members...)
	members[0].Stop(t)
	check("after a stop", members[1:]...)
	members[1].Kill(t)
	check("after a crash", survivor)
	for _, tenant := range tenants {
		tenant.release(t)
	}
}

func newTenant(t *testing.T, name string, d *driver.Driver, options command.Options) *tenant {
	t.Helper()
	client := d.Connect(t, options)
	n := &tenant{m: client.Object(name), rival: d.Connect(t, options).Object(name), entries: client.Object("entries"), messages: client.Object("messages")}
	for i := range tenantKeys {
		n.m.Do("map.set", numbered("timed-", i), v1, hour)
		n.deadlines = append(n.deadlines, deadline(t, n.m, numbered("timed-", i)))
		n.m.Do("map.lock", numbered("locked-", i))
		n.m.Do("map.lock", numbered("locked-", i))
	}
	n.m.Do("map.listenForRemovals", str("entries"))
	n.hasTopic = d.Language.HasTopics()
	if n.hasTopic {
		n.m.Do("topic.listen", str("messages"))
	}
	return n
}

func (n *tenant) check(t *testing.T, round value) {
	t.Helper()
	await(t, n.m, count(tenantKeys), "map.size") // a call may fail until the client knows who has gone
	await(t, n.rival, count(tenantKeys), "map.size")
	var removals []value
	for i := range tenantKeys {
		require.WithinDuration(t, n.deadlines[i], deadline(t, n.m, numbered("timed-", i)), time.Second)
		n.rival.Expect(no, "map.tryLock", numbered("locked-", i), zero)
		n.rival.Do("map.set", numbered("heard-", i), round)
		n.rival.Do("map.remove", numbered("heard-", i))
		removals = append(removals, event("removed", numbered("heard-", i), null, round))
	}
	expectEventsInAnyOrder(t, n.entries, removals...)
	if n.hasTopic {
		n.rival.Do("topic.publish", round)
		n.messages.ExpectEvents(event("message", round))
	}
}

// release shows that each lock has kept its owner and its count.
func (n *tenant) release(t *testing.T) {
	t.Helper()
	for i := range tenantKeys {
		for _, stillLocked := range []value{yes, no} {
			n.m.Do("map.unlock", numbered("locked-", i))
			n.rival.Expect(stillLocked, "map.isLocked", numbered("locked-", i))
		}
	}
}

// expiryAfterCrash leaves it to promoted backups to end entries and leases.
func (s *suite) expiryAfterCrash(t *testing.T) {
	members := s.program.StartCluster(t, 2)
	m := s.driverOf(driver.Go).Connect(t, onlyAt(members[1])).Object("expiring")
	m.Do("map.set", key, v1)
	server.AwaitSettled(t, members...)
	life := command.Millis(5 * time.Second)
	for i := range tenantKeys {
		m.Do("map.set", numbered("timed-", i), v1, life)
		m.Do("map.lock", numbered("locked-", i), life)
	}

	members[0].Kill(t)

	await(t, m, count(1), "map.size") // which reads no entry, so only a sweep lowers it
	for i := range tenantKeys {
		await(t, m, no, "map.isLocked", numbered("locked-", i))
	}
}
