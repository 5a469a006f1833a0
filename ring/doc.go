// Package ring provides bounded queues that take no lock, never block and
// allocate only when they are made.
//
// Any number of goroutines may call Offer, Close, Len and Cap on either ring.
// Poll and Drain belong to one goroutine at a time on an [MPSC], and to any
// number on an [MPMC]. Whatever a producer wrote before Offer is visible to the
// consumer that takes the value. A slot keeps no reference to a value once it
// is taken.
//
// Waiting is the caller's duty: a ring wakes nobody, and a refused value stays
// with its producer.
//
// # What "empty" and "full" mean
//
// Offers and polls that succeed are linearizable as a first-in, first-out
// queue. Refusals are weaker, because a slot is claimed in one step and filled
// or vacated in another:
//
//   - Poll and Drain find nothing while the producer of the oldest slot is
//     between those steps, even if later offers have returned.
//   - MPMC.Offer finds no room while the consumer of the slot it needs is
//     between them, even if later polls have returned.
//
// So a refusal is exact unless it overlaps a call from the other side. A call
// counts as over once something orders it before the refused one, as a lock, a
// channel or an atomic does; a clock does not.
//
// # Sleeping until there is work
//
// A consumer sets an atomic flag, then sleeps only if Len is zero; a producer
// offers, then wakes it if the flag is set. Len counts a slot from the moment it
// is claimed, so one of the two always sees the other's write.
package ring
