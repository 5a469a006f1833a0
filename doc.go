// Package cobnut is the Go API of an in-memory data grid, whose entries are kept
// off the Go heap.
//
// [Start] runs a member, which also serves the official Hazelcast clients on its
// port, and [Connect] makes a client. Either is a [Grid], on which [MapOf],
// [QueueOf], [TopicOf] and [ExecutorOf] open typed objects.
//
// Every type but [Pipeline] may be used from any goroutine. On a member, a call whose
// partition is idle runs on the calling goroutine; otherwise it is queued for that
// partition's thread. When a call's context ends the caller stops waiting, but the
// call may still take effect; a [Queue] is stricter.
package cobnut
