// Package maps implements the map operations, once, over one partition's
// off-heap store. It does not know where an operation came from. What an
// operation did comes out in a [Journal], for backups and listeners.
//
// A [Registry] and a [Map] may be used from any thread. A [Store] belongs to
// whichever thread holds its partition, and has no locks.
package maps
