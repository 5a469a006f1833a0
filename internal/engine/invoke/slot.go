package invoke

import (
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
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

func (*slot) hint() store.Hint { return store.Hint{} }

func (e *Engine) wake(s *slot) {
	if !s.queued.Swap(true) && isFull(e.threads.SubmitPriority(s.id, s)) {
		s.queued.Store(false)
		e.wakeAt(s, e.alarm.now())
	}
}

// host is the engine as its partitions see it.
type host struct{ *Engine }

func (h host) Now() time.Duration { return h.alarm.now() }

func (h host) PreciseTimeOfDay() time.Duration {
	return time.Duration(h.alarm.startedAt.Load()) + h.alarm.now()
}

func (h host) WakeAt(p partition.ID, at time.Duration) {
	if at == 0 {
		h.wake(&h.slots[p])
	} else {
		h.wakeAt(&h.slots[p], at)
	}
}
