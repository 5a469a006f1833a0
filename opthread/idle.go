package opthread

import (
	"fmt"
	"runtime"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// IdleStrategy says what a thread does when it finds no work.
type IdleStrategy uint8

const (
	// Park blocks at once. An idle thread uses no CPU, and waking it takes a
	// system call.
	Park IdleStrategy = iota
	// Backoff spins, then yields its CPU, and parks once it has had no work for
	// some hundred microseconds.
	Backoff
	// Spin never blocks. It answers soonest and takes a whole CPU.
	Spin
)

// String returns the strategy's name in lower case.
func (s IdleStrategy) String() string {
	switch s {
	case Park:
		return "park"
	case Backoff:
		return "backoff"
	case Spin:
		return "spin"
	}
	return fmt.Sprintf("IdleStrategy(%d)", uint8(s))
}

// MarshalText returns the strategy's name.
func (s IdleStrategy) MarshalText() ([]byte, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	return []byte(s.String()), nil
}

// UnmarshalText accepts "park", "backoff" and "spin" in any letter case.
func (s *IdleStrategy) UnmarshalText(text []byte) error {
	for known := Park; known <= Spin; known++ {
		if strings.EqualFold(string(text), known.String()) {
			*s = known
			return nil
		}
	}
	return unknownStrategy(string(text))
}

func (s IdleStrategy) check() error {
	if s > Spin {
		return unknownStrategy(s.String())
	}
	return nil
}

func unknownStrategy(name string) error {
	return fmt.Errorf("unknown idle strategy %q: use park, backoff or spin", name)
}

const (
	backoffSpins  = 256
	backoffYields = 256
)

// Idler applies an [IdleStrategy] to one thread's loop.
type Idler struct {
	strategy IdleStrategy
	rounds   int // calls to Idle since work was last found
}

// NewIdler returns an Idler that follows s.
func NewIdler(s IdleStrategy) Idler { return Idler{strategy: s} }

// Reset records that work was found.
func (i *Idler) Reset() { i.rounds = 0 }

// Idle records that no work was found. It either lets a moment pass, after which
// the caller looks again, or reports that the caller should block until woken.
func (i *Idler) Idle() (park bool) {
	switch {
	case i.strategy == Spin:
		pause()
	case i.strategy != Backoff || i.rounds == backoffSpins+backoffYields:
		return true
	case i.rounds < backoffSpins:
		i.rounds++
		pause()
	default:
		i.rounds++
		yieldCPU()
	}
	return false
}

// spinWait waits for another goroutine to finish a step that normally takes
// nanoseconds, and that ends without a wake-up. The zero value starts a wait.
type spinWait struct{ rounds int }

const (
	waitSpins  = 128
	waitYields = 64
	waitSleep  = 50 * time.Microsecond
)

func (p *spinWait) wait() {
	p.rounds++
	switch {
	case p.rounds <= waitSpins:
		pause()
	case p.rounds <= waitSpins+waitYields:
		// The other goroutine may lack a CPU or a P; offer both.
		yieldCPU()
		runtime.Gosched()
	default:
		time.Sleep(waitSleep)
	}
}

// pause tells the CPU that this is a spin loop, which frees its SMT sibling.
func pause()

// yieldCPU lets the kernel run another thread here. On a locked thread it is far
// cheaper than runtime.Gosched, which passes the P to another thread and back.
func yieldCPU() { _, _, _ = unix.Syscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }
