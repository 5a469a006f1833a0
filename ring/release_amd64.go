//go:build !race

package ring

import "sync/atomic"

// storeRelease stores v after all earlier reads and writes, but lets later reads
// pass it. On x86 that is a plain move. atomic.Store is a locked exchange there,
// which nearly doubled the cost of an offer. It is in assembly so that the
// compiler cannot move it either.
//
//go:noescape
func storeRelease(word *atomic.Uint64, v uint64)
