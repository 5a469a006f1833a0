package nearcache

import (
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// key is a serialized key with its place. As in the cluster, equal bodies in two
// partitions are two keys.
type key struct {
	data      serial.Data
	partition partition.ID
	hash      uint64
}

// storage holds a cache's entries. A null value records that the map has none.
// Any goroutine may call read; the rest need the cache's lock.
type storage interface {
	// read appends k's value to dst, and counts as a use of it.
	read(k key, dst []byte) (_ []byte, cached bool)
	// cost is about what an entry would add to bytes.
	cost(k key, value serial.Data) int64
	// add requires that k is not there. It fails for want of memory.
	add(k key, value serial.Data) bool
	remove(k key) (removed, expired bool)
	// evict removes one entry of a store that is not empty.
	evict()
	// drop removes a partition's entries, and sweep those of them that have expired.
	drop(partition.ID)
	sweep(partition.ID)
	clear()
	// keys lends visit the keys that have values.
	keys(p partition.ID, visit func(serial.Data))
	usage() (entries int, bytes int64)
}
