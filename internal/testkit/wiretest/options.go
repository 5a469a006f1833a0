package wiretest

import (
	"github.com/cobnut-grid/cobnut/config"
)

// FewPartitions keeps a rebalance short.
func FewPartitions(cfg *config.Config) { cfg.PartitionCount = 23 }

// WithMap configures the maps that name matches.
func WithMap(name string, m config.Map) Option {
	return func(cfg *config.Config) {
		if cfg.Maps == nil {
			cfg.Maps = map[string]config.Map{}
		}
		cfg.Maps[name] = m
	}
}

// EvictingMap configures a map that has one backup and evicts beyond size.
func EvictingMap(name string, policy config.EvictionPolicy, by config.SizePolicy, size int) Option {
	return WithMap(name, config.Map{BackupCount: 1, Eviction: config.Eviction{Policy: policy, SizePolicy: by, Size: size}})
}

// MemoryOf limits the memory for a member's entries.
func MemoryOf(bytes int64) Option {
	return func(cfg *config.Config) { cfg.Limits.MemoryBytes, cfg.Limits.AllConnectionsBytes = bytes, 64<<20 }
}
