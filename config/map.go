package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cobnut-grid/cobnut/partition"
)

// Map configures a map. Start from [DefaultMap]: the zero value has no backups.
type Map struct {
	// A write is acknowledged once BackupCount backups have it. AsyncBackupCount
	// more get it without being waited for. There may be six in all.
	BackupCount, AsyncBackupCount int
	// ReadBackupData lets a member answer a get from its backup, which may be behind.
	ReadBackupData bool
	// An entry expires TimeToLive after its last write, or MaxIdle after its last
	// use, unless the write says otherwise. 0 is never.
	TimeToLive, MaxIdle time.Duration
	Eviction            Eviction
	// Merge decides what the losing side of a split may bring back.
	Merge MergePolicy
	// SplitBrainProtection names an entry of [Config.SplitBrainProtections].
	SplitBrainProtection string
	// NearCache is this member's own. A client configures its own too.
	NearCache NearCache
}

// DefaultMap returns the settings of a map that is given none.
func DefaultMap() Map { return Map{BackupCount: 1, NearCache: disabledNearCache()} }

// MergePolicy says when an entry from the losing side of a split is stored.
type MergePolicy uint8

// The merge policies.
const (
	// MergePutIfAbsent stores it if the winner has no entry for its key.
	MergePutIfAbsent MergePolicy = iota
	// MergeLatestUpdate also stores it if it was written later, by the members' clocks.
	MergeLatestUpdate
	// MergePassThrough always stores it.
	MergePassThrough
	// MergeDiscard never stores it.
	MergeDiscard
)

const maxBackups = partition.MaxReplicas - 1

// mergePolicy binds a policy's class name, with or without its package.
func mergePolicy(target *MergePolicy) field {
	merge := choice(target, "PutIfAbsentMergePolicy", "LatestUpdateMergePolicy", "PassThroughMergePolicy", "DiscardMergePolicy")
	setMerge := merge.set
	merge.set = func(text string) error { return setMerge(strings.TrimPrefix(text, "com.hazelcast.spi.merge.")) }
	return merge
}

func (m *Map) properties() []property {
	// The near cache's come first, since some of their names end in those of the map's.
	return slices.Concat(m.NearCache.memberProperties(), m.Eviction.properties(), []property{
		{"time-to-live-seconds", duration(&m.TimeToLive, time.Second, 0)},
		{"max-idle-seconds", duration(&m.MaxIdle, time.Second, 0)},
		{"backup-count", number(&m.BackupCount, 0, maxBackups)},
		{"async-backup-count", number(&m.AsyncBackupCount, 0, maxBackups)},
		{"read-backup-data", boolean(&m.ReadBackupData)},
		{"merge-policy.class-name", mergePolicy(&m.Merge)},
		{"split-brain-protection-ref", text(&m.SplitBrainProtection, 0, 255)},
	})
}

func (c *Config) checkMap(name string, m Map) error {
	if err := cmp.Or(m.Eviction.check(), m.NearCache.checkOnMember()); err != nil {
		return fmt.Errorf("map %q: %w", name, err)
	}
	return c.checkSafeguards("map", name, m.BackupCount+m.AsyncBackupCount, m.SplitBrainProtection)
}

// checkSafeguards checks the settings that maps and queues share.
func (c *Config) checkSafeguards(noun, name string, backups int, protection string) error {
	if backups > maxBackups {
		return fmt.Errorf("%s %q has %d backups in all, and may have %d", noun, name, backups, maxBackups)
	}
	if _, ok := c.SplitBrainProtections[protection]; !ok && protection != "" {
		return fmt.Errorf("%s %q refers to the split-brain protection %q, which is not configured", noun, name, protection)
	}
	return nil
}

// MapConfig returns the settings of the map of that name, by Hazelcast's rule.
// The name counts up to its first '@'. An entry of that very name wins; then the
// pattern with one '*' that matches most characters, where a tie is an error;
// then the entry "default". An entry takes nothing from another.
func (c *Config) MapConfig(name string) (Map, error) { return match(c.Maps, name, DefaultMap()) }
