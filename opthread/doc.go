// Package opthread runs operations on threads that are locked, named and, if
// asked, pinned to CPUs.
//
// An operation on partition p goes to partition thread p % count, which has its
// own rings and steals no work. Operations with no partition share the generic
// threads. Both kinds have a priority queue, and some generic threads serve that
// queue alone. Response threads, if there are any, take over work that a partition
// thread can pass on because it needs no partition.
//
// [Pool.Loads] tells how busy each thread is, and a [Detector] reports the
// operations that stay in a [Watch] for long.
//
// # Threading rules
//
// One goroutine at a time holds a partition: its thread during [Worker.Run] and
// [Worker.Panicked], or a caller between [Pool.TryEnter] and [Pool.Leave]. Each
// holder sees all that the last one wrote, so a partition's data needs no lock.
//
// One goroutine's operations on one partition run in the order it submitted or
// entered them, except that a priority operation may overtake normal ones.
// Generic operations run in parallel and in no promised order.
//
// A [Pool] may be used from any goroutine, its own threads included. A
// [Submitter] and an [Idler] belong to one goroutine at a time.
//
// # The caller's duties
//
//   - Keep partition operations short, and never block while holding a
//     partition: the thread's other partitions wait too.
//   - Deal with [ErrFull]. Nothing here waits for room, and a pool thread that
//     waits for room in its own ring waits for ever.
//   - Follow each successful TryEnter with Leave, also on a panic, and each run
//     of [Submitter.Submit] with [Submitter.Wake].
//   - Call [Pool.Stop], but not from a pool thread or while holding a partition.
//   - Leave room in GOMAXPROCS for threads that spin. Raised before [Start] to
//     the cores plus the pool's threads, it also makes waking a thread cheaper.
package opthread
