package config

import (
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/opthread"
	"github.com/cobnut-grid/cobnut/partition"
)

// Config holds every setting of a member. The zero value is not valid.
type Config struct {
	// ClusterName must be the same on clients and members.
	ClusterName string
	// PartitionCount is the number of partitions that keys are spread over.
	PartitionCount int

	// Lite makes a member that holds no data until it is promoted.
	Lite bool

	// Maps configures maps by name or pattern; see [Config.MapConfig].
	Maps map[string]Map
	// Queues does the same for queues.
	Queues map[string]Queue
	// Executors does the same for executors.
	Executors map[string]Executor
	// SplitBrainProtections are what maps and queues refer to by name.
	SplitBrainProtections map[string]SplitBrainProtection

	Network         Network
	Cluster         Cluster
	Threads         Threads
	IO              IO
	Events          Events
	Invalidation    Invalidation
	NearCacheUpkeep NearCacheUpkeep
	BackPressure    BackPressure
	Limits          Limits

	Admin          Admin
	Security       Security
	SlowOperations SlowOperations
	HealthMonitor  HealthMonitor
	Log            Log
	// Logger receives the member's log. Nil means slog.Default.
	Logger *slog.Logger
}

// Network says where a member listens, and where it looks for others.
type Network struct {
	// Bind is an IP address or a host name. Empty means loopback, unless
	// PublicAddress is set or Join names another host: then it is every interface.
	Bind string
	// PublicAddress is the host, or host:port, at which others reach the member,
	// if that is not where it listens.
	PublicAddress string
	// Port is the first port to try; 0 lets the system choose one.
	Port int
	// AutoIncrement tries the following ports, PortCount in all, while a port
	// is taken.
	AutoIncrement bool
	PortCount     int

	// Join lists where members may be, each as host:port or as a host, which is
	// tried on three ports from 5701. It may include the member itself.
	Join []string
	// JoinTakenPorts stands in for an empty Join: the member joins whichever
	// member of its cluster name made it move to a later port.
	JoinTakenPorts bool
}

// Threads sizes and places the threads that run operations. A count of 0 is
// derived from the cores that the process may use.
type Threads struct {
	Partition       int
	Generic         int
	PriorityGeneric int
	// PartitionAffinity pins the partition threads. Its length overrides Partition.
	PartitionAffinity affinity.List
	// Response threads finish, for the partition threads, the calls that waited
	// for another member. 0 means none. ResponseAffinity's length overrides it.
	Response         int
	ResponseAffinity affinity.List
	// CallerRuns lets a read loop or an embedded caller run a short operation
	// itself while its partition is idle. Auto is on, unless PartitionAffinity
	// is set.
	CallerRuns Switch
	// Idle is what a pinned thread or loop does without work. The others park.
	Idle opthread.IdleStrategy
}

// IO sizes and places the network loops.
type IO struct {
	// Threads is the number of read loops and of write loops. 0 means 3, or 4
	// from 20 cores up.
	Threads int
	// InputThreads and OutputThreads override Threads unless they are 0.
	InputThreads, OutputThreads int
	// InputAffinity and OutputAffinity pin the loops. Their lengths override
	// the counts.
	InputAffinity, OutputAffinity affinity.List
	// WriteThrough lets a thread write to an idle socket itself.
	WriteThrough bool
	// BalancerInterval is how often a busy connection may move to a quieter
	// loop. Zero or less is never.
	BalancerInterval time.Duration
}

// Events sizes the threads that call the embedding program's listeners.
type Events struct {
	Threads int
	// QueueCapacity and QueueBytes bound the events that wait. More are dropped.
	QueueCapacity int
	QueueBytes    int64
	// QueueTimeout is how long a message published in this process waits for room.
	QueueTimeout time.Duration
}

// Invalidation says how clients' near caches are told of changes.
type Invalidation struct {
	// With Batch, invalidations go out when BatchSize wait or the first has waited
	// BatchDelay, where 0 is a moment.
	Batch      bool
	BatchSize  int
	BatchDelay time.Duration
}

// BackPressure caps the number of calls in flight on a member. The limits on
// their bytes hold whether or not it is enabled.
type BackPressure struct {
	Enabled bool
	// CallsPerPartition, times one more than the partitions, is the cap.
	CallsPerPartition int
	// Timeout is how long a call waits for room before it fails.
	Timeout time.Duration
	// About one write in SyncWindow waits for its asynchronous backups too.
	SyncWindow int
}

