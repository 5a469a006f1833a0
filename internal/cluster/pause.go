package cluster

import (
	"sync/atomic"
	"time"
)

// pauseDetector tells whether the whole process has stood still. The supervisor's ticks beat it.
type pauseDetector struct {
	started time.Time
	// These are times since started: when the next beat will count as late, and the last that did.
	overdue, late atomic.Int64
}

const (
	// shortestPause is how late a beat must be.
	shortestPause = 300 * time.Millisecond
	// These say for how long after a pause a member looks out for what was given up during it:
	// clients' closed connections, and other members' withdrawals.
	closedConnectionTime, withdrawalTime = 1500 * time.Millisecond, 100 * time.Millisecond
)

// beat says that the next is due after that interval.
func (p *pauseDetector) beat(next time.Duration) {
	now := time.Since(p.started)
	if int64(now) > p.overdue.Load() && p.overdue.Load() != 0 {
		p.late.Store(int64(now))
	}
	p.overdue.Store(int64(now + next + shortestPause))
}

func (p *pauseDetector) pausedWithin(d time.Duration) bool {
	now, overdue := int64(time.Since(p.started)), p.overdue.Load()
	late := p.late.Load()
	return overdue != 0 && now > overdue || late != 0 && now-late < int64(d)
}

// StoodStill reports whether the member has just woken from a pause, in which its
// clients may have turned to the others. A lone member does not read the clock for it.
func (c *Cluster) StoodStill() bool {
	if view := c.cfg.Engine.View(); view != nil && len(view.Roster.Members) == 1 {
		return false
	}
	return c.pauseDetector.pausedWithin(closedConnectionTime)
}

// JustWoke implements [replica.Peers].
func (n *node) JustWoke() bool { return n.cluster.pauseDetector.pausedWithin(withdrawalTime) }
