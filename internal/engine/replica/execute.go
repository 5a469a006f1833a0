package replica

import (
	"math"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	maps "github.com/cobnut-grid/cobnut/internal/store"
)

// execute runs op, which must call no processor, on the owner's store.
func (p *Partition) execute(t *call.Thread, op *maps.Op, r *maps.Result) {
	journal := p.newJournal(t)
	p.watched(t, op, r, journal)
	p.publish(t, op, journal)
}

func (p *Partition) newJournal(t *call.Thread) *maps.Journal {
	journal := t.Journal()
	journal.Replicated = len(p.owner.followers) > 0
	return journal
}

// publish tells followers, listeners and the waiters for locks what op did.
func (p *Partition) publish(t *call.Thread, op *maps.Op, journal *maps.Journal) {
	const messageBytes = 1 << 20
	for rest := journal.Records; len(rest) > 0; {
		var records maps.Records
		records, rest = rest.Cut(messageBytes)
		p.replicate(t, op.Map, records)
	}
	if len(journal.Events) > 0 {
		p.cfg.Publish(t, p.id, op.Map, journal.Events)
	}
	if p.owner.lines.any() {
		p.noteUnlocked(op.Map, journal.Unlocked)
		if op.Kind == maps.Destroy {
			p.failWaiters(t, func(pl *place) bool { return pl.line.m == op.Map }, fault.Destroyed.Errorf("map %q was destroyed", op.Map.Name()))
		}
	}
}

// triesAgain resets a write that found no memory while other partitions evict.
// At pollInterval it goes on for about a second.
func triesAgain(c *call.Call) bool {
	if !c.Result.Starved || c.Starvations == math.MaxUint8 {
		return false
	}
	if c.Starvations++; c.Kind == maps.PutAll && c.Result.Count > 0 {
		c.Pairs, c.Begun = c.Pairs[c.Result.Count:], true
	}
	c.Result.Reset()
	return true
}
