package affinity

import (
	"fmt"
	"math"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// Allowed returns the CPUs that the process may use, whichever thread asks.
// That is the mask of its main thread, which [Go] never pins.
func Allowed() (Set, error) {
	mask := unix.NewCPUSet(maxCPU + 1)
	if err := unix.SchedGetaffinityDynamic(unix.Getpid(), mask); err != nil {
		return Set{}, fmt.Errorf("read the process's CPU mask: %w", err)
	}
	var cpus []int
	for cpu, count := 0, mask.Count(); len(cpus) < count; cpu++ {
		if mask.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return NewSet(cpus...), nil
}

// Cores returns how many CPUs the process can keep busy: the size of [Allowed]
// or its cgroup quota rounded up, whichever is less, and at least 1. It asks the
// kernel each time.
func Cores() int {
	cpus := runtime.NumCPU()
	if allowed, err := Allowed(); err == nil {
		cpus = allowed.Len()
	}
	return coresWithin(cpus, readQuota(os.DirFS("/")))
}

func coresWithin(cpus int, quota float64) int {
	if quota > 0 && quota < float64(cpus) {
		return int(math.Ceil(quota))
	}
	return max(cpus, 1)
}
