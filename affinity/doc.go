// Package affinity pins threads to CPUs and describes the CPUs that there are.
//
// [Parse] reads an affinity such as "1,2,[5-7]:2" into a [List], with one CPU
// [Set] per thread. [List.Check] tells whether the process may use those CPUs,
// and [Go] starts a named thread on one of the sets. [Cores] and [ReadTopology]
// help to choose thread counts and sets.
//
// # Threading
//
// Everything here may be called from any goroutine, and a Set never changes.
//
// A thread started by Go belongs to its function alone and ends with it, so its
// mask and name never reach another goroutine. Goroutines that the function
// starts run on ordinary threads. The process's main thread is never pinned or
// renamed, and GOMAXPROCS is left alone.
//
// # The caller's duties
//
//   - The function given to Go must not call [runtime.UnlockOSThread] more often
//     than it calls [runtime.LockOSThread]: that would hand a pinned thread to
//     the rest of the program.
//   - A child process inherits the mask of the thread that starts it, so start
//     processes from another goroutine.
//   - A thread that spins occupies one of GOMAXPROCS for as long as it does.
//   - CPUs set aside by the kernel's isolcpus option are outside a process's
//     default mask. To pin threads to them, start the process with a mask that
//     includes them (taskset, or CPUAffinity in a systemd unit).
package affinity
