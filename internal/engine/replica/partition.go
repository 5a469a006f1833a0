package replica

import (
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/base/stats"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

const (
	// tickInterval is how often a partition with anything in flight looks for what is overdue.
	tickInterval = 250 * time.Millisecond
	// pollInterval is how often calls that were deferred are tried again.
	pollInterval = 4 * time.Millisecond
	// noRank is the rank of a member that holds nothing.
	noRank = partition.MaxReplicas
)

// Partition is one partition, on one member.
type Partition struct {
	// alone means that the member owns the only copy, and no call is deferred, waits for a lock or has been woken.
	alone bool
	// mayHaveLines is false only if no call waits in one. It spares a lone partition a look at owner.
	mayHaveLines bool
	incarnation  call.Incarnation
	store        *store.Store // nil while view is
	id           partition.ID
	activity     *Activity
	ran          [][call.RouteCount]stats.Counter // activity's

	// An operation on a lone partition reads only the above, which is one cache line.

	cfg  *Config
	view *View
	row  *partition.Row
	// The store holds every write up to position, of the objects that rank completeRank holds.
	position     position
	completeRank int

	owner       *owner // nil unless the member owns the partition
	stream      stream
	forward     forwarder
	deferred    deferredCalls
	drain       drain
	withdrawals *withdrawals // any thread's

	sessions uint32 // streams opened so far
	ticking  bool   // a wake-up is due within tickInterval
	nextTick time.Duration
	refusing bool // the member is stopping

	checksToSkip int
}

// New returns a partition that defers calls until the member has a view.
func New(id partition.ID, cfg *Config) *Partition {
	activity := &Activity{Ran: make([][call.RouteCount]stats.Counter, cfg.Labels)}
	return &Partition{id: id, cfg: cfg, activity: activity, ran: activity.Ran, completeRank: noRank, withdrawals: new(withdrawals)}
}

// Receive takes a message from another member.
func (p *Partition) Receive(t *call.Thread, msg *Message) {
	if msg.link.Closed() && msg.kind != kindResult {
		return
	}
	switch msg.kind {
	case kindAck, kindFull, kindBroken:
		p.onAck(t, msg)
	case kindCall:
		p.onCall(t, msg)
	case kindResult, kindBounce:
		p.onResult(t, msg)
	case kindInLine:
		p.onInLine(t, msg)
	case kindWithdraw:
		p.onWithdraw(t, msg)
	case kindDrain:
		p.onDrain(t, msg)
	case kindDrained:
		p.onDrained(msg)
	case kindOpen:
		p.followView(t)
		p.onOpen(t, msg)
	default:
		p.onStream(t, msg)
	}
}

// Wake does whatever is due. It is for the partition's own thread.
func (p *Partition) Wake(t *call.Thread) {
	p.ticking = false
	p.followView(t)
	now := p.cfg.Host.Now()
	tick := now >= p.nextTick
	if tick {
		p.nextTick = now + tickInterval
	}
	p.withdrawCancelled(t)
	p.tendForwards(t, now, tick)
	if p.owner != nil {
		p.tendFollowers(t, now, tick)
		p.sweep(t, now)
		p.tendLines(t, now)
		p.continueScans(t)
	} else if p.store != nil {
		p.askOwnerToEvict(t)
	}
	p.resume(t, now)
	p.requestDrain(t, now)

	o := p.owner
	p.mayHaveLines = o != nil && o.lines.any()
	p.alone = o != nil && len(o.followers) == 0 && o.lines.lockWaiters+o.lines.ready.Len() == 0 && !p.refusing && p.Idle()
	if p.deferred.any() {
		p.cfg.Host.WakeAt(p.id, now+pollInterval)
	}
	if len(p.forward.calls) > p.forward.inLine || o != nil && p.ownerIsBusy() {
		p.ticking = true
		p.cfg.Host.WakeAt(p.id, p.nextTick)
	} else if o != nil && len(o.followers) > 0 && p.cfg.DigestInterval > 0 {
		p.cfg.Host.WakeAt(p.id, o.nextDigest)
	}
	if invariants.On {
		p.check()
	}
}

// startTicking is cheap enough to call for every message that is sent.
func (p *Partition) startTicking() {
	if !p.ticking {
		p.ticking = true
		p.cfg.Host.WakeAt(p.id, p.cfg.Host.Now()+tickInterval)
	}
}

func (p *Partition) wakeSoon() { p.cfg.Host.WakeAt(p.id, 0) }

// followView takes up the member's latest view.
func (p *Partition) followView(t *call.Thread) {
	view := p.cfg.Host.View()
	if view == nil || view == p.view {
		return
	}
	if p.view == nil {
		p.store = store.NewStore(p.id, p.cfg.Memory, nativemem.Seed(view.Seed), &storeHost{p.id, p.cfg.Host})
		p.row = &partition.Row{}
	} else if view.Roster != p.view.Roster {
		p.forward.forgetDeparted(view.Roster)
		if p.owner != nil && view.Roster.HasLost(p.view.Roster) {
			p.store.DoubtClears()
		}
	}
	p.view = view
	old, row := p.row, view.Rows[p.id]
	if row.Version == old.Version {
		return
	}
	p.row, p.alone = row, false
	p.wakeSoon()
	if p.stream.version > row.Version {
		// An owner has opened a stream under a newer row, so this one is not acted on. Otherwise:
		//  1. Row 7 makes B a backup. The owner hears first, and sends B a copy.
		//  2. B hears of row 6, which does not name it, and drops that copy.
		return
	}
	if row.Replicas.Owner() == view.Self {
		p.own(t, old)
	} else {
		p.resign(t)
		p.follow(t)
	}
	if row.Epoch != old.Epoch {
		p.bounceDeferred(t, p.isStale)
	}
}

// dropBelow drops the objects that have fewer backups than rank.
func (p *Partition) dropBelow(rank int) {
	if rank > 0 {
		p.store.DropIf(func(_ *store.Object, copies int) bool { return copies < rank })
	}
}

// Idle reports whether the partition has no call, other than those that wait in lines.
// After Refuse, no other member may have one under way to this one as a former owner.
func (p *Partition) Idle() bool {
	return !p.deferred.any() && len(p.forward.calls) == p.forward.inLine && (p.owner == nil || p.owner.pending.Len()+p.owner.scans.Len() == 0) && p.drained()
}

// Refuse makes the member's own later calls fail without running, and so those
// that wait in line on another member.
func (p *Partition) Refuse(t *call.Thread) {
	if !p.refusing {
		p.refusing, p.alone = true, false
		p.withdrawForwards(t, func(sent forwarded) bool { return sent.inLine })
		p.wakeSoon()
	}
}

// Close ends every call. The partition must not be used again.
func (p *Partition) Close(t *call.Thread) {
	p.leaveCluster(t)
	p.deferred.remove(func(c *call.Call) bool {
		c.Fail(t, fault.Shutdown)
		return true
	})
}

func (p *Partition) leaveCluster(t *call.Thread) {
	p.resign(t)
	p.takeBackForwards(t)
	p.bounceDeferred(t, func(c *call.Call) bool { return c.Epoch != 0 })
}

// Usage returns what the member holds of the partition, and whether it owns it.
func (p *Partition) Usage() (usage store.Usage, owned bool) {
	if p.view == nil {
		return usage, false
	}
	return p.store.Usage(), p.row.Replicas.Owner() == p.view.Self
}

// OwnedStore returns the member's copy if it is the owner's, and otherwise nil.
func (p *Partition) OwnedStore() *store.Store {
	if p.owner == nil {
		return nil
	}
	return p.store
}

// Store returns the member's copy, or nil.
func (p *Partition) Store() *store.Store { return p.store }
