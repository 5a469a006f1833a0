package admin

import (
	"log/slog"
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/cobnut-grid/cobnut/internal/observe/monitor"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
)

func metricsHandler(cfg *Config) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{cfg.Monitor}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorLog: slog.NewLogLogger(cfg.Logger.Handler(), slog.LevelWarn)})
}

// collector reads this member alone, when it is scraped.
type collector struct{ monitor *monitor.Monitor }

// Describe is empty because the series depend on the member's state.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(ch chan<- prometheus.Metric) {
	out, r := scrape(ch), c.monitor.Report()
	out.metric("build_info", "Always 1.", "version")(1, r.Version)
	out.operations(r)
	out.threads(r)
	out.data(r)
	out.nearCaches(r.NearCaches)

	members, safe := c.monitor.Members()
	out.metric("cluster_members", "Members of the cluster, as this one sees it.")(float64(members))
	out.metric("cluster_safe", "1 if every planned copy exists and nothing is moving.")(oneIf(safe))
	out.metric("migrations_pending", "Partitions that have yet to move.")(float64(c.monitor.Migration().Pending))
	out.metric("migrations_total", "Copies of partitions seen to change members, anywhere in the cluster.")(float64(r.MovedReplicas))
	out.metric("partitions_missing_backups", "Partitions, anywhere in the cluster, where a map has fewer backups than it asks for.")(float64(r.MissingBackups))
	out.metric("partitions_lagging_backups", "This member's partitions whose backups lack writes, once that has lasted 2 s.")(float64(r.LaggingBackups))
	out.metric("partitions_lost_total", "Times that a partition lost every copy of some map.")(float64(r.LostPartitions))
	out.metric("events_dropped_total", "Events that no listener got, because a queue was full.")(float64(r.DroppedEvents))

	pressure := r.BackPressure
	out.metric("backpressure_calls", "Calls in flight, if back pressure is on.")(float64(pressure.InFlight))
	out.metric("backpressure_limit_calls", "The most calls in flight; 0 without back pressure.")(float64(pressure.Limit))
	out.metric("backpressure_rejections_total", "Calls that failed for want of room.")(float64(pressure.Rejected))
	out.metric("queue_full_total", "Times that a call found its thread's queue full, and had to try again.")(float64(pressure.QueueFull))
}

type scrape chan<- prometheus.Metric

// metric returns what adds a series. It is a counter if the name says so, and otherwise a gauge.
func (s scrape) metric(name, help string, labels ...string) func(value float64, labelValues ...string) {
	desc, kind := prometheus.NewDesc("cobnut_"+name, help, labels, nil), prometheus.GaugeValue
	if strings.HasSuffix(name, "_total") {
		kind = prometheus.CounterValue
	}
	return func(value float64, labelValues ...string) {
		s <- prometheus.MustNewConstMetric(desc, kind, value, labelValues...)
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func (s scrape) operations(r *status.Report) {
	ran := s.metric("operations_total", "Operations run as a partition's owner, by their caller or from the queue.", "kind", "route")
	for _, o := range r.Operations {
		ran(float64(o.CallerRun), o.Kind, "caller")
		ran(float64(o.Queued), o.Kind, "queued")
	}
	running := 0
	for _, group := range r.Slow {
		for _, invocation := range group.Invocations {
			if invocation.Running {
				running++
			}
		}
	}
	s.metric("slow_operations_total", "Operations that the detector found slow.")(float64(r.SlowTotal))
	s.metric("slow_operations_running", "Slow operations that have yet to end.")(float64(running))

	buckets, count := map[float64]uint64{}, uint64(0)
	for i, n := range r.Latency.Counts {
		count += n
		if i < len(r.Latency.BoundsSeconds) {
			buckets[r.Latency.BoundsSeconds[i]] = count
		}
	}
	desc := prometheus.NewDesc("cobnut_call_duration_seconds", "Time from a call's start in this member to its result, for one call in 64.", nil, nil)
	s <- prometheus.MustNewConstHistogram(desc, count, r.Latency.SumSeconds, buckets)
}

func (s scrape) threads(r *status.Report) {
	queued := s.metric("thread_queue_depth", "Operations that the thread has yet to finish. Generic threads share a queue.", "thread")
	busy := s.metric("thread_busy_seconds_total", "Time that the thread has had work.", "thread")
	for _, t := range r.Threads {
		queued(float64(t.Queued), t.Name)
		busy(t.BusySeconds, t.Name)
	}
	connections := s.metric("loop_connections", "Connections assigned to the network loop.", "loop")
	bytes := s.metric("loop_bytes_total", "Bytes that the loop has read or written. Write-through bypasses the write loops.", "loop")
	for _, l := range r.Loops {
		connections(float64(l.Connections), l.Name)
		bytes(float64(l.Bytes), l.Name)
	}
	s.metric("client_connections", "Authenticated connections of clients.")(float64(r.Clients))
}

func (s scrape) data(r *status.Report) {
	s.metric("memory_limit_bytes", "The most that the store may use.")(float64(r.Memory.LimitBytes))
	s.metric("memory_used_bytes", "The store's pages that partitions hold.")(float64(r.Memory.UsedBytes))
	s.metric("memory_resident_bytes", "Used pages, and free ones not yet given back to the system.")(float64(r.Memory.ResidentBytes))
	s.metric("memory_fragmentation_ratio", "The part of the used pages that is indexes and gaps, not entries.")(r.Memory.Fragmentation)
	s.metric("sizes_stale", "1 if a thread was too busy to count, so that entries and bytes are the last known.")(oneIf(r.Stale))
	s.metric("maps", "Maps that have entries on this member.")(float64(r.MapCount))

	entries, bytes := s.metric("entries", "Entries of all maps.", "copy"), s.metric("entry_bytes", "Bytes of all maps' entries.", "copy")
	mapEntries := s.metric("map_entries", "Entries of each of the 100 largest maps.", "map", "copy")
	mapBytes := s.metric("map_entry_bytes", "Bytes of the entries of each of the 100 largest maps.", "map", "copy")
	for copyOf, usage := range copies(r.Owned, r.Backup) {
		entries(float64(usage.Entries), copyOf)
		bytes(float64(usage.Bytes), copyOf)
	}
	for _, m := range r.Maps {
		for copyOf, usage := range copies(m.Owned, m.Backup) {
			mapEntries(float64(usage.Entries), m.Name, copyOf)
			mapBytes(float64(usage.Bytes), m.Name, copyOf)
		}
	}
}

func copies(owned, backup status.Usage) map[string]status.Usage {
	return map[string]status.Usage{"owned": owned, "backup": backup}
}

func (s scrape) nearCaches(caches []status.NearCache) {
	for _, c := range caches {
		add := func(name, help string, n int64) { s.metric("near_cache_"+name, help, "map")(float64(n), c.Map) }
		add("entries", "Entries in the near cache.", c.Entries)
		add("bytes", "Memory that the near cache takes.", c.Bytes)
		add("hits_total", "Reads that the near cache answered.", c.Hits)
		add("misses_total", "Reads that the near cache passed on.", c.Misses)
		add("evictions_total", "Entries dropped from the near cache for room.", c.Evictions)
		add("expirations_total", "Entries dropped from the near cache for their age.", c.Expirations)
		add("invalidations_total", "Entries dropped from the near cache because they changed.", c.Invalidations)
	}
}
