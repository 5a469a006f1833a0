package local

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

func TestALimiterWaitsForRoomUntilItsTimeoutOrTheContextEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := &Limiter{Most: 2, Timeout: time.Second, Property: "the.limit"}
		l.Add(2)
		began := time.Now()
		err := l.Await(t.Context())
		require.ErrorIs(t, err, fault.Overload)
		require.ErrorContains(t, err, "the.limit")
		require.Equal(t, time.Second, time.Since(began).Truncate(10*time.Millisecond))

		brief, cancel := context.WithTimeout(t.Context(), time.Second/2)
		defer cancel()
		require.ErrorIs(t, l.Await(brief), context.DeadlineExceeded)

		time.AfterFunc(time.Second/2, func() { l.Add(-1) })
		require.NoError(t, l.Await(t.Context()))
		inFlight, rejected := l.Counts()
		require.EqualValues(t, 1, inFlight)
		require.EqualValues(t, 1, rejected, "only the timeout is a rejection")
	})
}

func TestANilLimiterCapsNothing(t *testing.T) {
	var l *Limiter
	l.Add(1 << 40)
	require.NoError(t, l.Await(t.Context()))
}
