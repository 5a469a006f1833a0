package sim

import (
	"fmt"
	"io"
	"math/rand/v2"
	"runtime/debug"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/engine/call"
)

const (
	ms     = time.Millisecond
	second = time.Second
	// epoch is the time of day at which every run starts.
	epoch = 50 * 365 * 24 * time.Hour
)

// Options changes a run.
type Options struct {
	// Trace, if it is set, is told of everything that happens.
	Trace io.Writer
	// ForgeBackups makes the network take the records out of every write to a
	// backup, which then acknowledges what it does not hold.
	ForgeBackups bool
	// NoQueue leaves the queue out, as it was when some rare seeds were found.
	NoQueue bool
	// NoLane makes every operation a call. The run must be the same.
	NoLane bool
}

// world is one run.
type world struct {
	Options
	shape
	rand   *rand.Rand
	now    time.Duration
	agenda agenda
	thread call.Thread

	hosts  []*host
	byAddr map[string]*host
	// stalled holds the deliveries that wait for a split to heal.
	stalled []func()
	// calm is set while the network neither loses nor repeats messages.
	calm bool
	trap trap

	// cluster is the one that the calls go to.
	cluster uuid.UUID
	history history
	ledger  ledger
	actors  actors
	mirror  mirror
	// transcript, if it is set, is told of each new table.
	transcript io.Writer
}

func newWorld(s shape, r *rand.Rand, o Options) *world {
	w := &world{Options: o, shape: s, rand: r, thread: new(call.Pool).NewThread(), byAddr: map[string]*host{}, calm: true, ledger: newLedger(), mirror: mirror{}}
	for i := range s.size {
		h := &host{index: i, addr: fmt.Sprintf("m%d", i+1)}
		w.hosts, w.byAddr[h.addr] = append(w.hosts, h), h
	}
	return w
}

// violation is the panic that ends a run which has broken a promise.
type violation string

func (w *world) failf(format string, args ...any) { panic(violation(fmt.Sprintf(format, args...))) }

// play runs story, and frees the members' memory.
func (w *world) play(story func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case violation:
			err = fmt.Errorf("at %v: %s", w.now, cause)
		default:
			err = fmt.Errorf("at %v: panic: %v\n%s", w.now, cause, debug.Stack())
		}
		for _, m := range w.members() {
			m.free()
		}
	}()
	story()
	return nil
}

func (w *world) tracef(format string, args ...any) {
	if w.Trace != nil {
		fmt.Fprintf(w.Trace, "%10.6f %s\n", w.now.Seconds(), fmt.Sprintf(format, args...))
	}
}

// after has m do something later. It waits while m is paused, and is forgotten
// if m has ended. With a nil m it happens regardless.
func (w *world) after(delay time.Duration, m *member, do func()) {
	w.agenda.push(w.now+delay, m, do)
}

func (w *world) runFor(d time.Duration) {
	end := w.now + d
	for w.agenda.dueBy(end) {
		e := w.agenda.pop()
		w.now = e.at
		switch m := e.member; {
		case m != nil && m.ended:
		case m != nil && m.paused:
			m.backlog = append(m.backlog, e.do)
		default:
			e.do()
		}
	}
	w.now = end
}

// await runs until obstacle has nothing to name.
func (w *world) await(goal string, obstacle func() string) {
	const waitTimeout = 150 * second
	deadline := w.now + waitTimeout
	for why := obstacle(); why != ""; why = obstacle() {
		if w.now > deadline {
			w.failf("waited %v for %s: %s", waitTimeout, goal, why)
		}
		w.runFor(50 * ms)
	}
}

func (w *world) chance(p float64) bool { return p > 0 && w.rand.Float64() < p }

func (w *world) between(least, most time.Duration) time.Duration {
	return least + time.Duration(w.rand.Int64N(int64(most-least)+1))
}

// jitter is usually a small part of most.
func (w *world) jitter(most time.Duration) time.Duration {
	if w.rand.IntN(8) > 0 {
		most /= 10
	}
	return w.between(time.Microsecond, most)
}

func (w *world) newUUID() (id uuid.UUID) {
	for i := range id {
		id[i] = byte(w.rand.Uint32())
	}
	return id
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// members lists the processes that exist.
func (w *world) members() []*member { return w.membersThat(func(*member) bool { return true }) }

func (w *world) membersThat(match func(*member) bool) (found []*member) {
	for _, h := range w.hosts {
		if h.member != nil && match(h.member) {
			found = append(found, h.member)
		}
	}
	return found
}
