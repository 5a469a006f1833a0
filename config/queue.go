package config

import (
	"fmt"
	"math"
)

// Queue configures a queue. Start from [DefaultQueue]: the zero value has no backups.
type Queue struct {
	// MaxSize is the most items that it holds. 0 leaves only the member's memory limit.
	MaxSize int
	// The rest is as for a [Map], except that a merge takes the loser's queue whole or not at all,
	// and so cannot go by [MergeLatestUpdate].
	BackupCount, AsyncBackupCount int
	Merge                         MergePolicy
	SplitBrainProtection          string
}

// DefaultQueue returns the settings of a queue that is given none.
func DefaultQueue() Queue { return Queue{BackupCount: 1} }

func (q *Queue) properties() []property {
	return []property{
		{"max-size", number(&q.MaxSize, 0, math.MaxInt32)},
		{"backup-count", number(&q.BackupCount, 0, maxBackups)},
		{"async-backup-count", number(&q.AsyncBackupCount, 0, maxBackups)},
		{"merge-policy.class-name", mergePolicy(&q.Merge)},
		{"split-brain-protection-ref", text(&q.SplitBrainProtection, 0, 255)},
	}
}

func (c *Config) checkQueue(name string, q Queue) error {
	if q.Merge == MergeLatestUpdate {
		return fmt.Errorf("queue %q cannot use LatestUpdateMergePolicy, since its items have no time of update; "+
			"use PutIfAbsentMergePolicy, PassThroughMergePolicy or DiscardMergePolicy", name)
	}
	return c.checkSafeguards("queue", name, q.BackupCount+q.AsyncBackupCount, q.SplitBrainProtection)
}

// QueueConfig is [Config.MapConfig] for queues.
func (c *Config) QueueConfig(name string) (Queue, error) {
	return match(c.Queues, name, DefaultQueue())
}
