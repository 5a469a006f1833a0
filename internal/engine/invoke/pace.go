package invoke

import (
	"runtime"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/partition"
)

// turnTime is about the longest that a wake-up takes, which is when it sweeps.
const turnTime = time.Millisecond

// pacer lets the timed wake-ups of one thread's partitions into its priority queue in turns,
// so that calls run between them and do not wait for every partition to sweep. A
// turn is one wake-up, and one more for each turnTime that calls kept the last
// turn waiting, so slow calls cannot starve them either.
type pacer struct {
	mu       sync.Mutex
	waiting  fifo.Queue[partition.ID]
	listed   map[partition.ID]bool // those in waiting
	out      int                   // of this turn, not yet ended
	begun    bool                  // this turn's first has started
	released time.Duration
	waited   time.Duration
}

// add lists p, and appends to turn the partitions to submit now.
func (pc *pacer) add(turn []partition.ID, p partition.ID, now time.Duration) []partition.ID {
	pc.mu.Lock()
	defer pc.mu.Unlock()
	if pc.listed == nil {
		pc.listed = map[partition.ID]bool{}
	}
	if !pc.listed[p] {
		pc.listed[p] = true
		pc.waiting.Push(p)
	}
	return pc.release(turn, now)
}

// begin is for a wake-up that has reached its thread.
func (pc *pacer) begin(now time.Duration) {
	pc.mu.Lock()
	defer pc.mu.Unlock()
	if !pc.begun {
		pc.begun, pc.waited = true, now-pc.released
	}
}

// end must follow for each partition that add or end has returned, run or not.
func (pc *pacer) end(turn []partition.ID, now time.Duration) []partition.ID {
	pc.mu.Lock()
	defer pc.mu.Unlock()
	invariants.Assert(pc.out > 0, "each wake-up of a turn ends once")
	pc.out--
	return pc.release(turn, now)
}

func (pc *pacer) release(turn []partition.ID, now time.Duration) []partition.ID {
	if pc.out > 0 {
		return turn
	}
	pc.out = min(pc.waiting.Len(), 1+int(pc.waited/turnTime))
	pc.begun, pc.released, pc.waited = false, now, 0
	for range pc.out {
		p := pc.waiting.Pop()
		delete(pc.listed, p)
		turn = append(turn, p)
	}
	return turn
}

// timedWake is a slot whose time has come.
type timedWake struct{ *slot }

func (t timedWake) run(w *worker) {
	e := w.engine
	pc := e.pacerOf(t.id)
	began := e.alarm.now()
	pc.begin(began)
	defer func() {
		if e.alarm.now()-began > turnTime/10 {
			// Threads that all sweep may hold every P, and callers would wait for Go to preempt one.
			runtime.Gosched()
		}
		var room [1]partition.ID
		e.submitTurn(pc, pc.end(room[:0], e.alarm.now()))
	}()
	t.serve(w)
}

func (e *Engine) pacerOf(p partition.ID) *pacer { return &e.pacers[int(p)%len(e.pacers)] }

func (e *Engine) wakeInTurn(s *slot) {
	var room [1]partition.ID
	pc := e.pacerOf(s.id)
	e.submitTurn(pc, pc.add(room[:0], s.id, e.alarm.now()))
}

func (e *Engine) submitTurn(pc *pacer, turn []partition.ID) {
	for i := 0; i < len(turn); i++ {
		s := &e.slots[turn[i]]
		if e.threads.SubmitPriority(s.id, timedWake{s}) != nil {
			e.wakeAt(s, e.alarm.now())
			turn = pc.end(turn, e.alarm.now())
		}
	}
}
