package wiretest

import (
	"runtime"
)

// LiveHeapBytes collects twice, which also empties every sync.Pool.
func LiveHeapBytes() int64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
