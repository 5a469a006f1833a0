package config

import (
	"errors"
	"time"
)

// Cluster says how members work together.
type Cluster struct {
	// CallTimeout bounds a call's wait for its partition's owner, and
	// BackupTimeout a write's wait for its synchronous backups.
	CallTimeout, BackupTimeout time.Duration
	// TableInterval is how often the partition table is sent though it has not changed.
	TableInterval time.Duration
	// DigestInterval is how often backups are compared with their owners. 0 is never.
	DigestInterval time.Duration
	// MaxSilence is the silence after which a member is removed even if it still gossips.
	MaxSilence time.Duration
	// ShutdownWait bounds the hand-over of partitions in a shutdown.
	ShutdownWait time.Duration
	// ParallelMoves bounds the partitions that one member sends or receives at once.
	ParallelMoves int

	// Grouping says which members must not hold copies of the same partition.
	Grouping Grouping
	// Zone is this member's zone, for GroupByZone.
	Zone string
	// MemberGroups lists each group's address patterns, such as 10.0.1.* or
	// 10.0.1.10-19, for GroupCustom.
	MemberGroups [][]string
}

// Grouping is a type of partition group.
type Grouping uint8

// The groupings. Hazelcast calls them PER_MEMBER, HOST_AWARE, ZONE_AWARE and CUSTOM.
const (
	GroupPerMember Grouping = iota
	GroupByHost
	GroupByZone
	GroupCustom
)

func (c *Cluster) check() error {
	switch {
	case c.Grouping == GroupByZone && c.Zone == "":
		return errors.New("partition groups are ZONE_AWARE, and cobnut.partition.group.zone is not set")
	case c.Grouping == GroupCustom && len(c.MemberGroups) == 0:
		return errors.New("partition groups are CUSTOM, and hz.partition-group.member-group is not set")
	}
	return nil
}

// SplitBrainProtection refuses calls on the maps that refer to it while the
// cluster is too small. If MinimumClusterSize is a majority of all members, calls
// on one key stay linearizable through pauses and splits.
type SplitBrainProtection struct {
	Enabled            bool
	MinimumClusterSize int
	ProtectOn          Protection
}

// Protection says which calls are protected.
type Protection uint8

// The protections.
const (
	ProtectReadWrite Protection = iota
	ProtectRead
	ProtectWrite
)

func defaultProtection() SplitBrainProtection { return SplitBrainProtection{MinimumClusterSize: 2} }

func (p *SplitBrainProtection) properties() []property {
	return []property{
		{"enabled", boolean(&p.Enabled)},
		{"minimum-cluster-size", number(&p.MinimumClusterSize, 2, 1<<16)},
		{"protect-on", choice(&p.ProtectOn, "READ_WRITE", "READ", "WRITE")},
	}
}
