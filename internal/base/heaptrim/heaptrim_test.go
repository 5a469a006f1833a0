package heaptrim

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSchedule(t *testing.T) {
	const mib, start = 1 << 20, 10 << 20
	u := usage{residentBytes: start}
	s := newSchedule(u)
	// run returns the ticks with a trim, each of which leaves liveBytes.
	run := func(ticks int, allocatedEach, liveBytes uint64) (trims []int) {
		for i := 1; i <= ticks; i++ {
			u.allocatedBytes += allocatedEach
			u.residentBytes += allocatedEach
			if s.due(u) {
				u.residentBytes = start + liveBytes
				s.trimmed(u)
				trims = append(trims, i)
			}
		}
		return trims
	}
	require.Empty(t, run(1000, 1000, 0), "in a heap that hardly grows")
	require.Empty(t, run(10, 50*mib, 0), "during a burst")
	require.Equal(t, []int{1}, run(1000, 0, 0), "after it")

	run(1, 100*mib, 0)
	require.Equal(t, []int{1, 2, 4, 8, 16, 32, 64, 128, 248, 368}, run(400, 0, 100*mib), "while the memory is in use")
	run(1, 100*mib, 0)
	require.Equal(t, []int{1}, run(1000, 0, 0), "after another burst")
}
