package config

import "math"

// Executor configures an executor on each member. Start from [DefaultExecutor].
type Executor struct {
	// PoolSize is how many tasks run at once.
	PoolSize int
	// QueueCapacity and QueueBytes bound the tasks that wait; more are rejected.
	// A capacity of 0 leaves only the bytes.
	QueueCapacity int
	QueueBytes    int64
}

// DefaultExecutor returns the settings of an executor that is given none.
func DefaultExecutor() Executor { return Executor{PoolSize: 16, QueueBytes: 64 << 20} }

func (e *Executor) properties() []property {
	return []property{
		{"pool-size", number(&e.PoolSize, 1, 1<<16)},
		{"queue-capacity", number(&e.QueueCapacity, 0, math.MaxInt32)},
		{"queue-max-bytes", size(&e.QueueBytes, 1<<10, maxMemory)},
	}
}

// ExecutorConfig is [Config.MapConfig] for executors.
func (c *Config) ExecutorConfig(name string) (Executor, error) {
	return match(c.Executors, name, DefaultExecutor())
}
