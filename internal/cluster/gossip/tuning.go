package gossip

import (
	"time"

	"github.com/hashicorp/memberlist"
)

const (
	probeInterval = 200 * time.Millisecond
	appealTime    = 2 * time.Second // see roster
	streamTimeout = 3 * time.Second
)

// tuning returns memberlist's timings.
//
// Somebody probes a silent member within a few probe intervals, whatever the
// cluster's size, and suspects it one interval later. It then has
// SuspicionMult × probeInterval × max(1, log10(members)) + appealTime to object:
// 3.4 s up to 10 members, 4.8 s at 100 and 5.8 s at 500.
//
// Each member probes one other at a time, so a few that are cut off from very
// many need longer to report them all.
func tuning() *memberlist.Config {
	return &memberlist.Config{
		ProtocolVersion: memberlist.ProtocolVersionMax,

		ProbeInterval:  probeInterval,
		ProbeTimeout:   probeInterval / 2,
		IndirectChecks: 3,
		SuspicionMult:  7,
		// Either multiplier would stretch the worst case beyond the budget.
		SuspicionMaxTimeoutMult: 1,
		AwarenessMaxMultiplier:  1,

		GossipInterval: probeInterval,
		GossipNodes:    6,
		// A member that hears a suspicion and misses the objection reports a false
		// death. With the usual 4, one objection in 30 misses somebody among 99.
		RetransmitMult:      8,
		GossipToTheDeadTime: 15 * time.Second,
		PushPullInterval:    15 * time.Second,

		TCPTimeout:         streamTimeout,
		UDPBufferSize:      1400,
		HandoffQueueDepth:  1024,
		QueueCheckInterval: time.Hour, // feeds only a metric that nobody reads
	}
}