// Limits bounds what a member holds and what one client can ask of it.
type Limits struct {
	// MemoryBytes bounds the off-heap store. 0 means 70% of the memory of the
	// host or the cgroup.
	MemoryBytes int64
	// KeyBytes and ValueBytes bound a key and a value, as serialized.
	KeyBytes, ValueBytes int64
	// MessageBytes bounds a request and a response.
	MessageBytes int64
	// HandshakeBytes bounds a message, and HandshakeTimeout the time, before a
	// client has authenticated.
	HandshakeBytes   int64
	HandshakeTimeout time.Duration
	// ConnectionBytes bounds one connection's requests in flight and waiting
	// output. Past it, reading pauses.
	ConnectionBytes int64
	// AllConnectionsBytes bounds the buffers of all connections together.
	// 0 means a quarter of MemoryBytes.
	AllConnectionsBytes int64
	// EventBytes bounds the events that wait for a client. Past it, its connection is closed.
	EventBytes int64
	// Connections bounds open connections. 0 means 20,000, or what the
	// descriptor limit allows.
	Connections int
	// ClientSilence is how long a client may send nothing before it is dropped.
	ClientSilence time.Duration
	// ClientAbsence is how long a client may be connected to no member before its
	// locks are released. ClientCheckInterval is how often that is checked.
	ClientAbsence, ClientCheckInterval time.Duration
	// LockWaitBytes bounds the calls that wait for key locks on this member.
	LockWaitBytes int64
}

// Default returns the settings of a member that is given none.
func Default() Config {
	return Config{
		ClusterName:    "dev",
		PartitionCount: partition.DefaultCount,
		Network:        Network{Port: 5701, AutoIncrement: true, PortCount: 100, JoinTakenPorts: true},
		Cluster: Cluster{
			CallTimeout:    time.Minute,
			BackupTimeout:  5 * time.Second,
			TableInterval:  15 * time.Second,
			DigestInterval: 5 * time.Minute,
			MaxSilence:     time.Minute,
			ShutdownWait:   10 * time.Minute,
			ParallelMoves:  4,
		},
		Threads:         Threads{Response: 2},
		IO:              IO{WriteThrough: true, BalancerInterval: 20 * time.Second},
		Events:          Events{Threads: 5, QueueCapacity: 1_000_000, QueueBytes: 256 << 20, QueueTimeout: 250 * time.Millisecond},
		Invalidation:    Invalidation{Batch: true, BatchSize: 100},
		NearCacheUpkeep: defaultNearCacheUpkeep(),
		BackPressure:    BackPressure{CallsPerPartition: 100, Timeout: time.Minute, SyncWindow: 100},
		SlowOperations:  SlowOperations{Enabled: true, Threshold: 10 * time.Second, Retention: time.Hour, PurgeInterval: 5 * time.Minute},
		HealthMonitor:   HealthMonitor{Level: HealthSilent, Interval: 20 * time.Second, MemoryPercent: 70, CPUPercent: 70},
		Limits: Limits{
			KeyBytes:            64 << 10,
			ValueBytes:          64 << 20,
			MessageBytes:        128 << 20,
			HandshakeBytes:      4 << 10,
			HandshakeTimeout:    10 * time.Second,
			ConnectionBytes:     16 << 20,
			EventBytes:          64 << 20,
			ClientAbsence:       2 * time.Minute,
			ClientCheckInterval: 10 * time.Second,
			LockWaitBytes:       64 << 20,
			ClientSilence:       300 * time.Second,
		},
	}
}

// Clone returns a copy of c that shares only the logger with it.
func (c *Config) Clone() Config {
	clone := *c
	clone.Maps, clone.SplitBrainProtections = maps.Clone(c.Maps), maps.Clone(c.SplitBrainProtections)
	clone.Queues = maps.Clone(c.Queues)
	clone.Executors, clone.Security.Users = maps.Clone(c.Executors), maps.Clone(c.Security.Users)
	clone.Network.Join = slices.Clone(c.Network.Join)
	clone.Cluster.MemberGroups = nil
	for _, group := range c.Cluster.MemberGroups {
		clone.Cluster.MemberGroups = append(clone.Cluster.MemberGroups, slices.Clone(group))
	}
	for _, list := range []*affinity.List{
		&clone.Threads.PartitionAffinity, &clone.Threads.ResponseAffinity, &clone.IO.InputAffinity, &clone.IO.OutputAffinity,
	} {
		*list = slices.Clone(*list)
	}
	return clone
}

// Switch is a setting that can be left to the member.
type Switch uint8

// The positions of a Switch.
const (
	Auto Switch = iota
	On
	Off
)
