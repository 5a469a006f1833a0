package status

import "time"

// MaxMaps bounds each list of maps or of near caches, and so the labels of the metrics.
const MaxMaps = 100

// Report is what one member says of itself.
type Report struct {
	Version string `json:"version"`
	// UptimeSeconds is the clock to work out its rates by.
	UptimeSeconds float64 `json:"uptimeSeconds"`
	Cores         int     `json:"cores"`
	CPUSeconds    float64 `json:"cpuSeconds"` // of its whole process

	Sizes
	Memory Memory `json:"memory"`

	Operations []Operations `json:"operations"` // of the kinds that have run
	Latency    Latency      `json:"latency"`
	Threads    []Thread     `json:"threads"`
	Loops      []Loop       `json:"loops"`
	Clients    int          `json:"clients"`

	Slow      []SlowGroup `json:"slow"`      // the latest first
	SlowTotal uint64      `json:"slowTotal"` // invocations, purged ones too

	BackPressure   BackPressure `json:"backPressure"`
	NearCaches     []NearCache  `json:"nearCaches"`
	DroppedEvents  int64        `json:"droppedEvents"`
	LostPartitions int64        `json:"lostPartitions"`
	MovedReplicas  int64        `json:"movedReplicas"` // in the whole cluster, as this member saw it

	// MissingBackups counts the partitions, in the whole cluster, where a map has fewer backups than it asks for.
	MissingBackups int `json:"partitionsMissingBackups"`
	// LaggingBackups counts this member's partitions whose backups lack writes, once that has lasted.
	LaggingBackups int `json:"partitionsLaggingBackups"`
}

// Sizes is what a member holds.
type Sizes struct {
	Owned  Usage `json:"owned"`
	Backup Usage `json:"backup"`
	// Maps lists the largest of MapCount maps.
	Maps     []Map `json:"maps"`
	MapCount int   `json:"mapCount"`
	// Stale means that a thread was too busy to count, so these are the last known, if any.
	Stale bool `json:"sizesStale"`
}

// Memory describes the store's memory, which is outside the Go heap.
type Memory struct {
	LimitBytes    int64 `json:"limitBytes"`
	UsedBytes     int64 `json:"usedBytes"`     // pages that partitions hold
	ResidentBytes int64 `json:"residentBytes"` // those, and free pages not yet given back
	// Fragmentation is the part of UsedBytes that is not entries: indexes, and gaps in pages.
	Fragmentation float64 `json:"fragmentation"`
}

// Operations counts the operations of one kind that a member has run as an owner.
// A call that spans partitions counts once in each.
type Operations struct {
	Kind      string `json:"kind"`
	CallerRun uint64 `json:"callerRun"`
	Queued    uint64 `json:"queued"`
}

// Latency is a histogram of a sample of the calls that entered at a member.
type Latency struct {
	// Counts[i] is of the calls that took more than BoundsSeconds[i-1] and at most
	// BoundsSeconds[i]. It has one more, for those past the last bound.
	BoundsSeconds []float64 `json:"boundsSeconds"`
	Counts        []uint64  `json:"counts"`
	SumSeconds    float64   `json:"sumSeconds"`
}

// Thread is an operation thread.
type Thread struct {
	Name string `json:"name"`
	CPUs string `json:"cpus"` // empty unless it is pinned
	// Queued counts what it has yet to finish. Generic threads share a queue.
	Queued      int     `json:"queued"`
	BusySeconds float64 `json:"busySeconds"`
}

// Loop is a network loop.
type Loop struct {
	Name        string `json:"name"`
	CPUs        string `json:"cpus"` // empty unless it is pinned
	Connections int    `json:"connections"`
	Bytes       int64  `json:"bytes"`
}

// SlowGroup is the slow invocations of one operation that had the same stack.
type SlowGroup struct {
	Operation   string           `json:"operation"`
	Stack       string           `json:"stack"`
	Total       int              `json:"total"`
	Invocations []SlowInvocation `json:"invocations"` // the latest of Total, latest first
}

// SlowInvocation is one operation that was seen to be slow.
type SlowInvocation struct {
	Map       string    `json:"map"`
	Partition int       `json:"partition"` // -1 on a generic thread
	Thread    string    `json:"thread"`
	Started   time.Time `json:"started"`
	Seconds   float64   `json:"seconds"`
	Waiting   int       `json:"waiting"` // operations behind it
	Running   bool      `json:"running"`
}

// BackPressure describes the limits on calls in flight.
type BackPressure struct {
	// These are 0 unless hazelcast.backpressure.enabled is set.
	InFlight int64 `json:"inFlight"`
	Limit    int64 `json:"limit"`
	Rejected int64 `json:"rejected"`
	// QueueFull counts the times that a call found its thread's queue full, and had to try again.
	QueueFull int64 `json:"queueFull"`
}

// NearCache is a near cache of the program that embeds the member.
type NearCache struct {
	Map string `json:"map"`
	Usage
	Hits          int64 `json:"hits"`
	Misses        int64 `json:"misses"`
	Evictions     int64 `json:"evictions"`
	Expirations   int64 `json:"expirations"`
	Invalidations int64 `json:"invalidations"`
}
