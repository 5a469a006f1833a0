package opthread

import (
	"cmp"
	"fmt"
	"math"

	"github.com/cobnut-grid/cobnut/affinity"
)

const (
	defaultQueueCapacity = 4096
	maxQueueCapacity     = 1 << 24
	maxThreads           = 2048 // of each kind; the runtime aborts a process at 10,000
)

// Config describes a [Pool]. Only PartitionCount is required.
type Config struct {
	// PartitionCount is the number of partitions, whose ids start at zero.
	PartitionCount int

	// PartitionThreads defaults to the number of cores, and at least 2.
	PartitionThreads int
	// GenericThreads defaults to half the number of cores, and at least 2.
	GenericThreads int
	// PriorityGenericThreads serve only the generic priority queue. The default is 1.
	PriorityGenericThreads int

	// ResponseThreads serve [Submitter.SubmitResponse]. There are none by default.
	ResponseThreads int

	// Affinity pins the partition threads, one to each set. Unless it is empty,
	// its length overrides PartitionThreads.
	Affinity affinity.List
	// ResponseAffinity is the same for the response threads.
	ResponseAffinity affinity.List
	// Idle applies to the threads that are pinned. The others always park.
	Idle IdleStrategy

	// CallerRuns lets [Pool.TryEnter] succeed. It adds two atomic writes to each
	// queued partition operation.
	CallerRuns bool

	// QueueCapacity is the size of each ring, rounded up to a power of two. The
	// default is 4096.
	QueueCapacity int
}

func (c Config) withDefaults(cores int) Config {
	c.PartitionThreads = cmp.Or(len(c.Affinity), c.PartitionThreads, max(2, cores))
	c.GenericThreads = cmp.Or(c.GenericThreads, max(2, cores/2))
	c.PriorityGenericThreads = cmp.Or(c.PriorityGenericThreads, 1)
	c.ResponseThreads = cmp.Or(len(c.ResponseAffinity), c.ResponseThreads)
	c.QueueCapacity = cmp.Or(c.QueueCapacity, defaultQueueCapacity)
	return c
}

func (c Config) threadCount() int {
	return c.PartitionThreads + c.GenericThreads + c.PriorityGenericThreads + c.ResponseThreads
}

// check expects the defaults to be filled in.
func (c Config) check() error {
	for _, field := range []struct {
		name         string
		value, limit int
	}{
		{"PartitionCount", c.PartitionCount, math.MaxInt32},
		{"PartitionThreads", c.PartitionThreads, maxThreads},
		{"GenericThreads", c.GenericThreads, maxThreads},
		{"PriorityGenericThreads", c.PriorityGenericThreads, maxThreads},
		{"QueueCapacity", c.QueueCapacity, maxQueueCapacity},
	} {
		if field.value < 1 || field.value > field.limit {
			return fmt.Errorf("opthread: %s is %d, outside 1..%d", field.name, field.value, field.limit)
		}
	}
	if c.ResponseThreads < 0 || c.ResponseThreads > maxThreads {
		return fmt.Errorf("opthread: ResponseThreads is %d, outside 0..%d", c.ResponseThreads, maxThreads)
	}
	return c.Idle.check()
}
