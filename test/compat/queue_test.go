package compat

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

// queueSettings are on the shared members. Both servers read these properties.
var queueSettings = []string{"hz.queue.two*.max-size=2", "hz.queue.eight*.max-size=8"}

func itemAdded(item value) value   { return event("added", item) }
func itemRemoved(item value) value { return event("removed", item) }

// atMost is the limit of queue.drain.
func atMost(n int) value { return str(strconv.Itoa(n)) }

func expectItems(q driver.Object, want ...value) { q.Expect(command.List(want...), "queue.items") }

var queueFeatures = []feature{
	{"items leave in the order in which they came", func(s stage) {
		person := command.Person("Ada", 36)
		s.m.Expect(yes, "queue.offer", v1)
		s.other.Do("queue.put", person)
		s.m.Expect(yes, "queue.addAll", v3, v1)
		s.m.Expect(yes, "queue.offer", noise(100_000), hour)
		expectItems(s.other, v1, person, v3, v1, noise(100_000))
		s.m.Expect(count(5), "queue.size")
		s.m.Expect(no, "queue.isEmpty")
		s.m.Expect(count(math.MaxInt32-5), "queue.remainingCapacity")
		s.other.Expect(v1, "queue.peek")
		s.other.Expect(v1, "queue.poll")
		s.m.Expect(person, "queue.take")
		s.other.Expect(v3, "queue.poll", hour)
		s.m.Expect(command.List(v1, noise(100_000)), "queue.drain")
		s.m.Expect(yes, "queue.isEmpty")
	}},
	{"an empty queue", func(s stage) {
		s.m.Expect(null, "queue.peek")
		s.m.Expect(null, "queue.poll")
		s.m.Expect(null, "queue.poll", zero)
		s.m.Expect(count(0), "queue.size")
		s.m.Expect(count(math.MaxInt32), "queue.remainingCapacity")
		s.m.Expect(command.List(), "queue.drain")
		expectItems(s.m)
		for _, op := range []string{"queue.contains", "queue.containsAll", "queue.remove", "queue.removeAll", "queue.retainAll"} {
			s.m.Expect(no, op, v1)
		}
		s.m.Do("queue.clear")
	}},
	{"duplicates", func(s stage) {
		s.m.Do("queue.addAll", v1, v2, v1, v3, v2, v1, v3)
		s.m.Expect(yes, "queue.contains", v3)
		s.m.Expect(no, "queue.contains", absent)
		s.m.Expect(yes, "queue.containsAll", v3, v3, v3, v1)
		s.m.Expect(no, "queue.containsAll", v1, absent)
		s.m.Expect(yes, "queue.remove", v2)
		expectItems(s.other, v1, v1, v3, v2, v1, v3)
		s.m.Expect(no, "queue.removeAll", absent)
		s.m.Expect(yes, "queue.removeAll", v1, absent, v1)
		expectItems(s.other, v3, v2, v3)
		s.m.Expect(no, "queue.retainAll", v2, v3)
		s.m.Expect(yes, "queue.retainAll", v3, absent)
		expectItems(s.other, v3, v3)
	}},
	{"empty lists", func(s stage) {
		if s.language == driver.Go {
			s.Skip("this client sends no empty list")
		}
		s.m.Expect(yes, "queue.containsAll")
		s.m.Expect(no, "queue.retainAll")
		s.m.Expect(yes, "queue.addAll")
		s.m.Do("queue.addAll", v1, v2)
		s.m.Expect(yes, "queue.containsAll")
		s.m.Expect(no, "queue.removeAll")
		expectItems(s.m, v1, v2)
		s.m.Expect(yes, "queue.retainAll")
		expectItems(s.m)
	}},
	{"a drain's limit", func(s stage) {
		s.m.Do("queue.addAll", v1, v2, v3)
		s.m.Expect(command.List(), "queue.drain", atMost(0))
		s.m.Expect(command.List(v1, v2), "queue.drain", atMost(2))
		s.m.Expect(command.List(v3), "queue.drain", atMost(math.MaxInt32))
		if s.language != driver.Go { // which refuses a negative limit
			s.m.Do("queue.addAll", v1, v2, v3)
			s.m.Expect(command.List(v1, v2, v3), "queue.drain", atMost(-2))
		}
	}},
	{"max-size", func(s stage) {
		s = s.configured("two")
		s.m.Expect(count(2), "queue.remainingCapacity")
		s.m.Expect(yes, "queue.offer", v1)
		require.Equal(s, "IllegalState", s.m.Fails("queue.addAll", v2, v3).Kind)
		s.m.Expect(yes, "queue.addAll", v2)
		s.m.Expect(count(0), "queue.remainingCapacity")
		s.other.Expect(no, "queue.offer", v3)
		s.other.Expect(no, "queue.offer", v3, zero)
		expectItems(s.m, v1, v2)
	}},
	{"a map of the same name is another object", func(s stage) {
		s.m.Do("map.set", key, v1)
		s.m.Do("queue.put", v2)
		s.m.Expect(count(1), "map.size")
		s.m.Do("map.destroy")
		expectItems(s.other, v2)
		s.m.Do("map.set", key, v1)
		s.m.Do("queue.destroy")
		await(s.T, s.other, count(0), "queue.size")
		s.other.Expect(v1, "map.get", key)
	}},
	{"listeners", func(s stage) {
		valued, bare := s.listen("valued", "queue.listen", yes), s.listen("bare", "queue.listen", no)
		step := func(of func(value) value, items []value, op string, args ...value) {
			s.Helper()
			s.m.Do(op, args...)
			var withValues, without []value
			for _, item := range items {
				withValues, without = append(withValues, of(item)), append(without, of(null))
			}
			expectEventsInAnyOrder(s.T, valued, withValues...) // Hazelcast keeps no order within one call
			bare.ExpectEvents(without...)
		}
		step(itemAdded, []value{v1}, "queue.offer", v1)
		step(itemAdded, []value{v2}, "queue.put", v2)
		many := []value{v3, key, otherKey, v1, v1, v2, v3}
		step(itemAdded, many, "queue.addAll", many...)
		step(itemRemoved, []value{v1}, "queue.poll")
		step(itemRemoved, []value{v2}, "queue.take")
		step(itemRemoved, []value{v3}, "queue.drain", atMost(1))
		step(itemRemoved, []value{otherKey}, "queue.remove", otherKey)
		step(itemRemoved, []value{v1, v1}, "queue.removeAll", v1)
		step(itemRemoved, []value{key}, "queue.retainAll", v2, v3)
		step(itemRemoved, []value{v2, v3}, "queue.clear")

		bare.Do("unlisten")
		s.m.Do("queue.put", v1)
		s.m.Do("queue.take")
		valued.ExpectEvents(itemAdded(v1), itemRemoved(v1))
		bare.ExpectEvents()
	}},
}

// queueAcrossLanguages has each client add an item, and then each take another's.
// What follows an @ chooses the partition, and is still part of the name.
func (s *suite) queueAcrossLanguages(t *testing.T) {
	clients := s.connectAll(t, at(s.three()[0]))
	for _, name := range []string{"jobs", "jobs@eu", "tasks@eu", "jobs@eu@west", "jobs@", "@eu"} {
		t.Run(name, func(t *testing.T) {
			languages := driver.Languages()
			if !onCobnut() && strings.Contains(name, "@") {
				// Deliberate difference: Node's client hashes the whole name, and Hazelcast obeys it.
				languages = slices.DeleteFunc(languages, func(l driver.Language) bool { return l == driver.Node })
			}
			for _, language := range languages {
				clients[language].In(t).Object(name).Do("queue.put", str(name+" from "+string(language)))
			}
			for i, language := range languages {
				taker := clients[languages[(i+1)%len(languages)]].In(t).Object(name)
				taker.Expect(str(name+" from "+string(language)), "queue.peek")
				taker.Do("queue.take")
			}
			clients[driver.Java].In(t).Object(name).Do("queue.put", str("left behind"))
		})
	}
}
