package replica

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// waitingRoom holds the calls that were set aside before they ran. The budgets
// of their origins bound it. Each map has a line of its own: its calls keep
// their order, and do not hold up another map's.
type waitingRoom struct {
	lines []*backlog
	// withdrawn has the forwarded calls that must fail when their turn comes, if they are here.
	// Their members' budgets bound it, and it is emptied with the room.
	withdrawn map[forwardID]bool
}

type forwardID struct {
	link *Link
	id   int64
}

func (w *waitingRoom) withdraw(link *Link, id int64) {
	if w.any() {
		put(&w.withdrawn, forwardID{link, id}, true)
	}
}

func (w *waitingRoom) isWithdrawn(c *call.Call) bool {
	link, forwarded := c.Origin.(*Link)
	return forwarded && w.withdrawn[forwardID{link, c.ID}]
}

type backlog struct {
	m     *store.Object
	calls fifo.Queue[waiter]
}

type waiter struct {
	call  *call.Call
	since time.Duration
}

func (w *waitingRoom) any() bool { return len(w.lines) > 0 }

func (w *waitingRoom) find(m *store.Object) int {
	return slices.IndexFunc(w.lines, func(l *backlog) bool { return l.m == m })
}

func (w *waitingRoom) holds(m *store.Object) bool { return w.any() && w.find(m) >= 0 }

func (w *waitingRoom) lineOf(m *store.Object) *fifo.Queue[waiter] {
	i := w.find(m)
	if i < 0 {
		i, w.lines = len(w.lines), append(w.lines, &backlog{m: m})
	}
	return &w.lines[i].calls
}

func (w *waitingRoom) dropEmptyLines() {
	w.lines = slices.DeleteFunc(w.lines, func(l *backlog) bool { return l.calls.Len() == 0 })
	if len(w.lines) == 0 {
		w.withdrawn = nil
	}
}

func (w *waitingRoom) each(visit func(*call.Call)) {
	for _, l := range w.lines {
		for i := range l.calls.Len() {
			visit(l.calls.At(i).call)
		}
	}
}

func (w *waitingRoom) remove(take func(*call.Call) bool) {
	for _, l := range w.lines {
		l.calls.Filter(func(w *waiter) bool { return !take(w.call) })
	}
	w.dropEmptyLines()
}

// setAside takes a call that has been kept.
func (p *Partition) setAside(c *call.Call) {
	now := p.cfg.Host.Now()
	p.alone = false
	p.waiting.lineOf(c.Object).Push(waiter{c, now})
	p.cfg.Host.WakeAt(p.id, now+pollInterval)
}

// putBack sets calls aside that had no effect, ahead of those that came later.
func (p *Partition) putBack(calls []waiter) {
	for _, w := range slices.Backward(calls) {
		if w.since == 0 {
			w.since = p.cfg.Host.Now()
		}
		w.call.Result.Reset()
		p.waiting.lineOf(w.call.Object).PushFront(w)
	}
	if len(calls) > 0 {
		p.wakeSoon()
	}
}

// resume tries the calls at the front of each line.
func (p *Partition) resume(t *call.Thread, now time.Duration) {
	for _, l := range p.waiting.lines {
		for l.calls.Len() > 0 {
			w := l.calls.Pop()
			if p.resumeCall(t, w.call) {
				continue
			}
			if now-w.since < p.cfg.CallTimeout {
				l.calls.PushFront(w)
				break
			}
			w.call.Fail(t, p.timeout(w.call))
		}
	}
	p.waiting.dropEmptyLines()
}

func (p *Partition) timeout(c *call.Call) error {
	return fault.Timeout.Errorf("a call on map %q waited %v for partition %d, and had no effect (hazelcast.operation.call.timeout.millis)",
		c.Object.Name(), p.cfg.CallTimeout, p.id)
}

// overdue is the error of a call that may have run.
func (p *Partition) overdue(c *call.Call, silent string) error {
	if c.Writes() {
		return p.indeterminate(c, silent+" did not answer in time (hazelcast.operation.call.timeout.millis)")
	}
	return p.timeout(c)
}

func (p *Partition) indeterminate(c *call.Call, reason string) error {
	return fault.Indeterminate.Errorf("a write to %v in partition %d may or may not have taken effect: %s", c.Object, p.id, reason)
}
