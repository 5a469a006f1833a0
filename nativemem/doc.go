// Package nativemem keeps hash tables of byte strings outside the Go heap.
//
// A [Pool] maps the memory and enforces one limit. A [Heap] takes runs of pages
// from the pool and cuts them into blocks. A [Table] keeps its entries and its
// index in the blocks of one heap. The garbage collector sees none of it.
//
// # Threads
//
// A pool is safe for concurrent use. A heap and its tables have no locks: one
// thread at a time may use them, reads included, and the caller orders the
// hand-over between threads. The exception is [Prefetch], which any
// thread may call until the pool is closed.
// While a large pool grows, a short-lived goroutine prepares its next huge page.
//
// # The caller's duties
//
//   - Pass each key with its [Table.Hash].
//   - Finish with an [Entry] before the next change to any table of its heap:
//     changes move entries. Copy its bytes before passing them to [Table.Put].
//   - Call [Pool.Trim] about once a second, so that idle memory goes back.
//   - Stop using every heap and table before [Pool.Close].
//
// # Checked builds
//
// With -race or -tags invariants, the package poisons freed memory and panics on
// a double free, a write to a freed block, a wrong hash, an argument that aliases
// the pool and a change made during a scan. The race detector cannot see mapped
// memory, so each operation also writes a Go word of its heap for it to watch.
package nativemem
