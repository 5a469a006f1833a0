package monitor

import (
	stdmaps "maps"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/internal/base/version"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
	"github.com/cobnut-grid/cobnut/partition"
)

// memberReport is what one member tells another.
type memberReport struct {
	Report status.Report
	// These are by partition.
	Sizes      []status.Usage
	Operations []uint64
}

// Report describes this member, without asking any other.
func (m *Monitor) Report() *status.Report { return &m.gatherReport().Report }

func (m *Monitor) gatherReport() *memberReport {
	a := new(memberReport)
	r := &a.Report
	r.Sizes, a.Sizes = m.sizeCounter.take()
	r.Version, r.Cores = version.String(), affinity.Cores()
	r.UptimeSeconds, r.CPUSeconds = time.Since(m.started).Seconds(), cpuTime().Seconds()
	r.Operations, a.Operations = m.operations()
	r.Memory = m.memory(r.Owned.Bytes + r.Backup.Bytes)
	r.Latency, r.BackPressure, r.NearCaches = m.latency(), m.backPressure(), m.nearCaches()
	r.Slow, r.SlowTotal = m.slow()
	r.Clients, r.DroppedEvents = m.cfg.Clients(), m.cfg.Events.Dropped()
	r.LostPartitions, r.MovedReplicas = m.cfg.ClusterEvents.LostPartitions(), m.moved.Load()
	r.MissingBackups, r.LaggingBackups = m.cfg.ClusterEvents.Shortfall(m.cfg.Engine.View()).Partitions, m.cfg.Cluster.LaggingBackups()
	for _, t := range m.cfg.Engine.Loads() {
		r.Threads = append(r.Threads, status.Thread{Name: t.Name, CPUs: t.CPUs.String(), Queued: t.Queued, BusySeconds: t.Busy.Seconds()})
	}
	for _, l := range m.cfg.Network.Loops() {
		r.Loops = append(r.Loops, status.Loop{Name: l.Name, CPUs: l.CPUs.String(), Connections: l.Conns, Bytes: l.Bytes})
	}
	return a
}

// cpuTime is that of the whole process.
func cpuTime() time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // which cannot fail with these arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func (m *Monitor) operations() (byKind []status.Operations, byPartition []uint64) {
	labels := m.cfg.Engine.Objects.Labels()
	byKind, byPartition = make([]status.Operations, len(labels)), make([]uint64, m.cfg.Engine.PartitionCount())
	for p := range byPartition {
		ran := m.cfg.Engine.Activity(partition.ID(p)).Ran
		for kind := range byKind {
			callerRun, queued := ran[kind][call.CallerRun].Load(), ran[kind][call.Queued].Load()
			byKind[kind].CallerRun += callerRun
			byKind[kind].Queued += queued
			byPartition[p] += callerRun + queued
		}
	}
	for kind := range byKind {
		byKind[kind].Kind = labels[kind]
	}
	return slices.DeleteFunc(byKind, func(o status.Operations) bool { return o.CallerRun+o.Queued == 0 }), byPartition
}

func (m *Monitor) memory(entryBytes int64) status.Memory {
	pool := m.cfg.Memory.Stats()
	unused := max(pool.UsedBytes-entryBytes, 0)
	return status.Memory{LimitBytes: pool.LimitBytes, UsedBytes: pool.UsedBytes, ResidentBytes: pool.ResidentBytes, Fragmentation: share(unused, pool.UsedBytes)}
}

func share(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }

func (m *Monitor) latency() status.Latency {
	bounds, counts, sum := m.cfg.Engine.Latency().Read()
	l := status.Latency{Counts: counts, SumSeconds: sum.Seconds()}
	for _, bound := range bounds {
		l.BoundsSeconds = append(l.BoundsSeconds, bound.Seconds())
	}
	return l
}

func (m *Monitor) backPressure() status.BackPressure {
	b := status.BackPressure{QueueFull: m.cfg.Engine.QueueFull()}
	if limiter := m.cfg.Engine.Local.Limiter; limiter != nil {
		b.Limit = limiter.Most
		b.InFlight, b.Rejected = limiter.Counts()
	}
	return b
}

func (m *Monitor) nearCaches() []status.NearCache {
	all, list := m.cfg.NearCaches.Stats(), []status.NearCache{}
	for _, name := range slices.Sorted(stdmaps.Keys(all)) {
		s, name := all[name], printable(name)
		if len(list) < status.MaxMaps && !slices.ContainsFunc(list, func(c status.NearCache) bool { return c.Map == name }) {
			list = append(list, status.NearCache{
				Map: name, Usage: status.Usage{Entries: int64(s.Entries), Bytes: s.Bytes},
				Hits: s.Hits, Misses: s.Misses, Evictions: s.Evictions, Expirations: s.Expirations, Invalidations: s.Invalidations,
			})
		}
	}
	return list
}

func (m *Monitor) slow() (list []status.SlowGroup, total uint64) {
	list = []status.SlowGroup{}
	if m.detector == nil {
		return list, 0
	}
	groups, total := m.detector.Slow()
	for _, g := range groups {
		group := status.SlowGroup{Operation: g.Name, Stack: g.Stack, Total: g.Total}
		for _, i := range g.Invocations {
			group.Invocations = append(group.Invocations, status.SlowInvocation{
				Map: i.Subject, Partition: int(i.Partition), Thread: i.Thread,
				Started: i.Started, Seconds: i.Duration.Seconds(), Waiting: i.Waiting, Running: i.Running,
			})
		}
		list = append(list, group)
	}
	return list, total
}
