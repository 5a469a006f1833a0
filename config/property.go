package config

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
)

const (
	maxPartitions = 1 << 16
	maxThreads    = 1024
	maxMessage    = 1 << 30
	maxMemory     = 1 << 40
)

// property binds a name to a field.
type property struct {
	name  string
	field field
}

// properties lists every named setting of c. Set and Validate both work from
// it, so a range holds however the field was given its value.
func (c *Config) properties() []property {
	return []property{
		{"hz.cluster-name", text(&c.ClusterName, 1, 255)},
		{"hz.network.port.port", number(&c.Network.Port, 0, math.MaxUint16)},
		{"hz.network.port.auto-increment", boolean(&c.Network.AutoIncrement)},
		{"hz.network.port.port-count", number(&c.Network.PortCount, 1, math.MaxUint16)},
		{"cobnut.bind.address", text(&c.Network.Bind, 0, 255)},
		{"hz.network.public-address", address(&c.Network.PublicAddress)},
		{"hazelcast.local.localAddress", text(&c.Network.Bind, 0, 255)},
		{"hazelcast.local.publicAddress", address(&c.Network.PublicAddress)},
		{"hz.network.join.tcp-ip.members", addresses(&c.Network.Join)},
		{"cobnut.join.taken.ports", boolean(&c.Network.JoinTakenPorts)},
		{"hz.lite-member.enabled", boolean(&c.Lite)},

		{"hazelcast.partition.count", number(&c.PartitionCount, 1, maxPartitions)},
		{"hazelcast.partition.table.send.interval", duration(&c.Cluster.TableInterval, time.Second, time.Millisecond)},
		{"hazelcast.partition.max.parallel.migrations", number(&c.Cluster.ParallelMoves, 1, maxPartitions)},
		{"hz.partition-group.group-type", choice(&c.Cluster.Grouping, "PER_MEMBER", "HOST_AWARE", "ZONE_AWARE", "CUSTOM")},
		{"hz.partition-group.member-group", memberGroups(&c.Cluster.MemberGroups)},
		{"cobnut.partition.group.zone", text(&c.Cluster.Zone, 0, 255)},
		{"hazelcast.operation.call.timeout.millis", duration(&c.Cluster.CallTimeout, time.Millisecond, time.Millisecond)},
		{"hazelcast.operation.backup.timeout.millis", duration(&c.Cluster.BackupTimeout, time.Millisecond, time.Millisecond)},
		{"cobnut.backup.digest.interval.seconds", duration(&c.Cluster.DigestInterval, time.Second, 0)},
		{"hazelcast.max.no.heartbeat.seconds", duration(&c.Cluster.MaxSilence, time.Second, 2*time.Second)},
		{"hazelcast.graceful.shutdown.max.wait", duration(&c.Cluster.ShutdownWait, time.Second, 0)},

		{"hazelcast.operation.thread.count", number(&c.Threads.Partition, 0, maxThreads)},
		{"hazelcast.operation.generic.thread.count", number(&c.Threads.Generic, 0, maxThreads)},
		{"hazelcast.operation.priority.generic.thread.count", number(&c.Threads.PriorityGeneric, 0, maxThreads)},
		{"hazelcast.operation.thread.affinity", cpus(&c.Threads.PartitionAffinity)},
		{"hazelcast.operation.response.thread.count", number(&c.Threads.Response, 0, maxThreads)},
		{"hazelcast.operation.response.thread.affinity", cpus(&c.Threads.ResponseAffinity)},
		{"cobnut.operation.caller.runs", choice(&c.Threads.CallerRuns, "auto", "true", "false")},
		{"cobnut.idle.strategy", choice(&c.Threads.Idle, "park", "backoff", "spin")},

		{"hazelcast.io.thread.count", number(&c.IO.Threads, 0, maxThreads)},
		{"hazelcast.io.input.thread.count", number(&c.IO.InputThreads, 0, maxThreads)},
		{"hazelcast.io.output.thread.count", number(&c.IO.OutputThreads, 0, maxThreads)},
		{"hazelcast.io.input.thread.affinity", cpus(&c.IO.InputAffinity)},
		{"hazelcast.io.output.thread.affinity", cpus(&c.IO.OutputAffinity)},
		{"hazelcast.io.write.through", boolean(&c.IO.WriteThrough)},
		{"hazelcast.io.balancer.interval.seconds", duration(&c.IO.BalancerInterval, time.Second, math.MinInt64)},

		{"hazelcast.event.thread.count", number(&c.Events.Threads, 1, maxThreads)},
		{"hazelcast.event.queue.capacity", number(&c.Events.QueueCapacity, 1, math.MaxInt32)},
		{"cobnut.event.queue.max.bytes", size(&c.Events.QueueBytes, 4<<10, maxMemory)},
		{"hazelcast.event.queue.timeout.millis", duration(&c.Events.QueueTimeout, time.Millisecond, 0)},

		{"hazelcast.map.invalidation.batch.enabled", boolean(&c.Invalidation.Batch)},
		{"hazelcast.map.invalidation.batch.size", number(&c.Invalidation.BatchSize, 1, 1<<20)},
		{"hazelcast.map.invalidation.batchfrequency.seconds", duration(&c.Invalidation.BatchDelay, time.Second, 0)},

		{"hazelcast.backpressure.enabled", boolean(&c.BackPressure.Enabled)},
		{"hazelcast.backpressure.max.concurrent.invocations.per.partition", number(&c.BackPressure.CallsPerPartition, 1, math.MaxInt32)},
		{"hazelcast.backpressure.backoff.timeout.millis", duration(&c.BackPressure.Timeout, time.Millisecond, 0)},
		{"hazelcast.backpressure.syncwindow", number(&c.BackPressure.SyncWindow, 1, math.MaxInt32)},

		{"cobnut.memory.max.bytes", orZero(&c.Limits.MemoryBytes, size(&c.Limits.MemoryBytes, 1<<20, maxMemory))},
		{"cobnut.key.max.bytes", size(&c.Limits.KeyBytes, 8, 1<<20)},
		{"cobnut.value.max.bytes", size(&c.Limits.ValueBytes, 8, maxMessage)},
		{"cobnut.message.max.bytes", size(&c.Limits.MessageBytes, 4<<10, maxMessage)},
		{"hazelcast.client.protocol.max.message.bytes", size(&c.Limits.HandshakeBytes, 256, maxMessage)},
		{"cobnut.handshake.timeout.millis", duration(&c.Limits.HandshakeTimeout, time.Millisecond, time.Millisecond)},
		{"cobnut.connection.max.bytes", size(&c.Limits.ConnectionBytes, 4<<10, maxMemory)},
		{"cobnut.connections.max.bytes", orZero(&c.Limits.AllConnectionsBytes, size(&c.Limits.AllConnectionsBytes, 64<<10, maxMemory))},
		{"cobnut.client.events.max.bytes", size(&c.Limits.EventBytes, 4<<10, maxMemory)},
		{"cobnut.connections.max.count", number(&c.Limits.Connections, 0, 1<<24)},
		{"cobnut.lock.waiters.max.bytes", size(&c.Limits.LockWaitBytes, 4<<10, maxMemory)},
		{"hazelcast.client.cleanup.timeout.millis", duration(&c.Limits.ClientAbsence, time.Millisecond, 0)},
		{"hazelcast.client.cleanup.period.millis", duration(&c.Limits.ClientCheckInterval, time.Millisecond, time.Millisecond)},
		{"hazelcast.client.max.no.heartbeat.seconds", duration(&c.Limits.ClientSilence, time.Second, time.Millisecond)},
	}
}

