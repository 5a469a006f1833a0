// Package event delivers events to listeners in this process, on threads that
// are kept for that, so a slow or panicking listener harms no operation.
//
// Every type may be used from any thread.
package event

import (
	"context"
	"log/slog"
	"runtime/debug"
	"runtime/pprof"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
)

// Config describes Stripes.
type Config struct {
	Threads int
	// Capacity and CapacityBytes bound the waiting events. Each thread has an equal share.
	Capacity      int
	CapacityBytes int64
	// Timeout is how long an event that can wait for room does.
	Timeout time.Duration
	Logger  *slog.Logger
}

// Stripes is a set of threads, each with its own queue. Events with one key go
// to one thread, and so keep their order.
type Stripes struct {
	cfg        Config
	stripes    []stripe
	dropped    atomic.Int64
	started    time.Time
	quietUntil atomic.Int64 // the time since started before which no drop is logged
	running    sync.WaitGroup
}

type stripe struct {
	mu      sync.Mutex
	queue   fifo.Queue[delivery]
	bytes   int64
	started bool // a thread starts with its first event
	stopped bool
	filled  sync.Cond
}

type delivery struct {
	run   func()
	bytes int64
}

// NewStripes returns stripes that must be stopped.
func NewStripes(cfg Config) *Stripes {
	s := &Stripes{cfg: cfg, started: time.Now(), stripes: make([]stripe, cfg.Threads)}
	for i := range s.stripes {
		s.stripes[i].filled.L = &s.stripes[i].mu
	}
	return s
}

// Offer queues run, which holds about that many bytes, or drops it if its queue is full.
func (s *Stripes) Offer(key uint32, bytes int, run func()) {
	if !s.tryOffer(key, delivery{run, int64(bytes)}) {
		s.Drop()
	}
}

// AwaitRoom waits, up to the timeout, while key's queue is full. It is for a
// publisher in this process: no thread of the member may wait for a listener.
func (s *Stripes) AwaitRoom(ctx context.Context, key uint32, bytes int) {
	st := &s.stripes[key%uint32(len(s.stripes))]
	full := func() bool {
		st.mu.Lock()
		defer st.mu.Unlock()
		return s.isFull(st, int64(bytes))
	}
	if !full() {
		return
	}
	for deadline := time.Now().Add(s.cfg.Timeout); full() && ctx.Err() == nil && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
}

// isFull needs st.mu. An empty queue takes an event of any size.
func (s *Stripes) isFull(st *stripe, bytes int64) bool {
	threads, n := len(s.stripes), st.queue.Len()
	return n > 0 && (n >= s.cfg.Capacity/threads || st.bytes+bytes > s.cfg.CapacityBytes/int64(threads))
}

func (s *Stripes) tryOffer(key uint32, d delivery) bool {
	i := int(key % uint32(len(s.stripes)))
	st := &s.stripes[i]
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.stopped {
		return true
	}
	if s.isFull(st, d.bytes) {
		return false
	}
	st.queue.Push(d)
	st.bytes += d.bytes
	if !st.started {
		st.started = true
		s.start(i)
	}
	st.filled.Signal()
	return true
}

// Drop counts an event that was lost for want of room, and says so now and then.
func (s *Stripes) Drop() {
	const quietTime = 10 * time.Second
	total, now := s.dropped.Add(1), time.Since(s.started)
	if until := s.quietUntil.Load(); int64(now) >= until && s.quietUntil.CompareAndSwap(until, int64(now+quietTime)) {
		s.cfg.Logger.Warn("dropping events, because listeners do not keep up (hazelcast.event.queue.capacity) "+
			"or their member does not (cobnut.connection.max.bytes)", "dropped_so_far", total)
	}
}

// Dropped counts the events that were lost.
func (s *Stripes) Dropped() int64 { return s.dropped.Load() }

func (s *Stripes) start(i int) {
	s.running.Go(func() {
		pprof.SetGoroutineLabels(pprof.WithLabels(context.Background(), pprof.Labels("loop", "cob-event-"+strconv.Itoa(i))))
		finished := false
		defer func() {
			if cause := recover(); !finished { // a panic, or runtime.Goexit
				s.cfg.Logger.Error("a listener panicked", "cause", cause, "stack", string(debug.Stack()))
				s.start(i)
			}
		}()
		for run := s.stripes[i].take(); run != nil; run = s.stripes[i].take() {
			run()
		}
		finished = true
	})
}

// take returns nil once the stripe is stopped and empty.
func (st *stripe) take() func() {
	st.mu.Lock()
	defer st.mu.Unlock()
	for st.queue.Len() == 0 {
		if st.stopped {
			return nil
		}
		st.filled.Wait()
	}
	next := st.queue.Pop()
	st.bytes -= next.bytes
	return next.run
}

// Stop delivers what is queued and ignores later events. Once ctx ends it drops
// the rest, and does not wait for a listener that is still running.
func (s *Stripes) Stop(ctx context.Context) {
	s.stopEach(func(*stripe) {})
	done := make(chan struct{})
	go func() {
		s.running.Wait()
		close(done)
	}()
	select {
	case <-done:
	case <-ctx.Done():
		s.stopEach(func(st *stripe) { st.queue = fifo.Queue[delivery]{} })
	}
}

func (s *Stripes) stopEach(also func(*stripe)) {
	for i := range s.stripes {
		st := &s.stripes[i]
		st.mu.Lock()
		st.stopped = true
		also(st)
		st.filled.Signal()
		st.mu.Unlock()
	}
}
