// Package fuzztest holds what fuzz targets share. `make fuzz` runs them.
package fuzztest

import (
	"runtime/metrics"
	"testing"
)

// BoundAllocation fails t if, by its end, the process has allocated much more than
// an input of that size explains, as a parser does that believes an announced length.
func BoundAllocation(t *testing.T, inputBytes int) {
	// The slack covers the test's own work, and the runtime's counting in whole spans.
	const slackBytes, bytesPerInputByte = 8 << 20, 1 << 10
	before := allocatedBytes()
	t.Cleanup(func() {
		if taken := allocatedBytes() - before; taken > slackBytes+bytesPerInputByte*uint64(inputBytes) {
			t.Errorf("an input of %d bytes made the process allocate %d", inputBytes, taken)
		}
	})
}

func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
