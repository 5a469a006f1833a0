package nativemem

import "github.com/zeebo/xxh3"

// Seed chooses a table's hash function. Pick it at random, so that nobody can
// choose keys that collide. Tables with one seed keep their keys in one order.
type Seed uint64

// Hash is the hash of a key, from [Table.Hash].
type Hash uint64

// Hash hashes a key for every table with t's seed. Any thread may call it.
func (t *Table) Hash(key []byte) Hash { return Hash(xxh3.HashSeed(key, uint64(t.seed))) }

// Cursor returns the key's position in a scan.
func (h Hash) Cursor() Cursor { return Cursor(fingerprintOf(h)) }
