package store

import (
	"time"

	"github.com/cobnut-grid/cobnut/config"
)

// Policy is an object's settings, with their references resolved. It never changes.
type Policy struct {
	BackupCount, AsyncBackupCount int
	ReadBackupData                bool
	TimeToLive, MaxIdle           time.Duration
	Eviction                      config.Eviction
	Merge                         config.MergePolicy
	// ReadQuorum and WriteQuorum are the members that an operation needs, or 0.
	ReadQuorum, WriteQuorum int
	// Capacity is the most entries that the object takes, or 0. Its type enforces it.
	Capacity int64
}

// Copies counts the backups of both kinds, so the ranks up to it hold the object.
func (p *Policy) Copies() int { return p.BackupCount + p.AsyncBackupCount }

// Protect sets the quorums.
func (p *Policy) Protect(protection config.SplitBrainProtection) {
	if protection.Enabled && protection.ProtectOn != config.ProtectWrite {
		p.ReadQuorum = protection.MinimumClusterSize
	}
	if protection.Enabled && protection.ProtectOn != config.ProtectRead {
		p.WriteQuorum = protection.MinimumClusterSize
	}
}
