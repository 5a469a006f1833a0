package compat

import (
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

const perPartition, perMember = 2, 600

// mapSettings are on the shared members. Both servers read these properties.
var mapSettings = []string{
	"hz.map.limits*.time-to-live-seconds=86400",
	"hz.map.limits*.max-idle-seconds=3600",
	"hz.map.ttl*.time-to-live-seconds=1",
	"hz.map.idle*.max-idle-seconds=1",
	"hz.map.lru*.eviction.eviction-policy=LRU",
	"hz.map.lru*.eviction.max-size-policy=PER_PARTITION",
	"hz.map.lru*.eviction.size=2",
	"hz.map.lfu*.eviction.eviction-policy=LFU",
	"hz.map.lfu*.eviction.max-size-policy=PER_PARTITION",
	"hz.map.lfu*.eviction.size=2",
	"hz.map.random*.eviction.eviction-policy=RANDOM",
	"hz.map.random*.eviction.max-size-policy=PER_NODE",
	"hz.map.random*.eviction.size=600",
}

var settingFeatures = []feature{
	{"a write takes the map's limits, unless it has its own", func(s stage) {
		s = s.configured("limits")
		s.m.Do("map.set", key, v1)
		expectLimits(s.T, s.m, key, 24*time.Hour, time.Hour)
		s.m.Do("map.set", key, v1, command.Millis(time.Minute))
		expectLimits(s.T, s.m, key, time.Minute, time.Hour)
		s.m.Do("map.set", key, v1, zero, zero)
		expectLimits(s.T, s.m, key, 0, 0)
		s.m.Do("map.putAll", key, v2)
		expectLimits(s.T, s.m, key, 24*time.Hour, time.Hour)
	}},
	{"entries expire by the map's limits", func(s stage) {
		var logs []driver.Object
		stages := []stage{s.configured("ttl"), s.configured("idle")}
		for i, s := range stages {
			s.m.Do("map.set", otherKey, v2, zero, zero)
			logs = append(logs, s.listen(numbered("", i).Text, "map.listen", yes))
			s.m.Do("map.set", key, v1)
		}
		for i, s := range stages {
			logs[i].ExpectEvents(event("added", key, v1, null), event("expired", key, null, v1))
			s.m.Expect(command.List(otherKey, v2), "map.entrySet")
		}
	}},
	{"LRU", func(s stage) { expectEvicted(s.configured("lru"), 0) }},
	{"LFU", func(s stage) { expectEvicted(s.configured("lfu"), 1) }},
	{"RANDOM, by a member's entries", func(s stage) {
		s = s.configured("random")
		limit := perMember * s.members
		log := s.listen("all", "map.listen", no)
		writeRange(s.m, "range.put", 2*limit, 500)
		// Either server's limit is approximate. Every entry that is gone is reported.
		log.EventsUntil(func(events []value) bool {
			evicted := slices.DeleteFunc(slices.Clone(events), func(e value) bool { return e.Items[0].Text != "evicted" })
			size := s.m.Count("map.size")
			return size <= limit && size+len(evicted) == 2*limit
		})
		require.Greater(s, s.m.Count("map.size"), limit*3/4)
	}},
}

// configured moves the stage to a map that has the settings of that prefix.
func (s stage) configured(prefix string) stage {
	s.m, s.other = s.client.Object(prefix+" "+s.Name()), s.otherClient.Object(prefix+" "+s.Name())
	return s
}

// expectEvicted overfills a partition whose first key is used more often, and
// whose second was used later.
func expectEvicted(s stage, victim int) {
	s.Helper()
	keys := neighbours(perPartition + 1)
	s.m.Do("map.set", keys[0], v1)
	s.m.Do("map.set", keys[1], v1)
	for range 20 {
		s.m.Do("map.get", keys[0])
	}
	if !onCobnut() {
		time.Sleep(1100 * time.Millisecond) // Hazelcast tells uses apart by the second
	}
	s.m.Do("map.get", keys[1])
	log := s.listen("all", "map.listen", yes)
	s.m.Do("map.set", keys[2], v2)
	expectEventsInAnyOrder(s.T, log, event("added", keys[2], v2, null), event("evicted", keys[victim], null, v1))
	require.ElementsMatch(s, slices.Delete(keys, victim, victim+1), s.m.Do("map.keySet").Items)
}

// neighbours returns keys of one partition.
func neighbours(n int) (keys []value) {
	for i := 0; len(keys) < n; i++ {
		k := numbered("key-", i)
		if data, _ := serial.CodecFor[string]().Append(nil, k.Text); partition.Of(serial.Data(data).PartitionHash(), partitions) == 0 {
			keys = append(keys, k)
		}
	}
	return keys
}
