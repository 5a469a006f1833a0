package invoke

import (
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/internal/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

// slot is a partition with the state of its next wake-up.
type slot struct {
	*replica.Partition // belongs to the thread that holds the partition
	id                 partition.ID
	due                deadline
	queued             atomic.Bool
}

func (s *slot) init(id partition.ID, cfg *replica.Config) {
	s.id, s.Partition = id, replica.New(id, cfg)
	s.due.clear()
}

func (s *slot) run(w *worker) {
	s.queued.Store(false)
	s.serve(w)
}

// serve takes the requests back before it serves them, so none is lost.
func (s *slot) serve(w *worker) {
	s.due.clear()
	s.Wake(&w.Thread)
}

func (*slot) hint() maps.Hint { return maps.Hint{} }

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

// TimeOfDay is the cluster's clock. It is set once from the wall clock of the
// member that founds the cluster, and does not follow that when it steps.
func (e *Engine) TimeOfDay() maps.Millis {
	return maps.Millis((e.alarm.startedAt.Load() + int64(e.alarm.now())) / int64(time.Millisecond))
}

// SetTimeOfDay is for a member that is starting or joining.
func (e *Engine) SetTimeOfDay(now maps.Millis) {
	e.alarm.startedAt.Store(int64(now)*int64(time.Millisecond) - int64(e.alarm.now()))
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

func (e *Engine) wake(s *slot) {
	if !s.queued.Swap(true) && isFull(e.threads.SubmitPriority(s.id, s)) {
		s.queued.Store(false)
		e.wakeAt(s, e.alarm.now())
	}
}

// host is the engine as its partitions see it.
type host struct{ *Engine }

func (h host) Now() time.Duration { return h.alarm.now() }

func (h host) WakeAt(p partition.ID, at time.Duration) {
	if at == 0 {
		h.wake(&h.slots[p])
	} else {
		h.wakeAt(&h.slots[p], at)
	}
}
