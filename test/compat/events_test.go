package compat

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

// Events of one key come in order, so an expected one shows that no other came before it.
var eventFeatures = []feature{
	{"each operation", func(s stage) {
		all, bare := s.listen("all", "map.listen", yes), s.listen("bare", "map.listen", no)
		ofKey, removals := s.listen("key", "map.listen", yes, key), s.listen("removals", "map.listenForRemovals")
		var want, wantBare, wantRemovals []value
		gives := func(kind string, v, old value, op string, args ...value) {
			s.m.Do(op, append([]value{key}, args...)...)
			want, wantBare = append(want, event(kind, key, v, old)), append(wantBare, event(kind, key, null, null))
			if kind == "removed" {
				wantRemovals = append(wantRemovals, event(kind, key, v, old))
			}
		}
		for _, miss := range []string{"map.remove", "map.delete", "map.evict"} {
			s.m.Do(miss, key)
		}
		gives("added", v1, null, "map.put", v1)
		s.m.Do("map.putIfAbsent", key, v2)
		s.m.Do("map.replaceIfSame", key, v3, v2)
		s.m.Do("map.setTtl", key, hour)
		gives("updated", v1, v1, "map.set", v1)
		gives("updated", v2, v1, "map.replace", v2)
		gives("updated", v3, v2, "map.replaceIfSame", v2, v3)
		gives("updated", v1, v3, "map.putTransient", v1, hour)
		gives("removed", null, v1, "map.remove")
		gives("added", v2, null, "map.putIfAbsent", v2)
		gives("removed", null, v2, "map.removeIfSame", v2)
		gives("added", v3, null, "map.putAll", v3)
		gives("evicted", null, v3, "map.evict")
		gives("added", v1, null, "map.tryPut", v1, zero)
		gives("removed", null, v1, "map.tryRemove", zero)
		gives("added", v2, null, "map.set", v2)
		gives("removed", null, null, "map.delete")

		all.ExpectEvents(want...)
		ofKey.ExpectEvents(want...)
		bare.ExpectEvents(wantBare...)
		removals.ExpectEvents(wantRemovals...)
	}},
	{"every partition reports once", func(s stage) {
		all, ofKey := s.listen("all", "map.listen", yes), s.listen("key", "map.listen", yes, numbered("key-", 7))
		var want []value
		for i := range 500 {
			want = append(want, event("added", numbered("key-", i), numbered("value-", i), null))
		}
		writeRange(s.m, "range.putAll", len(want), len(want))
		expectEventsInAnyOrder(s.T, all, want...)
		ofKey.ExpectEvents(want[7])
	}},
	{"clear and evictAll", func(s stage) {
		for op, kind := range map[string]string{"map.clear": "cleared", "map.evictAll": "all evicted"} {
			writeRange(s.m, "range.putAll", 100, 100)
			logs := []driver.Object{s.listen("all", "map.listen", yes), s.listen("key", "map.listen", yes, key)}
			s.m.Do(op)
			for _, log := range logs {
				log.ExpectEvents(event(kind, count(100)))
				log.Do("unlisten")
			}
		}
	}},
	{"a removed listener hears nothing", func(s stage) {
		removed, kept := s.listen("removed", "map.listen", yes), s.listen("kept", "map.listen", yes)
		removed.Do("unlisten")
		s.m.Do("map.set", key, v1)
		s.m.Do("map.set", key, v2)
		kept.ExpectEvents(event("added", key, v1, null), event("updated", key, v2, v1))
		removed.ExpectEvents()
	}},
	{"a listener survives destroy", func(s stage) {
		if !onCobnut() {
			s.Skip("deliberate difference: Hazelcast drops a destroyed map's listeners")
		}
		log := s.listen("all", "map.listen", yes)
		s.m.Do("map.set", key, v1)
		s.m.Do("map.destroy")
		s.m.Do("map.set", key, v2)
		log.ExpectEvents(event("added", key, v1, null), event("added", key, v2, null))
	}},
	{"every overwrite is an update", func(s stage) {
		if !onCobnut() {
			s.Skip("deliberate difference: Hazelcast reports tryPut, and some clients' putAll, as an addition")
		}
		s.m.Do("map.set", key, v1)
		log := s.listen("all", "map.listen", yes)
		s.m.Do("map.tryPut", key, v2, zero)
		s.m.Do("map.putAll", key, v3)
		log.ExpectEvents(event("updated", key, v2, v1), event("updated", key, v3, v2))
	}},
	{"topic", func(s stage) {
		if !s.language.HasTopics() {
			s.Skip("this client has no plain topics")
		}
		s.m.Do("topic.publish", str("before anyone listens"))
		first, second := s.listen("first", "topic.listen"), s.listen("second", "topic.listen")
		var messages, want []value
		for i := range 300 {
			messages = append(messages, numbered("message-", i))
			want = append(want, event("message", messages[i]))
		}
		for _, message := range messages[:100] {
			s.m.Do("topic.publish", message)
		}
		s.m.Do("topic.publishAll", messages[100:]...)
		first.ExpectEvents(want...)
		second.ExpectEvents(want...)

		first.Do("unlisten")
		s.client.Object(s.Name()+" neighbour").Do("topic.publish", v1)
		s.m.Do("topic.publish", v2)
		second.ExpectEvents(event("message", v2))
		first.ExpectEvents()
		s.m.Do("topic.destroy")
	}},
}

// distributedObjects has a cluster of its own, since Node cannot list objects
// while there is one of a kind that it lacks.
func (s *suite) distributedObjects(t *testing.T) {
	members := s.program.StartCluster(t, 2)
	service := str("hz:impl:mapService")
	eachRouting(t, func(t *testing.T, at routing) {
		s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
			name := t.Name()
			m, watcher := d.Connect(t, at(members[0])).Object(name), d.Connect(t, at(members[1])).Object(name)
			own := func(list []value) []value { // the other languages are at work too
				return slices.DeleteFunc(slices.Clone(list), func(v value) bool { return v.Items[len(v.Items)-1].Text != name })
			}
			expect := func(change string, listed ...value) {
				t.Helper()
				events := watcher.EventsUntil(func(events []value) bool { return len(own(events)) > 0 })
				require.Equal(t, []value{event(change, service, str(name))}, own(events))
				require.ElementsMatch(t, listed, own(watcher.Do("objects").Items))
			}
			watcher.Do("objects.listen")
			for range 2 {
				m.Expect(null, "map.put", key, v1)
				expect("created", command.List(service, str(name)))
				m.Do("map.destroy")
				expect("destroyed")
			}
		})
	})
}
