package replica

import (
	"math"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// execute runs op, which must call no handler, on the owner's store.
func (p *Partition) execute(t *call.Thread, op *store.Op, r *store.Result) *store.Journal {
	journal := p.newJournal(t)
	p.executeWatched(t, op, r, journal)
	p.publish(t, op, journal)
	return journal
}

// executeCall returns false if c has to be tried again.
//
// What follows the operation is deferred, because a handler may end the thread with
// runtime.Goexit. The thread's successor knows nothing of c, or of the rest of a Wake.
func (p *Partition) executeCall(t *call.Thread, c *call.Call) (taken bool) {
	journal, returned := p.newJournal(t), false
	defer func() {
		p.publish(t, &c.Op, journal)
		taken = p.conclude(t, c, journal)
		if !returned {
			p.wakeSoon()
		}
	}()
	p.executeWatched(t, &c.Op, &c.Result, journal)
	returned = true
	return true
}

func (p *Partition) newJournal(t *call.Thread) *store.Journal {
	journal, o := t.Journal(), p.owner
	if p.alone && !p.mayHaveLines {
		return journal
	}
	journal.Replicated = len(o.followers) > 0
	if o.lines.any() {
		journal.Waiters, journal.FirstInLine = &o.lines, o.lines.serving
	}
	return journal
}

// publish tells followers, listeners and waiters what op did.
func (p *Partition) publish(t *call.Thread, op *store.Op, journal *store.Journal) {
	if len(journal.Records) > 0 {
		p.replicate(t, op.Object, journal.Records)
	}
	if len(journal.Events) > 0 {
		p.cfg.Publish(t, p.id, op.Object, journal.Events)
	}
	for _, key := range journal.Woken {
		p.markReady(p.owner.lines.byKey[lineKey{op.Object, key}])
	}
	if journal.Destroyed && journal.Waiters != nil {
		p.failWaiters(t, func(pl *place) bool { return pl.line.object == op.Object }, fault.Destroyed.Errorf("%v was destroyed", op.Object))
	}
}

// conclude acts on the outcome of c's operation. It returns false if c has to be tried again.
func (p *Partition) conclude(t *call.Thread, c *call.Call, journal *store.Journal) (taken bool) {
	switch c.Result.Outcome {
	case store.Starved:
		if triesAgain(c) {
			return false
		}
	case store.Waiting:
		c.Result.Reset()
		if p.owner.lines.serving {
			p.owner.lines.firstWaitsAgain = true
			return false
		}
		p.wait(t, c, journal.WaitKey)
		return true
	case store.Yielded:
		return p.yield(c)
	case store.Finished:
	}
	p.awaitBackups(t, c, len(journal.Records) > 0)
	return true
}

// triesAgain resets a write that found no memory while other partitions evict.
// At pollInterval it goes on for about a second.
func triesAgain(c *call.Call) bool {
	if c.Starvations == math.MaxUint8 {
		return false
	}
	c.Starvations++
	c.Begun = c.Begun || c.Result.Partial
	c.Result.Reset()
	return true
}

// yield asks for a timed wake-up, which lets queued calls run first. A call on one partition
// keeps its turn, and holds up its object's later calls. One that spans partitions never had a turn.
func (p *Partition) yield(c *call.Call) (taken bool) {
	p.cfg.Host.WakeAt(p.id, p.cfg.Host.Now())
	if !c.Is(store.Everywhere) {
		return false
	}
	c.Keep(false)
	p.owner.scans.Push(c)
	return true
}

// continueScans runs one slice of one scan.
func (p *Partition) continueScans(t *call.Thread) {
	scans := &p.owner.scans
	if scans.Len() == 0 {
		return
	}
	if c := scans.Pop(); !p.resumeCall(t, c) {
		p.deferCall(c)
	}
	if scans.Len() > 0 {
		p.cfg.Host.WakeAt(p.id, p.cfg.Host.Now())
	}
}
