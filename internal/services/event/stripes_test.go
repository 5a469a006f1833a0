package event

import (
	"context"
	"log/slog"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func newStripes(threads, capacity int) *Stripes {
	return NewStripes(Config{Threads: threads, Capacity: capacity, CapacityBytes: 1 << 20, Timeout: time.Second, Logger: slog.New(slog.DiscardHandler)})
}

func TestAStuckThreadDropsItsOwnEventsAndCountsThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, release := newStripes(2, 6), make(chan struct{})
		s.Offer(0, 1, func() { <-release })
		synctest.Wait()
		var heard []int
		for n := range 10 {
			s.Offer(0, 1, func() { heard = append(heard, n) })
		}
		require.EqualValues(t, 7, s.Dropped())

		began := time.Now()
		s.AwaitRoom(t.Context(), 0, 1)
		require.Equal(t, time.Second, time.Since(began))
		s.Offer(1, 1, func() { close(release) })
		s.Stop(t.Context())
		require.Equal(t, []int{0, 1, 2}, heard)
	})
}

func TestAThreadOutlivesItsListenersFailures(t *testing.T) {
	s, heard := newStripes(1, 10), false
	for _, run := range []func(){func() { panic("no") }, runtime.Goexit, func() { heard = true }} {
		s.Offer(0, 1, run)
	}
	s.Stop(t.Context())
	require.True(t, heard)
}

func TestStopGivesUpOnAStuckListener(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, release := newStripes(1, 10), make(chan struct{})
		defer close(release)
		s.Offer(0, 1, func() { <-release })
		s.Offer(0, 1, func() { t.Error("an event was delivered after Stop") })
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		s.Stop(ctx)
	})
}
