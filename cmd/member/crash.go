package main

import (
	"os"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// abortOnCrash makes a panic or a fatal error, in any goroutine, end the process
// with SIGABRT. Go would exit with 2, which is exitUsage, and systemd would then
// not restart the member.
func abortOnCrash() {
	debug.SetTraceback("crash")
	if os.Getenv("GOTRACEBACK") != "crash" {
		forbidCoreDump()
	}
}

// forbidCoreDump keeps entries and secrets off the disk. A dump would also hold the
// member's port open, and delay its restart, for as long as the store takes to write.
func forbidCoreDump() {
	// The kernel ignores a limit of 0 when it pipes dumps to a program. 1 stops both kinds.
	const noDump = 1
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_CORE, &limit) == nil {
		limit.Cur = min(noDump, limit.Max)
		_ = unix.Setrlimit(unix.RLIMIT_CORE, &limit) // any soft limit up to the hard one is allowed
	}
}
