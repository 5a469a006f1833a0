package coordinator

import (
	"math"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/partition"
)

const (
	// leaseDuration runs from the moment that a member sent the heartbeat which
	// another then echoed.
	leaseDuration = 2500 * time.Millisecond
	// grantDuration is how long the other honours it, from the later moment at
	// which it heard that heartbeat. The excess covers clocks that run apart.
	grantDuration = leaseDuration + leaseDuration/10
)

// Lease is the support that a member has from the others. It never changes once
// it is shared.
//
// An owner serves a protected map while a quorum grants it a lease. After a
// failure has changed a partition's replicas, it also waits until a quorum has
// taken up the change and outlived its grants to the removed members. Any two
// majorities share a member, so by then no former owner can be serving, and no
// other side can go on from an earlier table.
type Lease struct {
	// The nth item is what n+1 members, this one among them, vouch for.
	until   []time.Duration
	cleared []partition.Version
}

// Covers reports whether quorum members back this one at the time now, for a
// partition that last lost a replica in version failedAt. A nil lease does not.
func (l *Lease) Covers(quorum int, now time.Duration, failedAt partition.Version) bool {
	return l != nil && quorum <= len(l.until) && now < l.until[quorum-1] && failedAt <= l.cleared[quorum-1]
}

// leases is a machine's account of the grants that it has made.
type leases struct {
	// clearAt is when the last grant to a removed member runs out. A new machine
	// waits as long, since an earlier run of the member may have made grants.
	clearAt time.Duration
	cleared partition.Version
	// confirmed is the latest failure after which a quorum has backed a member of this side.
	confirmed partition.Version
	current   *Lease
	stale     bool
}

func (l *leases) outlive(removed *peer) {
	l.clearAt, l.stale = max(l.clearAt, removed.heard+grantDuration), true
}

func (m *Machine) renewLease() {
	l := &m.leases
	if m.cfg.Quorum == 0 {
		return
	}
	if m.now >= l.clearAt && l.cleared != m.state.Version {
		if l.cleared < m.state.FailedAt {
			m.beatSoon()
		}
		l.cleared, l.stale = m.state.Version, true
	}
	if !l.stale {
		return
	}
	next := &Lease{until: []time.Duration{math.MaxInt64}, cleared: []partition.Version{l.cleared}}
	for _, p := range m.peers {
		if p.echo > 0 {
			next.until, next.cleared = append(next.until, p.echo+leaseDuration), append(next.cleared, p.cleared)
		}
	}
	slices.Sort(next.until)
	slices.Reverse(next.until)
	slices.Sort(next.cleared)
	slices.Reverse(next.cleared)
	l.current, l.stale = next, false
	m.out = append(m.out, next)
	m.confirmFailures()
}

// confirmFailures runs before the owners get a new lease. Each member confirms for itself,
// and tells the others in its heartbeats. If that were left to the coordinator:
//  1. After a split, an owner on the majority side gets its lease, and acknowledges a write.
//  2. A member crashes before the coordinator has that lease too, so the side is never confirmed.
//  3. The side, now the smaller, loses the merge and the write.
func (m *Machine) confirmFailures() {
	l := &m.leases
	confirm := func(failedAt partition.Version) {
		if failedAt > max(l.confirmed, m.state.Confirmed) && l.current.Covers(m.cfg.Quorum, m.now, failedAt) {
			l.confirmed = failedAt
			m.beatSoon()
		}
	}
	confirm(m.state.FailedAt)
	if m.state.FailedAt > max(l.confirmed, m.state.Confirmed) {
		for _, row := range m.state.Rows { // its owner may be backed after an earlier failure
			confirm(row.FailedAt)
		}
	}
}
