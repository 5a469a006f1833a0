// Package heaptrim gives the Go heap back to the system after a burst.
//
// Go collects when a program allocates, and a member at work hardly does. So the
// buffers of a burst would stay resident for minutes. Forcing a collection is for
// a process that is all member: the library leaves its program's heap alone.
package heaptrim

import (
	"context"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	tick = time.Second
	// busyBytes is the allocation in one tick that shows that a burst goes on.
	busyBytes = 4 << 20
	// worthBytes is the least growth that is worth a collection.
	worthBytes = 16 << 20
	// longestPauseTicks is the interval at which Go collects anyway.
	longestPauseTicks = 120
)

// Run trims the heap whenever that is due, until ctx ends.
func Run(ctx context.Context) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	s := newSchedule(measure())
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if s.due(measure()) {
			runtime.GC() // a sync.Pool lets go only in the second collection
			debug.FreeOSMemory()
			s.trimmed(measure())
		}
	}
}

// usage is the runtime's memory: what it has from the system, and all that it has ever allocated.
type usage struct{ residentBytes, allocatedBytes uint64 }

func measure() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/gc/heap/allocs:bytes"},
	}
	metrics.Read(samples)
	return usage{samples[0].Value.Uint64() - samples[1].Value.Uint64(), samples[2].Value.Uint64()}
}

// schedule says when to trim: in the first quiet tick after the heap has grown.
// What survives may die unseen, so it tries again, after pauses that double.
type schedule struct {
	startBytes, trimmedBytes uint64 // resident at the start, and after the last trim
	allocatedBytes           uint64 // at the last tick
	ticks, pauseTicks        int    // since the last trim, and from that to the next
}

func newSchedule(u usage) *schedule {
	return &schedule{startBytes: u.residentBytes, trimmedBytes: u.residentBytes, allocatedBytes: u.allocatedBytes}
}

// due is called once each tick.
func (s *schedule) due(u usage) bool {
	busy := u.allocatedBytes-s.allocatedBytes >= busyBytes
	s.allocatedBytes = u.allocatedBytes
	s.ticks++
	if u.residentBytes >= s.trimmedBytes+worthBytes {
		s.pauseTicks = 0
	}
	return !busy && s.ticks >= s.pauseTicks && u.residentBytes >= s.startBytes+worthBytes
}

func (s *schedule) trimmed(u usage) {
	s.trimmedBytes, s.ticks, s.pauseTicks = u.residentBytes, 0, min(max(2*s.pauseTicks, 1), longestPauseTicks)
}
