//go:build !amd64 || race

package ring

import "sync/atomic"

// storeRelease is an atomic store: arm64 has nothing cheaper, and the race
// detector must see it.
func storeRelease(word *atomic.Uint64, v uint64) { word.Store(v) }