// fixedProperties belong to no entry.
func (c *Config) fixedProperties() []property {
	return slices.Concat(c.properties(), c.operatorProperties(), c.NearCacheUpkeep.properties())
}

// allProperties adds those of the named entries; see [section].
func (c *Config) allProperties(wanted string) []property {
	properties := c.fixedProperties()
	for _, s := range c.sections() {
		properties = append(properties, s.properties(wanted)...)
	}
	return properties
}

// Set gives a setting its value by name, as -Dname=value does. A name that
// Cobnut does not have gives an [*UnknownPropertyError]. On any error c is
// unchanged.
func (c *Config) Set(name, value string) error {
	return setProperty(c.allProperties(name), name, value)
}

func setProperty(properties []property, name, value string) error {
	for _, p := range properties {
		if p.name == name {
			if err := p.field.set(strings.TrimSpace(value)); err != nil {
				return fmt.Errorf("property %s: %w", name, err)
			}
			return nil
		}
	}
	return unknownProperty(name, properties)
}

// Validate reports every setting that is out of range, by its property name.
func (c *Config) Validate() error {
	errs := checkRanges(c.fixedProperties(), c.sections())
	for _, name := range slices.Sorted(maps.Keys(c.Maps)) {
		errs = append(errs, c.checkMap(name, c.Maps[name]))
	}
	for _, name := range slices.Sorted(maps.Keys(c.Queues)) {
		errs = append(errs, c.checkQueue(name, c.Queues[name]))
	}
	return errors.Join(append(errs, c.Cluster.check(), c.NearCacheUpkeep.check())...)
}
