package maps

import "github.com/cobnut-grid/cobnut/config"

// Policy is a map's configuration, with its references resolved. It never changes.
type Policy struct {
	config.Map
	// ReadQuorum and WriteQuorum are the members that an operation needs, or 0.
	ReadQuorum, WriteQuorum int
}

// Copies counts the map's backups of both kinds, so the ranks up to it hold the map.
func (p *Policy) Copies() int { return p.BackupCount + p.AsyncBackupCount }

// Quorum returns the members that op needs, or 0.
func (op *Op) Quorum() int {
	if op.Kind.Writes() {
		return op.Map.WriteQuorum
	}
	return op.Map.ReadQuorum
}
