package cluster

import (
	"sync/atomic"
	"time"
)

// pulse tells whether the whole process has stood still. The supervisor's ticks beat it.
type pulse struct {
	started time.Time
	// These are times since started: of the last beat, and of the last that came late.
	last, late atomic.Int64
}

// longestBeatGap is twice a lone member's interval between ticks.
const longestBeatGap = 1600 * time.Millisecond

func (p *pulse) beat() {
	now := int64(time.Since(p.started))
	if now-p.last.Load() > int64(longestBeatGap) {
		p.late.Store(now)
	}
	p.last.Store(now)
}

// StoodStill reports whether the member has just woken from a pause, in which its
// clients may have turned to the others. A lone member does not read the clock for it.
func (c *Cluster) StoodStill() bool {
	if view := c.cfg.Engine.View(); view != nil && len(view.Roster.Members) == 1 {
		return false
	}
	p := &c.pulse
	now, last := int64(time.Since(p.started)), p.last.Load()
	return now-last > int64(longestBeatGap) || now-p.late.Load() < int64(longestBeatGap) && p.late.Load() != 0
}
