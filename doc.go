// Package cobnut embeds a member of an in-memory data grid in a Go program.
//
// [Start] runs a member, which also serves the official Hazelcast clients on its
// port. [MapOf] opens a typed map on it, whose entries are kept off the Go heap.
//
// Every type may be used from any goroutine. A call whose partition is idle
// runs on the calling goroutine; otherwise it is queued for that partition's
// thread. When a call's context ends the caller stops waiting, but the call may
// still take effect.
package cobnut
