package partition

import (
	"math"

	"github.com/twmb/murmur3"
)

// ID numbers a partition, from 0 to the partition count less one.
type ID int32

// DefaultCount is the number of partitions in a cluster that is not configured otherwise.
const DefaultCount = 271

// hashSeed is the seed that every Hazelcast client uses.
const hashSeed = 0x01000193

// Hash returns the partition hash of a serialized key, given its payload: the
// bytes after the hash field and the type id. It neither allocates nor retains payload.
func Hash(payload []byte) int32 {
	return int32(murmur3.SeedSum32(hashSeed, payload))
}

// Of returns which of count partitions a hash falls in; count must be positive.
// For a partition-aware key, pass the hash of its partition key.
func Of(hash int32, count int) ID {
	if hash == math.MinInt32 { // has no absolute value
		return 0
	}
	return ID(uint32(max(hash, -hash)) % uint32(count))
}
