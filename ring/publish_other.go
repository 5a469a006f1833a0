//go:build !amd64 || race

package ring

import "sync/atomic"

// publish stores value in stamp, after all earlier writes. On arm64 that is all
// that an atomic store costs, and the race detector sees no other kind.
func publish(stamp *atomic.Uint64, value uint64, _ *atomic.Uint64) { stamp.Store(value) }
