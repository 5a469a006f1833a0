package invoke

import (
	"math"
	"sync"
	"sync/atomic"
	"time"
)

// deadline is the earliest of the times that were asked for.
type deadline struct{ at atomic.Int64 }

const never = time.Duration(math.MaxInt64)

func (d *deadline) get() time.Duration { return time.Duration(d.at.Load()) }
func (d *deadline) clear()             { d.at.Store(int64(never)) }

func (d *deadline) lower(to time.Duration) (lowered bool) {
	for at := d.at.Load(); int64(to) < at; at = d.at.Load() {
		if d.at.CompareAndSwap(at, int64(to)) {
			return true
		}
	}
	return false
}

// alarm is the one timer of all partitions. It sleeps while none has asked for it.
type alarm struct {
	started time.Time
	// startedAt is the cluster's time of day at started, in nanoseconds.
	startedAt atomic.Int64
	next      deadline
	changed   chan struct{}
	quit      chan struct{}
	running   sync.WaitGroup
}

// alarmSlack lets wake-ups that are nearly due share a pass over the partitions.
const alarmSlack = time.Millisecond

func (a *alarm) now() time.Duration { return time.Since(a.started) + 1 }

func (a *alarm) stop() {
	close(a.quit)
	a.running.Wait()
}

func (e *Engine) startAlarm() {
	a := &e.alarm
	a.started, a.changed, a.quit = time.Now(), make(chan struct{}, 1), make(chan struct{})
	a.next.clear()
	a.running.Go(func() {
		timer := time.NewTimer(never)
		defer timer.Stop()
		for {
			select {
			case <-a.quit:
				return
			case <-a.changed:
			case <-timer.C:
				e.wakeDue()
			}
			timer.Reset(max(a.next.get()-a.now(), alarmSlack))
		}
	})
}

func (e *Engine) wakeDue() {
	a := &e.alarm
	a.next.clear()
	now := a.now()
	for p := range e.slots {
		if s := &e.slots[p]; s.due.get() <= now {
			e.wakeInTurn(s)
		} else {
			a.next.lower(s.due.get())
		}
	}
}

func (e *Engine) wakeAt(s *slot, at time.Duration) {
	s.due.lower(at)
	if e.alarm.next.lower(at) {
		select {
		case e.alarm.changed <- struct{}{}:
		default:
		}
	}
}
