package local

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

// Limiter caps the calls in flight. A call counts from when it is kept, so one
// that finishes at once never does, and threads that look at the same moment can
// each add one past the cap. A nil Limiter caps nothing.
type Limiter struct {
	Most int64
	// Timeout is how long a call waits for room.
	Timeout time.Duration
	// Property names the setting of Most.
	Property string

	inFlight, rejected atomic.Int64
}

// Add changes the number of calls in flight.
func (l *Limiter) Add(n int64) {
	if l != nil {
		l.inFlight.Add(n)
	}
}

// Full reports whether a new call has to wait.
func (l *Limiter) Full() bool { return l != nil && l.inFlight.Load() >= l.Most }

// Counts returns the calls in flight, and how many have timed out.
func (l *Limiter) Counts() (inFlight, rejected int64) { return l.inFlight.Load(), l.rejected.Load() }

// Overload is the error of a call that has timed out.
func (l *Limiter) Overload() error {
	l.rejected.Add(1)
	return fault.Overload.Errorf("%d calls are in flight, the most that %s allows; this one did not run", l.Most, l.Property)
}

// Await returns once there is room, backing off exponentially.
func (l *Limiter) Await(ctx context.Context) error {
	if !l.Full() {
		return nil
	}
	deadline, room := time.Now().Add(l.Timeout), false
	err := Poll(ctx, func() bool {
		room = !l.Full()
		return room || !time.Now().Before(deadline)
	})
	if err == nil && !room {
		return l.Overload()
	}
	return err
}

// Poll waits, with doubling pauses, until ready or the end of ctx.
func Poll(ctx context.Context, ready func() bool) error {
	const firstPause, longestPause = 20 * time.Microsecond, 2 * time.Millisecond
	for pause := firstPause; !ready(); pause = min(2*pause, longestPause) {
		if err := ctx.Err(); err != nil {
			return err
		}
		time.Sleep(pause)
	}
	return nil
}
