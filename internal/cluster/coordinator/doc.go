// Package coordinator decides who is in the cluster and where each partition is.
//
// Every member runs one [Machine]. It is a pure state machine: events go in,
// effects come out, and a driver does the I/O. It has no goroutine, clock or
// randomness of its own, and tolerates messages that are late, lost or repeated.
//
// The oldest member is the coordinator, and the only writer of the [State]. When
// all older members are dead, the next claims the role. Once the others agree,
// each disowns the older ones for good and sends its state, and the successor goes
// on from the newest. So every member that a state lists has only ever held states
// from that state's own history, and versions can be compared between them.
//
// Members that cannot hear each other go on as separate sides. When two sides
// meet, the loser's members stop their machines and join afresh.
package coordinator
