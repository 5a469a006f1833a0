// Package replica is one member's part in one partition: it runs calls if the
// member owns the partition, forwards them if not, and keeps copies in step.
// It knows operations by their traits, and no type. docs/glossary.md defines its words.
//
// A [Partition] belongs to whichever thread holds the partition, and never blocks that
// thread. All its I/O and its clock are behind [Host], so a simulator can drive
// it, and it tolerates messages that are late, lost or repeated.
//
// # Where a call can be
//
// A call that does not finish at once is in just one of these states, until a message
// or a wake-up moves it on:
//
//   - Deferred (deferred.go): it cannot run yet, as during a move. Later calls on its
//     object stay behind it. The call timeout bounds this.
//   - Forwarded (forward.go): it was sent to the owner, who answers or bounces it.
//   - In line (line.go, wait.go): it waits on a key, for a lock or for whatever its type
//     asked for, until the key is woken or its own timeout ends. It holds up only that line.
//   - Between slices (execute.go): a long operation has yielded, so that other calls can
//     run. One that spans partitions holds up nothing, and any other is deferred.
//   - Pending (pending.go): it has run, and its result waits for the followers.
//
// A call that its caller gives up is withdrawn (withdraw.go), and does not run afterwards.
// Lines are not replicated. When the partition moves, or a waiter's member stops, the call
// comes again by another way, and a reservation keeps its place meanwhile (reserve.go).
//
// # Streams
//
// The owner keeps a stream of numbered messages to each follower: every other member
// that the partition's row names, as a replica or as a target. It carries the
// records of each write, a large one in parts, and between those the chunks of a copy or
// the digests of a check. A follower takes them strictly in order. A gap, a broken link or a
// new version of the row opens a new stream, which starts by comparing positions
// in the history of writes and copies the partition only if they differ.
//
// Rank r holds the objects that have at least r backups, so a lower rank holds more. A
// follower's acknowledgement gives its position, and the lowest rank of which it has everything.
//
// A result leaves the owner only when the synchronous followers have all that it
// depends on. That goes for reads too: none shows a write that a crash could undo.
// The exception is a follower that is out of memory: reads do not wait for the
// writes that it lacks, which have failed as indeterminate. If an object evicts, the
// owner first evicts and copies again a few times, and calls wait for that.
//
// # Moves
//
// A move is a row with a target. The owner copies to the newcomers while it
// serves, then starts to wait for them as for any backup. If ownership is to
// pass, it also defers new calls, and sends its lines. When all have acknowledged that point it
// reports to the coordinator, whose next row ends the move. Only then is a copy dropped.
//
// # Levels
//
// Members of different releases share a cluster. Withdrawals, lines and parts go only to
// members of [coordinator.LevelTypes] or above. A call on a type that has a level is deferred
// until the coordinator grants its object's need, and fails while any member lacks that level.
//
// # Invariants
//
// check.go lists what must hold between calls. Nothing that a peer sends may break it.
package replica
