package compat

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/driver"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

// BenchmarkInvalidation reports the time from the start of one Java client's
// write until another's near cache gives the new value, on one member of each
// server with its default invalidation settings. The times include the pipe to the driver.
func BenchmarkInvalidation(b *testing.B) {
	java := driver.Start(b, driver.Java)
	var sides [2]struct {
		writer, reader driver.Object
		delays         []time.Duration
	}
	for i, program := range []server.Program{server.Cobnut(b), server.Hazelcast(b)} {
		options := at(program.Start(b))
		sides[i].writer, sides[i].reader = java.Connect(b, options).Object("m"), cached(b, java, options, "m")
		for range 2000 { // for the JVMs to compile their paths
			sides[i].writer.Do("map.set", key, v1)
			sides[i].reader.Do("map.get", key)
		}
	}
	for round := 0; b.Loop(); round++ {
		for i := range sides {
			side := &sides[i]
			side.delays = append(side.delays, invalidationDelays(b, side.writer, side.reader, round)...)
		}
	}
	var medians [2]float64
	for i, name := range []string{"cobnut", "hazelcast"} {
		delays := slices.Sorted(slices.Values(sides[i].delays))
		medians[i] = delays[len(delays)/2].Seconds() * 1000
		b.ReportMetric(medians[i], name+"-median-ms")
		b.ReportMetric(delays[len(delays)-1].Seconds()*1000, name+"-max-ms")
	}
	b.ReportMetric(medians[1]/medians[0], "times-sooner")
	b.ReportMetric(0, "ns/op")
}

// invalidationDelays spreads its writes evenly over one of Hazelcast's periods
// of 10 s. Writes that each waited for the last would all meet its worst case.
func invalidationDelays(b *testing.B, writer, reader driver.Object, round int) (delays []time.Duration) {
	const writes, period = 50, 10 * time.Second
	keyOf := func(i int) value { return numbered("key-", round*writes+i) }
	for i := range writes {
		writer.Do("map.set", keyOf(i), v1)
	}
	// Once the last of these is heard of, none is left to be taken for a later write's.
	marker := numbered("marker-", round)
	reader.Do("map.set", marker, v1)
	awaitCached(b, reader, marker, v1)
	writer.Do("map.set", marker, v2)
	awaitCached(b, reader, marker, v2)
	for i := range writes {
		awaitCached(b, reader, keyOf(i), v1)
	}

	var written []time.Time
	for start := time.Now(); len(delays) < writes; {
		require.Less(b, time.Since(start), 6*period, "an invalidation never came")
		if n := len(written); n < writes && time.Since(start) >= time.Duration(n)*period/writes {
			written = append(written, time.Now())
			writer.Do("map.set", keyOf(n), v2)
		}
		if n := len(delays); n < len(written) && reader.Do("map.get", keyOf(n)).Equal(v2) {
			delays = append(delays, time.Since(written[n]))
		} else {
			time.Sleep(100 * time.Microsecond)
		}
	}
	return delays
}
