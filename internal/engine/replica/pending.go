package replica

import (
	"time"

	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// This file holds the results of calls back until the followers have what they depend on.

type pending struct {
	timedCall        // since is 0 until a tick sees the call
	count     uint64 // of the position at which it ran
	// wrote means that it changed something that a repetition would change again, so it fails
	// as indeterminate if a follower does. A call that consumes is not marked: failing would
	// lose what it took, so it goes on waiting as a read does.
	wrote bool
	// awaitsAsync means that it waits for asynchronous followers too, while they answer.
	awaitsAsync bool
	// followerFailed means that a follower which it waited for has failed.
	followerFailed bool
}

// awaitBackups finishes a call that has run, or leaves that until the followers have caught up.
func (p *Partition) awaitBackups(t *call.Thread, c *call.Call, changed bool) {
	o := p.owner
	ran := pending{timedCall: timedCall{call: c}, wrote: changed && !c.Repeatable() && !c.Is(store.Consumes)}
	ran.awaitsAsync = ran.wrote && c.Object.AsyncBackupCount > 0 && p.cfg.SyncWindow > 0 && o.syncWindow.due(p.cfg.SyncWindow)
	ran.count = p.position.count
	switch {
	case o.backedUp(&ran):
		c.Finish(t)
		return
	case ran.wrote:
		c.KeepResult()
	default:
		c.Keep(false)
	}
	o.pending.Push(ran)
	p.startTicking()
}

func (o *owner) markFollowerFailed(f *follower) {
	for i := range o.pending.Len() {
		ran := o.pending.At(i)
		ran.followerFailed = ran.followerFailed || f.owes(ran)
	}
}

// mayLeave reports whether the result of a pending call may leave. If a follower that it
// waited for has failed, it needs the quorum's lease again. Otherwise:
//  1. A runs a write of k = 2 and then a read of k. Both wait for the backup B.
//  2. The network splits before B has the write. B is with the majority, and takes over.
//  3. A's side removes B, so the read has nothing left to wait for. It returns 2, which the
//     majority never had.
func (p *Partition) mayLeave(ran *pending) bool {
	return p.owner.backedUp(ran) && (!ran.followerFailed || p.covered(ran.call))
}

// backedUp reports whether the followers hold all that a call's result depends on.
// Reads wait too. Otherwise:
//  1. A runs a write of k = 2, which has yet to reach the backup B.
//  2. A answers a read of k with 2.
//  3. A fails, and B answers the next read with 1.
func (o *owner) backedUp(ran *pending) bool {
	for _, f := range o.followers {
		if f.owes(ran) || ran.awaitsAsync && f.lags(ran) {
			return false
		}
	}
	return true
}

func (p *Partition) release(t *call.Thread) {
	for o := p.owner; o.pending.Len() > 0 && p.mayLeave(o.pending.At(0)); {
		o.pending.Pop().call.Resume(t)
	}
}

func (p *Partition) failWritesOwedBy(t *call.Thread, f *follower, reason string) {
	p.owner.pending.Filter(func(ran *pending) bool {
		fails := ran.wrote && f.owes(ran)
		if fails {
			ran.call.Fail(t, p.indeterminate(ran.call, reason))
		}
		return !fails
	})
}

func (p *Partition) expirePending(t *call.Thread, now time.Duration) {
	p.owner.pending.Filter(func(ran *pending) bool {
		ran.awaitsAsync = ran.awaitsAsync && (ran.since == 0 || now-ran.since < p.cfg.BackupTimeout)
		switch {
		case ran.since == 0:
			ran.since = now
			return true
		case p.mayLeave(ran): // it stood behind another object's call
			ran.call.Finish(t)
		case ran.wrote && now-ran.since >= p.cfg.BackupTimeout:
			ran.call.Fail(t, p.indeterminate(ran.call, "a backup did not answer in time (hazelcast.operation.backup.timeout.millis)"))
		case now-ran.since >= p.cfg.CallTimeout && !ran.wrote:
			ran.call.Fail(t, p.overdue(ran.call, "a backup"))
		default:
			return true
		}
		return false
	})
}
