// Package store keeps one partition's entries, off the Go heap. It knows entries, with
// their deadlines, locks and eviction, and it knows no data structure.
//
// All replicated state of every structure is entries here, so backups, moves, digests,
// merges and the memory limit exist once. A structure is a [Type]: code that runs on the
// partition's owner, and works on one [Object]'s entries through a [Tx]. What it did
// comes out in a [Journal], for backups, listeners and waiters.
//
// A [Registry] and an [Object] may be used from any thread. A [Store] belongs to
// whichever thread holds its partition, and has no locks.
package store
