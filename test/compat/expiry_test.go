package compat

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

// Hazelcast counts in whole seconds, so an entry may go up to a second early.
var expiryFeatures = []feature{
	{"each write takes a TTL and a max idle", func(s stage) {
		for _, op := range []string{"map.put", "map.set", "map.putIfAbsent", "map.putTransient"} {
			s.m.Do(op, key, v1, hour)
			expectLimits(s.T, s.m, key, time.Hour, 0)
			s.m.Do("map.delete", key)
			s.m.Do(op, key, v1, day, hour)
			expectLimits(s.T, s.m, key, 24*time.Hour, time.Hour)
			s.m.Do("map.delete", key)
		}
	}},
	{"a plain write drops both", func(s stage) {
		for op, args := range map[string][]value{
			"map.put": {key, v2}, "map.set": {key, v2, zero}, "map.putAll": {key, v2}, "map.tryPut": {key, v2, zero},
			"map.replace": {key, v2}, "map.replaceIfSame": {key, v1, v2},
		} {
			s.m.Do("map.set", key, v1, hour, day)
			s.m.Do("map.putIfAbsent", key, v3)
			expectLimits(s.T, s.m, key, time.Hour, 24*time.Hour)
			s.m.Do(op, args...)
			expectLimits(s.T, s.m, key, 0, 0)
		}
	}},
	{"setTtl", func(s stage) {
		s.m.Expect(no, "map.setTtl", key, hour)
		s.m.Do("map.set", key, v1)
		for _, none := range []value{zero, unset} {
			s.m.Expect(yes, "map.setTtl", key, hour)
			expectLimits(s.T, s.m, key, time.Hour, 0)
			s.m.Expect(yes, "map.setTtl", key, none)
			expectLimits(s.T, s.m, key, 0, 0)
		}
		s.m.Expect(v1, "map.get", key)
		s.m.Expect(yes, "map.setTtl", key, brief)
		await(s.T, s.m, null, "map.get", key)
	}},
	{"times are exact", func(s stage) {
		if !onCobnut() {
			s.Skip("deliberate difference: Hazelcast rounds down to seconds")
		}
		const ttl = time.Hour + 500*time.Millisecond
		before := time.Now().Truncate(time.Millisecond)
		s.m.Do("map.set", key, v1, command.Millis(ttl))
		after := time.Now()
		expectLimits(s.T, s.m, key, ttl, 0)
		const clockTick = 10 * time.Millisecond
		require.WithinRange(s, deadline(s.T, s.m, key), before.Add(ttl-clockTick), after.Add(ttl+clockTick))
	}},
	{"an expired entry is absent", func(s stage) {
		for i := range 6 {
			s.m.Do("map.set", numbered("key-", i), v1, brief)
		}
		time.Sleep(250 * time.Millisecond) // past the TTL, and mostly ahead of the sweep
		s.m.Expect(command.List(), "map.keySet")
		s.m.Expect(no, "map.containsValue", v1)
		s.m.Expect(no, "map.containsKey", numbered("key-", 0))
		s.m.Expect(null, "map.remove", numbered("key-", 1))
		s.m.Expect(null, "map.replace", numbered("key-", 2), v2)
		s.m.Expect(no, "map.setTtl", numbered("key-", 3), hour)
		s.m.Expect(null, "map.entryView", numbered("key-", 4))
		s.m.Expect(null, "map.putIfAbsent", numbered("key-", 5), v2)
		s.m.Expect(command.List(numbered("key-", 5), v2), "map.entrySet")
	}},
	{"the sweep finds what nobody reads", func(s stage) {
		log := s.listen("all", "map.listen", yes)
		s.m.Do("map.set", key, v1, brief)
		s.m.Do("map.set", otherKey, v2, zero, brief)
		expectEventsInAnyOrder(s.T, log,
			event("added", key, v1, null), event("expired", key, null, v1),
			event("added", otherKey, v2, null), event("expired", otherKey, null, v2))
		s.m.Expect(count(0), "map.size")
	}},
	{"a read restarts max idle, and not the TTL", func(s stage) {
		s.m.Do("map.set", key, v1, zero, hour)
		s.m.Do("map.set", otherKey, v1, hour)
		idleDeadline, ttlDeadline := deadline(s.T, s.m, key), deadline(s.T, s.m, otherKey)
		time.Sleep(1100 * time.Millisecond) // for the clock to reach another second
		require.Equal(s, idleDeadline, deadline(s.T, s.m, key), "a view is not a use")
		s.m.Do("map.getAll", key, otherKey)
		require.Greater(s, deadline(s.T, s.m, key), idleDeadline)
		require.Equal(s, ttlDeadline, deadline(s.T, s.m, otherKey))
	}},
}

// expectLimits checks the view of an entry that was just written. 0 is no limit.
func expectLimits(t *testing.T, m driver.Object, k value, ttl, maxIdle time.Duration) {
	t.Helper()
	want := []value{forever, forever}
	var first time.Duration
	for i, limit := range []time.Duration{ttl, maxIdle} {
		if limit > 0 {
			want[i] = command.Int64(limit.Milliseconds())
			if first == 0 || limit < first {
				first = limit
			}
		}
	}
	view := m.Do("map.entryView", k).Items
	require.Len(t, view, 5, "the entry exists")
	require.Equal(t, want, view[2:4], "TTL and max idle")
	if first == 0 {
		require.Equal(t, forever, view[4], "deadline")
	} else {
		require.WithinDuration(t, time.Now().Add(first), deadline(t, m, k), time.Minute)
	}
}

func deadline(t *testing.T, m driver.Object, k value) time.Time {
	t.Helper()
	view := m.Do("map.entryView", k).Items
	require.Len(t, view, 5, "%v exists", k)
	millis, err := strconv.ParseInt(view[4].Text, 10, 64)
	require.NoError(t, err)
	return time.UnixMilli(millis)
}
