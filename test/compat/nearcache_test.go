package compat

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

// promptInvalidations spares each step the 10 s for which Hazelcast holds a batch.
func promptInvalidations() []string {
	if onCobnut() {
		return nil
	}
	return []string{"hazelcast.map.invalidation.batch.enabled=false"}
}

// cached opens the map called name through a new client with a near cache of it.
func cached(t testing.TB, d *driver.Driver, options command.Options, name string) driver.Object {
	t.Helper()
	options.NearCache = name
	return d.Connect(t, options).Object(name)
}

// awaitCached reads k until the near cache itself answers with want.
func awaitCached(t testing.TB, m driver.Object, k, want value) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(time.Millisecond) {
		hits := m.Count("map.nearCacheHits")
		got := m.Do("map.get", k)
		if got.Equal(want) && m.Count("map.nearCacheHits") > hits {
			return
		}
		require.True(t, time.Now().Before(deadline), "%v is not cached as %v; a get gives %v", k, want, got)
	}
}

// nearCache has another client change a cached entry in each way.
func (s *suite) nearCache(t *testing.T) {
	changes := []struct {
		op   string
		args []value
		want value
	}{
		{"map.put", []value{key, v2}, v2},
		{"map.putAll", []value{key, v2}, v2},
		{"map.putTransient", []value{key, v2, hour}, v2},
		{"map.tryPut", []value{key, v2, zero}, v2},
		{"map.replace", []value{key, v2}, v2},
		{"map.replaceIfSame", []value{key, v1, v2}, v2},
		{"map.remove", []value{key}, null},
		{"map.removeIfSame", []value{key, v1}, null},
		{"map.delete", []value{key}, null},
		{"map.evict", []value{key}, null},
		{"map.evictAll", nil, null},
		{"map.clear", nil, null},
		{"map.destroy", nil, null},
	}
	eachRouting(t, func(t *testing.T, at routing) {
		members := s.three()
		s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
			reader, writer := cached(t, d, at(members[0]), t.Name()), d.Connect(t, at(members[1])).Object(t.Name())
			for _, change := range changes {
				writer.Do("map.set", key, v1)
				awaitCached(t, reader, key, v1)
				writer.Do(change.op, change.args...)
				t.Run(change.op, func(t *testing.T) { await(t, reader, change.want, "map.get", key) })
			}
		})
	})
	t.Run("expiry", func(t *testing.T) {
		s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
			reader := cached(t, d, at(s.member), t.Name())
			d.Connect(t, at(s.member)).Object(t.Name()).Do("map.set", key, v1, command.Millis(3*time.Second))
			awaitCached(t, reader, key, v1)
			await(t, reader, null, "map.get", key)
		})
	})
}

// invalidationOnJoin changes each cached entry once, while a member joins and
// right after, when the clients may not yet be listening to it.
func (s *suite) invalidationOnJoin(t *testing.T) {
	const entries = 1000
	name, first := t.Name(), s.program.Start(t, promptInvalidations()...)
	writer := s.driverOf(driver.Go).Connect(t, onlyAt(first)).Object(name)
	bounds := []value{command.Int64(0), command.Int64(entries)}
	var stale []value
	for i := range entries {
		stale = append(stale, numbered("key-", i), v1)
	}
	writer.Do("map.putAll", stale...)
	readers := map[string]driver.Object{}
	for _, d := range s.drivers {
		for routing, options := range map[string]command.Options{"smart": at(first), "single": onlyAt(first)} {
			reader := cached(t, d, options, name)
			// The Java client caches the result of an asynchronous get a moment after it returns it.
			const passes = 20
			hits := 0
			for pass := 0; pass < passes && hits != entries; pass++ {
				before := reader.Count("map.nearCacheHits")
				reader.Expect(count(0), "range.get", bounds...)
				hits = reader.Count("map.nearCacheHits") - before
			}
			require.Equal(t, entries, hits, "hits of the %s client in one pass", d.Language)
			readers[string(d.Language)+" "+routing] = reader
		}
	}

	var writes errgroup.Group
	rewrite := func(from, to int) (err error) {
		for i := from; i < to && err == nil; i++ {
			_, err = writer.Try("map.set", numbered("key-", i), numbered("value-", i))
			time.Sleep(time.Millisecond) // to spread the writes over the join
		}
		return err
	}
	writes.Go(func() error { return rewrite(0, entries/2) })
	first.StartPeer(t)
	require.NoError(t, rewrite(entries/2, entries))
	require.NoError(t, writes.Wait())

	for label, reader := range readers {
		t.Run(label, func(t *testing.T) {
			t.Parallel()
			await(t, reader, count(entries), "range.get", bounds...)
		})
	}
}
