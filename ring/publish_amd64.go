//go:build !race

package ring

import "sync/atomic"

// publish stores value in stamp, after all earlier writes, and asks for the cache
// line of ahead, which the caller will soon write.
//
// Every amd64 store has that order. sync/atomic would add a full fence, which
// stalls the producer until it has won the slot's line back from the consumer.
//
//go:noescape
func publish(stamp *atomic.Uint64, value uint64, ahead *atomic.Uint64)
