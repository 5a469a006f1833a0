// Package cpuquota warns of threads that spin away a cgroup's CPU time.
package cpuquota

import (
	"log/slog"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/opthread"
)

// WarnOfSpinning logs a warning if the pinned threads spin, and the process can be throttled.
func WarnOfSpinning(log *slog.Logger, idle opthread.IdleStrategy, pinned int) {
	if idle != opthread.Spin || pinned == 0 {
		return
	}
	// A host that hides these gives zeros, and so no warning.
	host, _ := affinity.ReadTopology()
	allowed, _ := affinity.Allowed()
	warnIfThrottled(log, pinned, host.Quota, allowed.Len())
}

// warnIfThrottled passes over a quota that covers every allowed CPU, which cannot run out.
func warnIfThrottled(log *slog.Logger, spinning int, quota float64, cpus int) {
	if quota > 0 && quota < float64(cpus) {
		log.Warn("threads spin under a CPU quota: each spends a CPU's worth of it, and when it runs out the kernel stops the whole process",
			"spinning", spinning, "quota_cpus", quota, "allowed_cpus", cpus, "set", "cobnut.idle.strategy=park")
	}
}
