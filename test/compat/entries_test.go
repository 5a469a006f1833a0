package compat

import (
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
)

var entryFeatures = []feature{
	{"putTransient, tryPut and tryRemove", func(s stage) {
		s.m.Do("map.putTransient", key, v1, unset)
		s.m.Do("map.flush")
		s.m.Expect(v1, "map.get", key)
		s.m.Expect(yes, "map.tryPut", key, v2, zero)
		s.m.Expect(v2, "map.get", key)
		s.m.Expect(yes, "map.tryRemove", key, zero)
		s.m.Expect(no, "map.tryRemove", key, zero)
		s.m.Expect(null, "map.get", key)
	}},
	{"evict and evictAll", func(s stage) {
		writeRange(s.m, "range.putAll", 100, 100)
		s.m.Expect(no, "map.evict", absent)
		s.m.Expect(yes, "map.evict", numbered("key-", 1))
		s.m.Expect(null, "map.get", numbered("key-", 1))
		s.m.Expect(count(99), "map.size")
		s.m.Do("map.evictAll")
		s.m.Expect(count(0), "map.size")
	}},
	{"containsValue", func(s stage) {
		writeRange(s.m, "range.putAll", 10, 10)
		for i := range 10 {
			s.m.Expect(yes, "map.containsValue", numbered("value-", i))
		}
		s.m.Expect(no, "map.containsValue", numbered("key-", 1))
	}},
	{"entry view", func(s stage) {
		view := func(v value, version int64) value {
			if onCobnut() { // deliberate difference: entries have no version
				version = -1
			}
			return command.List(v, command.Int64(version), forever, forever, forever)
		}
		s.m.Expect(null, "map.entryView", key)
		s.m.Do("map.set", key, v1)
		s.m.Do("map.get", key)
		s.m.Do("map.putIfAbsent", key, v2)
		s.m.Expect(view(v1, 0), "map.entryView", key)
		s.m.Do("map.set", key, v1)
		s.m.Do("map.replace", key, v2)
		s.m.Expect(view(v2, 2), "map.entryView", key)
		s.m.Do("map.delete", key)
		s.m.Do("map.set", key, v3)
		s.m.Expect(view(v3, 0), "map.entryView", key)
	}},
	{"keySet, values and entrySet", func(s stage) {
		for _, op := range []string{"map.keySet", "map.values", "map.entrySet"} {
			s.m.Expect(command.List(), op)
		}
		var keys, values, entries []value
		for i := range 600 {
			keys, values = append(keys, numbered("key-", i)), append(values, numbered("value-", i%7))
			entries = append(entries, keys[i], values[i])
		}
		s.m.Do("map.putAll", entries...)
		require.Equal(s, sorted(keys), sorted(s.m.Do("map.keySet").Items))
		require.Equal(s, sorted(values), sorted(s.m.Do("map.values").Items))
		require.Equal(s, sortedEntries(entries), sortedEntries(s.m.Do("map.entrySet").Items))
	}},
	{"iteration", func(s stage) {
		if !s.language.HasIteration() {
			s.Skip("this client has no iterator")
		}
		s.m.Expect(command.List(), "map.iterate", command.Int64(10))
		var entries []value
		for i := range 1500 {
			entries = append(entries, numbered("key-", i), numbered("value-", i))
		}
		s.m.Do("map.putAll", entries...)
		for _, batch := range []int64{2, 1000} {
			require.Equal(s, sortedEntries(entries), sortedEntries(s.m.Do("map.iterate", command.Int64(batch)).Items))
		}
	}},
}
