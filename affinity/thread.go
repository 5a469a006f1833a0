package affinity

import (
	"fmt"
	"runtime"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Thread is an operating-system thread started by [Go].
type Thread struct {
	id   int           // written by the thread before Go returns
	gone chan struct{} // closed once the kernel has removed the thread
}

// Go calls run on a thread of its own, which ends when run does. It returns once
// the thread has its name, of which the kernel keeps 15 bytes, and is pinned to
// cpus; an empty set leaves it unpinned. After an error, such as a CPU outside
// [Allowed], run is not called and no thread is left.
func Go(name string, cpus Set, run func()) (*Thread, error) {
	t := &Thread{gone: make(chan struct{})}
	ready := make(chan error, 1)
	goLocked(func() {
		t.id = unix.Gettid()
		defer func() { go t.watchExit() }()
		err := setUpThread(name, cpus)
		ready <- err
		if err == nil {
			run()
		}
	})
	if err := <-ready; err != nil {
		t.Wait()
		return nil, fmt.Errorf("start thread %q: %w", name, err)
	}
	return t, nil
}

// ID returns the kernel's id of the thread, as in /proc/self/task and top -H.
func (t *Thread) ID() int { return t.id }

// Wait returns when the thread's function has ended and the kernel has removed
// the thread. Any other goroutine may call it, any number of times.
func (t *Thread) Wait() { <-t.gone }

// goLocked calls run in a new goroutine that is locked for good to a thread
// other than the main one.
//
// The lock is what contains the thread's mask and name. The runtime ends a thread
// whose goroutine exits locked, and it never clones a locked thread: new threads
// then come from a template that it makes before the first lock takes effect.
// The main thread will not do, because it cannot end and it stands for the process.
func goLocked(run func()) {
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() != unix.Getpid() {
			run()
			return
		}
		// Occupy the main thread until the second goroutine has locked another.
		defer runtime.UnlockOSThread()
		locked := make(chan struct{})
		go func() {
			runtime.LockOSThread()
			close(locked)
			run()
		}()
		<-locked
	}()
}

// setUpThread names and pins the calling thread.
func setUpThread(name string, cpus Set) error {
	text, err := unix.BytePtrFromString(name)
	if err != nil {
		return fmt.Errorf("the name holds a NUL byte: %w", err)
	}
	// Not unix.Prctl: only a system call's own argument list keeps a pointer valid as a uintptr.
	if _, _, errno := unix.RawSyscall(unix.SYS_PRCTL, unix.PR_SET_NAME, uintptr(unsafe.Pointer(text)), 0); errno != 0 {
		return fmt.Errorf("set the name: %w", errno)
	}
	if cpus.Len() == 0 {
		return nil
	}
	// The kernel would drop unusable CPUs in silence, and would let the thread out of the process's mask.
	if err := (List{cpus}).Check(); err != nil {
		return err
	}
	mask := unix.NewCPUSet(maxCPU + 1)
	for _, cpu := range cpus.CPUs() {
		mask.Set(cpu)
	}
	if err := unix.SchedSetaffinityDynamic(0, mask); err != nil {
		return fmt.Errorf("pin to CPU %v: %w", cpus, err)
	}
	return nil
}

// watchExit closes t.gone once the thread, which is about to exit, is no more.
// The runtime's threads cannot be joined, so it probes with the null signal. It
// does so at once rather than in Wait, by when the id may be another thread's.
func (t *Thread) watchExit() {
	pause := 20 * time.Microsecond
	for unix.Tgkill(unix.Getpid(), t.id, 0) == nil {
		time.Sleep(pause)
		pause = min(2*pause, 5*time.Millisecond)
	}
	close(t.gone)
}
