package replica

import (
	"errors"
	stdmaps "maps"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// forwarder holds the calls that were sent to the partition's owner.
//
// All of them went over one link under one epoch. When either changes, new calls
// are deferred until these are settled. Otherwise:
//  1. A forwards k = 1 to B, and the partition passes to C.
//  2. A forwards the same client's next call, k = 2, to C, which runs it.
//  3. B bounces k = 1, which then runs on C and replaces the newer value.
//
// A write that is not repeatable is sent again only when its owner has bounced it.
type forwarder struct {
	link   *Link
	epoch  partition.Version
	calls  map[uint64]forwarded
	lastID uint64
	// These count the calls that are so marked.
	bounced, inLine int
	// refused is an epoch whose owner has bounced a call.
	refused partition.Version

	// seen is the last call from each other member. None at or below it runs.
	seen map[partition.Member]uint64
}

type forwarded struct {
	timedCall       // since is 0 until a tick sees the call
	bounced, inLine bool
	// withdrawn means that the owner has been asked to give it back.
	withdrawn    bool
	stopWatching func() // set while it is in line
}

// errBounce is the result of a forwarded call that did not run.
var errBounce = errors.New("this member does not own the partition")

// readBackup answers a get from this member's backup, if the object allows it.
func (p *Partition) readBackup(t *call.Thread, c *call.Call) bool {
	if !c.Object.ReadBackupData || !c.Is(store.ReadsBackup) || c.Quorum() > 0 || len(p.forward.calls) > p.forward.inLine ||
		!p.stream.open || max(p.completeRank, p.row.Replicas.Rank(p.view.Self)) > c.Object.Copies() {
		return false
	}
	if !p.store.ReadBackup(&c.Op, &c.Result) {
		return false
	}
	c.Finish(t)
	return true
}

func (p *Partition) tryForward(t *call.Thread, c *call.Call) bool {
	f := &p.forward
	link := p.view.Peers.Link(p.row.Replicas.Owner())
	if link == nil || link.Congested() || p.row.Epoch == f.refused || len(f.calls) > 0 && (link != f.link || p.row.Epoch != f.epoch) {
		return false
	}
	if f.calls == nil {
		f.calls = map[uint64]forwarded{}
	}
	c.Keep(true)
	f.link, f.epoch = link, p.row.Epoch
	f.lastID++
	f.calls[f.lastID] = forwarded{timedCall: timedCall{call: c}}
	link.send(t, c.Append(callHeader(f.lastID, f.epoch, p.startBy(c)).start(t, p.id, c.Object)), nil)
	p.startTicking()
	return true
}

// startBy returns a time that the owner's clock will have passed when c times out here, or 0.
// Without it:
//  1. A write is delayed on its link until this member reports a timeout.
//  2. The caller writes a newer value through another member.
//  3. The first write arrives, and replaces that.
func (p *Partition) startBy(c *call.Call) store.Millis {
	if !c.Writes() {
		return 0
	}
	clock, known := p.view.Peers.ClockOf(p.forward.link.Peer)
	if !known {
		return 0
	}
	return clock + store.MillisOf(p.cfg.CallTimeout*9/10) // the clocks' rates may differ by a tenth
}

func (p *Partition) onResult(t *call.Thread, msg *Message) {
	f := &p.forward
	sent, ok := f.calls[msg.seq]
	if !ok || msg.link != f.link || sent.bounced {
		return
	}
	p.noteOutOfLine(&sent)
	if msg.kind == kindBounce {
		sent.bounced = true
		f.calls[msg.seq], f.refused = sent, f.epoch
		f.bounced++
	} else {
		delete(f.calls, msg.seq)
		sent.call.Result.Decode(msg.body, &sent.call.Op)
		sent.call.Resume(t)
	}
	if len(f.calls) == f.bounced && (f.bounced > 0 || p.deferred.any()) {
		p.wakeSoon()
	}
}

func (p *Partition) onInLine(t *call.Thread, msg *Message) {
	f, id, incarnation := &p.forward, msg.seq, p.incarnation
	sent, ok := f.calls[id]
	if !ok || msg.link != f.link || sent.bounced || sent.inLine || sent.withdrawn {
		return
	}
	sent.inLine, sent.since = true, p.cfg.Host.Now()
	sent.stopWatching = p.onCancel(sent.call, func(t *call.Thread) {
		if p.incarnation == incarnation { // ids begin again with each
			p.withdrawForward(t, id)
		}
	})
	f.calls[id] = sent
	f.inLine++
	sent.call.Uncharge()
	if p.refusing {
		p.withdrawForward(t, id)
	}
}

// noteOutOfLine takes the time that a call has waited in line off what it may still wait.
func (p *Partition) noteOutOfLine(sent *forwarded) {
	if sent.inLine {
		now := p.cfg.Host.Now()
		sent.call.SpendWait(now - sent.since)
		sent.stopWatching()
		sent.inLine, sent.since = false, now
		p.forward.inLine--
		invariants.Assert(p.forward.inLine >= 0, "a forwarded call leaves its line once")
	}
}

func (p *Partition) tendForwards(t *call.Thread, now time.Duration, tick bool) {
	f := &p.forward
	if len(f.calls) == 0 {
		return
	}
	if tick {
		p.expireForwards(t, now)
		p.withdrawForwards(t, func(sent forwarded) bool {
			return !sent.bounced && (sent.withdrawn || sent.call.Writes() && sent.call.Cancellation.Cancelled())
		})
	}
	switch {
	case len(f.calls) == f.bounced || f.link.Closed() && p.linkIsFenced():
		p.takeBackForwards(t)
	case f.link.Closed() && f.inLine > 0: // they wait for the owner now, which can time out
		for id, sent := range f.calls {
			p.noteOutOfLine(&sent)
			f.calls[id] = sent
		}
	}
}

// linkIsFenced reports whether no call that went over the closed link can still begin.
// The owner may not notice the break until it accepts the next link, so the calls are not
// given up before that, or a new epoch. Otherwise:
//  1. A forwards k = 1 to B. A sees the link break, and fails the write.
//  2. The caller writes k = 2 through another member.
//  3. B reads k = 1 from its end of the old link, and runs it.
func (p *Partition) linkIsFenced() bool {
	f := &p.forward
	return p.row.Epoch != f.epoch || p.view.Peers.Link(f.link.Peer) != nil
}

func (p *Partition) expireForwards(t *call.Thread, now time.Duration) {
	f := &p.forward
	var overdue []uint64
	for id, sent := range f.calls {
		if sent.since == 0 {
			sent.since = now
			f.calls[id] = sent
		} else if !sent.bounced && !sent.inLine && now-sent.since >= p.cfg.CallTimeout {
			overdue = append(overdue, id)
		}
	}
	slices.Sort(overdue)
	for _, id := range overdue {
		c := f.calls[id].call
		delete(f.calls, id)
		c.Fail(t, p.overdue(c, "its owner"))
	}
}

// takeBackForwards gives up on the answers. What is safe to repeat is deferred.
func (p *Partition) takeBackForwards(t *call.Thread) {
	f := &p.forward
	var again []timedCall
	for _, id := range f.ids() {
		sent := f.calls[id]
		p.noteOutOfLine(&sent)
		if sent.bounced || sent.call.Repeatable() {
			sent.call.Begun = sent.call.Begun || !sent.bounced && sent.call.Writes()
			again = append(again, sent.timedCall)
		} else {
			sent.call.Fail(t, p.indeterminate(sent.call, "the connection to its owner was lost"))
		}
	}
	f.calls, f.bounced = nil, 0
	p.putBack(again)
}

func (f *forwarder) forgetDeparted(roster *coordinator.Roster) {
	stdmaps.DeleteFunc(f.seen, func(member partition.Member, _ uint64) bool { return roster.Member(member) == nil })
}

// onCall runs a call that another member forwarded.
func (p *Partition) onCall(t *call.Thread, msg *Message) {
	f := &p.forward
	if msg.seq <= f.seen[msg.link.Peer] || msg.epoch() == 0 {
		return
	}
	if f.seen == nil {
		f.seen = map[partition.Member]uint64{}
	}
	f.seen[msg.link.Peer] = msg.seq
	c := t.NewCall()
	c.Object, c.Partition, c.Origin, c.ID, c.Epoch = msg.object, p.id, msg.link, int64(msg.seq), msg.epoch()
	c.Incarnation, c.StartBy = p.incarnation, msg.startBy()
	if err := c.Decode(msg.body); err != nil {
		c.Fail(t, err)
		return
	}
	p.Run(t, c)
}

// Hold has nothing to do: the member that forwarded the call has charged for it.
func (*Link) Hold(*call.Call) {}

// Complete answers a call that came over l.
func (l *Link) Complete(t *call.Thread, c *call.Call) {
	h := header{kind: kindResult, seq: uint64(c.ID)}
	if errors.Is(c.Result.Err, errBounce) {
		h.kind = kindBounce
		l.send(t, h.start(t, c.Partition, nil), nil)
	} else {
		l.send(t, c.Result.AppendHead(h.start(t, c.Partition, nil), &c.Op), c.Result.Data)
	}
	t.Recycle(c)
}
