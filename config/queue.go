package config

// Queue configures a queue. Start from [DefaultQueue]: the zero value has no backups.
type Queue struct {
	// MaxSize is the most items that it holds. 0 leaves only the member's memory limit.
	MaxSize int
	// The rest is as for a [Map], except that a merge takes the loser's queue whole or not at all.
	BackupCount, AsyncBackupCount int
	Merge                         MergePolicy
	SplitBrainProtection          string
}

// DefaultQueue returns the settings of a queue that is given none.
func DefaultQueue() Queue { return Queue{BackupCount: 1} }

// QueueConfig is [Config.MapConfig] for queues.
func (c *Config) QueueConfig(name string) (Queue, error) {
	return match(c.Queues, name, DefaultQueue())
}
