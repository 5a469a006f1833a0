package replica

import (
	stdmaps "maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
)

// A call that waits must not run once its caller has given it up. Otherwise:
//  1. A client's unlock waits on a member, and the client loses its connection.
//  2. The client sends the unlock through another member, and later locks the key again.
//  3. The first unlock runs, and frees a lock that the client counts on.
//
// So a call is checked each time that it is resumed. One that may wait for ever, for a
// lock, is also withdrawn at once, from this member's lines or from its owner's.

var (
	errWithdrawn = fault.MemberLeft.New("the caller is no longer connected")
	errRejoined  = fault.SplitBrain.New("this member was removed from its cluster, and is joining it again under a new identity; the call did not run")
)

// withdrawals is work that cancellations leave for the thread that holds the partition.
type withdrawals struct {
	pending atomic.Bool
	mu      sync.Mutex
	work    []func(*call.Thread)
}

// onCancel has the partition call withdraw if c is cancelled, perhaps even after stop.
func (p *Partition) onCancel(c *call.Call, withdraw func(*call.Thread)) (stop func()) {
	w, host, id := p.withdrawals, p.cfg.Host, p.id
	return c.Cancellation.Watch(func() {
		w.mu.Lock()
		w.work = append(w.work, withdraw)
		w.pending.Store(true)
		w.mu.Unlock()
		host.WakeAt(id, 0)
	})
}

// withdrawCancelled comes before any new call, which may follow from a failure that was reported.
func (p *Partition) withdrawCancelled(t *call.Thread) {
	w := p.withdrawals
	if !w.pending.Load() {
		return
	}
	w.mu.Lock()
	work := w.work
	w.work = nil
	w.pending.Store(false)
	w.mu.Unlock()
	for _, withdraw := range work {
		withdraw(t)
	}
}

// resumeCall is try for a call that has waited.
func (p *Partition) resumeCall(t *call.Thread, c *call.Call) bool {
	switch {
	case c.Cancellation.Cancelled():
		c.Fail(t, errWithdrawn)
	case p.deferred.isWithdrawn(c):
		c.Fail(t, fault.Shutdown)
	default:
		return p.try(t, c)
	}
	return true
}

// withdrawForward asks the owner to give back a call that it has yet to run. Each tick repeats that.
// An owner that is too old for it keeps the call.
func (p *Partition) withdrawForward(t *call.Thread, id uint64) {
	f := &p.forward
	sent := f.calls[id]
	if sent.call == nil || sent.bounced || p.view.Roster.LevelOf(f.link.Peer) < coordinator.LevelTypes {
		return
	}
	p.noteOutOfLine(&sent)
	sent.withdrawn = true
	f.calls[id] = sent
	// A client that is told to try again comes back. This member's own program does not.
	comesBack := !sent.call.Cancellation.Cancelled() && sent.call.Caller != p.view.Roster.Member(p.view.Self).UUID
	f.link.send(t, wire.AppendBool(header{kind: kindWithdraw, seq: id}.start(t, p.id, nil), comesBack), nil)
	p.startTicking()
}

// withdrawForwards asks for every call that matches.
func (p *Partition) withdrawForwards(t *call.Thread, match func(forwarded) bool) {
	var ids []uint64
	for id, sent := range p.forward.calls {
		if match(sent) {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	for _, id := range ids {
		p.withdrawForward(t, id)
	}
}

// onWithdraw ends a call that still waits. Any other has its answer on the way.
func (p *Partition) onWithdraw(t *call.Thread, msg *Message) {
	var pl *place
	if p.owner != nil {
		pl = p.owner.lines.forwarded[msg.link][int64(msg.seq)]
	}
	switch r := wire.NewReader(msg.body); {
	case pl == nil:
		p.deferred.withdraw(msg.link, int64(msg.seq))
	case r.Bool():
		p.keepPlace(pl).Fail(t, fault.Shutdown)
	default:
		p.failWaiter(t, pl, fault.Shutdown)
	}
}

func (f *forwarder) ids() []uint64 { return slices.Sorted(stdmaps.Keys(f.calls)) }
