package monitor

import (
	"context"
	"log/slog"
	"math"
	"runtime"
	"strings"
	"time"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
)

// invocationsPercent is the threshold for calls in flight, which has no setting.
const invocationsPercent = 70

// vitals are percentages of capacity.
type vitals struct{ memory, cpu, invocations float64 }

// high names those that have reached their thresholds.
func (v vitals) high(cfg config.HealthMonitor) (names []string) {
	if v.memory >= float64(cfg.MemoryPercent) {
		names = append(names, "memory")
	}
	if v.cpu >= float64(cfg.CPUPercent) {
		names = append(names, "cpu")
	}
	if v.invocations >= invocationsPercent {
		names = append(names, "invocations")
	}
	return names
}

func (m *Monitor) watchHealth(ctx context.Context) {
	ticker := time.NewTicker(m.cfg.Settings.HealthMonitor.Interval)
	defer ticker.Stop()
	for {
		since, cpuBefore := time.Now(), cpuTime()
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			m.checkHealth(ctx, share(int64(cpuTime()-cpuBefore), int64(time.Since(since))*int64(affinity.Cores())))
		}
	}
}

// checkHealth takes the invocations to be the fuller of the back pressure limit and the fullest queue.
func (m *Monitor) checkHealth(ctx context.Context, cpuShare float64) {
	memory, pressure := m.cfg.Memory.Stats(), m.backPressure()
	calls, longestQueue := share(pressure.InFlight, pressure.Limit), 0
	for _, t := range m.cfg.Engine.Loads() {
		calls, longestQueue = max(calls, share(int64(t.Queued), int64(t.Capacity))), max(longestQueue, t.Queued)
	}
	percent := func(share float64) float64 { return math.Floor(1000*min(share, 1)) / 10 }
	v := vitals{percent(share(memory.UsedBytes, memory.LimitBytes)), percent(cpuShare), percent(calls)}

	settings := m.cfg.Settings.HealthMonitor
	log, level, message := m.cfg.Logger, slog.LevelInfo, "the member's load"
	if high := v.high(settings); len(high) > 0 {
		log, level, message = log.With("high", strings.Join(high, ",")), slog.LevelWarn, "the member's load is high"
	} else if settings.Level != config.HealthNoisy {
		return
	}
	log.Log(ctx, level, message, "memory_percent", v.memory, "cpu_percent", v.cpu, "invocations_percent", v.invocations,
		"memory_used_mib", memory.UsedBytes>>20, "memory_limit_mib", memory.LimitBytes>>20, "longest_queue", longestQueue,
		"clients", m.cfg.Clients(), "goroutines", runtime.NumGoroutine(), "dropped_events", m.cfg.Events.Dropped(),
		"migrations_pending", m.Migration().Pending)
}
