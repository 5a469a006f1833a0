// Package netio runs TCP connections on three kinds of event loop: one accept
// loop, some read loops and some write loops, each with its own gnet poller.
//
// # Threads
//
// A connection belongs to one read loop at a time, which calls its [Handler] and
// alone closes its descriptor. Any thread may [Conn.Queue] output and
// [Conn.Flush] it. With write-through the flushing thread writes to the socket
// itself, and a write loop takes over only what the socket refuses. The balancer
// may move a connection to another loop between two calls of its handler.
//
// A loop that is given CPUs runs on a locked, named, pinned thread and follows
// the idle strategy. The other read and write loops are goroutines that carry
// their name in the pprof label "loop". The accept loop has a named thread.
//
// If GOMAXPROCS at [Start] is at least the cores plus the loops, an idle loop
// blocks in the kernel, which wakes it soonest. Otherwise it parks in the Go
// runtime, so that it never keeps a processor from other goroutines.
//
// # Budgets
//
// Queue never refuses, so memory is bounded by reading less. A connection is
// charged for its waiting output and for what [Conn.Hold] declares; while that
// exceeds its budget it is not read. When all connections together exceed the
// total budget, those that use more than an equal share of it pause too. Of
// those that are in the middle of a large message, one at a time reads on, so
// that they cannot block each other. The total may therefore reach twice its
// budget, plus that one message.
//
// Pausing cannot bound a crowd of connections with one large request or reply
// each, nor the requests that closed connections leave in flight. For those a
// handler asks [Conn.Overdrawn].
//
// # The caller's duties
//
//   - Never block in a handler or in an open function, and never call
//     [Engine.Stop] from one.
//   - Check [Conn.Spent] between messages, and limit the size of a message.
//   - Flush after queueing. Queue a reply before releasing its request.
//   - Hold only what will be released without further input. Declare other
//     consumed input that stays in memory with [Conn.SetKeptInput].
//   - Bound output that no request asked for, and all output of an unmetered
//     connection, through [Conn.QueuedBytes].
package netio
