// Package replica is one member's part in one partition: it runs calls if the
// member owns the partition, forwards them if not, and keeps copies in step.
//
// A [Partition] belongs to whichever thread holds the partition. It never waits:
// a call that cannot go on is deferred, and resumed by a later message or
// wake-up. All its I/O and its clock are behind [Host], so a simulator can drive
// it, and it tolerates messages that are late, lost or repeated.
//
// # Streams
//
// The owner keeps a stream of numbered messages to each follower: every member
// that the partition's row names, as a replica or as a target. It carries the
// outcome of each write, and between those the chunks of a copy or the digests
// of a check. A follower takes them strictly in order. A gap, a broken link or a
// new version of the row opens a new stream, which starts by comparing positions
// in the history of writes and copies the partition only if they differ.
//
// Rank r holds the objects that have at least r backups. A follower's
// acknowledgement says up to which position, and down to which rank, it holds
// everything. It counts only if the follower knows the owner's version of the
// row, so a successor to the coordinator cannot miss a row that was acted on.
//
// A result leaves the owner only when the synchronous followers hold all that it
// depends on. That goes for reads too: none shows a write that a crash could undo.
// The exception is a follower that is out of memory: reads do not wait for the
// writes that it lacks, which have failed as indeterminate. If an object evicts, the
// owner first evicts and copies again a few times, and calls wait for that.
//
// # Moves
//
// A move is a row with a target. The owner copies to the newcomers while it
// serves, then starts to wait for them as for any backup. If ownership is to
// pass, it also defers new calls. When all have acknowledged that point it
// reports to the coordinator, whose next row ends the move. Only then is a copy dropped.
package replica
