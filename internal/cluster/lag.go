package cluster

import (
	"sync/atomic"
	"time"
)

// lagGracePeriod is how long backups may be behind before that is reported. They are for a moment whenever a row changes.
const lagGracePeriod = 2 * time.Second

// lag follows the spells in which a backup of one of the member's partitions is behind.
type lag struct {
	since  atomic.Int64 // the node's now() when the latest began
	logged bool         // only the goroutine that ticks uses it
}

// CountUnsynced implements [replica.Peers].
func (n *node) CountUnsynced(delta int) {
	if n.unsynced.Load() == 0 {
		n.lag.since.Store(int64(n.now())) // before the count, so that it is never read with an earlier spell's time
	}
	if count := n.unsynced.Add(int32(delta)); count == 0 || count == int32(delta) {
		n.post(nil)
	}
}

func (n *node) laggingBackups() int {
	count := n.unsynced.Load()
	if n.now()-time.Duration(n.lag.since.Load()) < lagGracePeriod {
		return 0
	}
	return int(count)
}

// watchBackups logs the start and the end of each spell that lasts.
func (n *node) watchBackups() {
	count := n.laggingBackups()
	switch {
	case count > 0 && !n.lag.logged:
		n.cluster.log.Warn("backups of this member's partitions lack writes, as when a member is out of memory (cobnut.memory.max.bytes)", "partitions", count)
	case count == 0 && n.lag.logged:
		n.cluster.log.Info("the backups of this member's partitions have caught up")
	}
	n.lag.logged = count > 0
}

// LaggingBackups counts the member's partitions that have a backup which is behind, once that has lasted.
func (c *Cluster) LaggingBackups() int {
	if n := c.node.Load(); n != nil {
		return n.laggingBackups()
	}
	return 0
}
